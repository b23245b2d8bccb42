#include "kernels/optimize/kmedoids/exhaustive/subset_scan.h"

#include <algorithm>
#include <utility>

#include "kernels/generate/block_filler.h"
#include "kernels/optimize/kmedoids/kmedoids.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {

SubsetScan::SubsetScan(const Costs& costs, std::vector<uint32_t> fixed, std::vector<uint32_t> free,
                       Space prefixes, const Incumbent& reference, const StopCheck& stop)
    : costs_(costs),
      fixed_(std::move(fixed)),
      free_(std::move(free)),
      prefixes_(std::move(prefixes)),
      filter_(costs, fixed_, free_, reference, stop) {}

absl::StatusOr<Space> SubsetScan::PrefixSpace(size_t free, uint32_t drawn) {
  return Space::Create(
      {.order = Order::kColex, .n = free - 1, .min_k = drawn - 1, .max_k = drawn - 1});
}

uint64_t SubsetScan::PrefixWork(const BigInt& rank) const {
  const std::vector<uint64_t> prefix = prefixes_.Unrank(rank).value();
  const uint64_t sets = free_.size() - (prefix.empty() ? 0 : prefix.back() + 1);
  return (sets + prefix.size() + 2) * (filter_.view().head / 36 + 4);
}

void SubsetScan::Recheck(absl::Span<const uint32_t> prefix, uint32_t last, Incumbent& best) const {
  Incumbent set{0, fixed_};
  for (const uint32_t item : prefix) set.choice.push_back(free_[item]);
  set.choice.push_back(free_[last]);
  std::sort(set.choice.begin(), set.choice.end());
  if (set > best) return;  // it would lose even at no cost
  const std::vector<Column> held = costs_.Columns(set.choice);
  std::vector<const double*> columns;
  for (const Column& column : held) columns.push_back(column->data());
  // A quick sum, in another order, rules out most of what is left.
  if (SumOfMinima(columns, costs_.blocks()) > best.cost * (1 + kTolerance)) return;
  for (size_t i = 0; i < costs_.points(); ++i) {
    double nearest = kInfinity;
    for (const double* column : columns) nearest = std::min(nearest, column[i]);
    set.cost += nearest;
  }
  if (set < best) best = std::move(set);
}

absl::StatusOr<SubsetScan::Outcome> SubsetScan::Scan(const RankRange& range, Incumbent& best,
                                                     const RunContext& context) const {
  Backend& backend = context.device != nullptr ? *context.device : CpuBackend();
  Outcome outcome;
  absl::Status status;
  std::vector<uint32_t> items;
  std::vector<Survivor> survivors;
  const auto scan_panel = [&](const RowBlock& block) {
    block.Widen(items);
    const Prefixes panel{block.rows, block.shape.columns, items.data()};
    if (context.stop()) return false;
    status = backend.Filter(filter_.view(), panel, filter_.Threshold(best.cost), survivors);
    if (!status.ok()) return false;
    for (const Survivor& survivor : survivors) {
      if (survivor.score > filter_.Threshold(best.cost)) continue;
      if (context.stop()) return false;
      Recheck(panel.row(survivor.prefix), survivor.last, best);
    }
    outcome.prefixes += panel.rows;
    for (size_t row = 0; row < panel.rows; ++row) {
      outcome.sets += static_cast<double>(free_.size() - panel.first_after(row));
    }
    return true;
  };
  BlockFiller filler(backend.PanelRows() * prefixes_.layers().front().shape.row_bytes(),
                     scan_panel);
  if (prefixes_.Cut(range, filler).ok()) filler.Flush();
  CJ_RETURN_IF_ERROR(status);
  return outcome;
}

}  // namespace crossjoin::kmedoids
