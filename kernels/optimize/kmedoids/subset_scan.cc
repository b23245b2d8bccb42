#include "kernels/optimize/kmedoids/subset_scan.h"

#include <algorithm>
#include <utility>

#include "kernels/generate/block_filler.h"

namespace crossjoin::kmedoids {
namespace {

// With a few thousand points, both operands of one product fit in the second-level cache.
constexpr size_t kPanelRows = 64;
constexpr size_t kRunCandidates = 64;

}  // namespace

// Some prefixes, with the element-wise minimum of each one's levels.
class SubsetScan::Panel {
 public:
  explicit Panel(const LevelFilter& filter)
      : filter_(filter),
        minima_(kPanelRows * filter.length(), kTopLevel),
        shared_(filter.length()) {}

  void Load(const RowBlock& block) {
    width_ = block.shape.columns;
    rows_ = block.rows;
    items_.resize(rows_ * width_);
    for (size_t row = 0; row < rows_; ++row) {
      rebates_[row] = 0;
      for (size_t c = 0; c < width_; ++c) {
        rebates_[row] += filter_.rebate(items_[row * width_ + c] = block.cell(row, c));
      }
      if (width_ > 0) TakeMinimum(row);
    }
  }

  size_t rows() const { return rows_; }
  const Level* minima() const { return minima_.data(); }
  int64_t rebate(size_t row) const { return rebates_[row]; }
  absl::Span<const uint32_t> prefix(size_t row) const {
    return absl::MakeSpan(items_).subspan(row * width_, width_);
  }
  uint32_t first_after(size_t row) const { return width_ == 0 ? 0 : prefix(row).back() + 1; }

 private:
  // Neighbours mostly differ in their first item alone, so the others' minimum is kept.
  void TakeMinimum(size_t row) {
    const absl::Span<const uint32_t> others = prefix(row).subspan(1);
    const size_t length = filter_.length();
    if (row == 0 || others != prefix(row - 1).subspan(1)) {
      std::fill(shared_.begin(), shared_.end(), kTopLevel);
      for (const uint32_t item : others) {
        Minimum(shared_.data(), filter_.levels(item), length, shared_.data());
      }
    }
    Minimum(shared_.data(), filter_.levels(prefix(row)[0]), length, &minima_[row * length]);
  }

  const LevelFilter& filter_;
  AlignedVector<Level> minima_;  // [kPanelRows][length]
  AlignedVector<Level> shared_;
  std::vector<uint32_t> items_;  // [rows][width]
  int64_t rebates_[kPanelRows] = {};
  size_t rows_ = 0;
  size_t width_ = 0;
};

SubsetScan::SubsetScan(const ColumnCache& columns, std::vector<uint32_t> fixed,
                       std::vector<uint32_t> free, Space prefixes, const Incumbent& reference,
                       const StopCheck& stop)
    : columns_(columns),
      fixed_(std::move(fixed)),
      free_(std::move(free)),
      prefixes_(std::move(prefixes)),
      filter_(columns, fixed_, free_, reference, stop) {}

absl::StatusOr<Space> SubsetScan::Prefixes(size_t free, uint32_t drawn) {
  return Space::Create(
      {.order = Order::kColex, .n = free - 1, .min_k = drawn - 1, .max_k = drawn - 1});
}

uint64_t SubsetScan::PrefixWork(const BigInt& rank) const {
  const std::vector<uint64_t> prefix = prefixes_.Unrank(rank).value();
  const uint64_t sets = free_.size() - (prefix.empty() ? 0 : prefix.back() + 1);
  return (sets + prefix.size() + 2) * (filter_.length() / 48 + 4);
}

void SubsetScan::Recheck(absl::Span<const uint32_t> prefix, uint32_t last, Incumbent& best) const {
  Incumbent set{0, fixed_};
  for (const uint32_t item : prefix) set.choice.push_back(free_[item]);
  set.choice.push_back(free_[last]);
  std::sort(set.choice.begin(), set.choice.end());
  if (set > best) return;  // it would lose even at no cost
  if (!columns_.MayCostAtMost(set.choice, best.cost)) return;
  set.cost = columns_.CostOf(set.choice);
  if (set < best) best = std::move(set);
}

SubsetScan::Outcome SubsetScan::Scan(const RankRange& range, Incumbent& best,
                                     const RunContext& context) const {
  Outcome outcome;
  Panel panel(filter_);
  uint32_t sums[kPanelRows * kRunCandidates];
  const auto scan_panel = [&](const RowBlock& block) {
    if (context.stop()) return false;
    panel.Load(block);
    for (size_t run = panel.first_after(0); run < free_.size(); run += kRunCandidates) {
      const size_t end = std::min(free_.size(), run + kRunCandidates);
      const size_t width = end - run;
      MinPlus(panel.minima(), RoundUp(panel.rows(), kLeftTile), filter_.levels(run), width,
              filter_.length(), sums);
      const int64_t allowed = filter_.Threshold(best.cost);
      for (size_t row = 0; row < panel.rows(); ++row) {
        const int64_t threshold = allowed + panel.rebate(row);
        for (size_t last = std::max<size_t>(run, panel.first_after(row)); last < end; ++last) {
          if (sums[row * width + last - run] - filter_.rebate(last) > threshold) continue;
          if (context.stop()) return false;
          Recheck(panel.prefix(row), last, best);
        }
      }
    }
    outcome.prefixes += panel.rows();
    for (size_t row = 0; row < panel.rows(); ++row) {
      outcome.sets += static_cast<double>(free_.size() - panel.first_after(row));
    }
    return true;
  };
  BlockFiller filler(kPanelRows * prefixes_.layers().front().shape.row_bytes(), scan_panel);
  if (prefixes_.Cut(range, filler).ok()) filler.Flush();
  return outcome;
}

}  // namespace crossjoin::kmedoids
