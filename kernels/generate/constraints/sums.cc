// A range for the sum of the items' weights. A subtree knows its least and greatest sum. Where the
// weights have a moderate range and the order is not split, it also knows exactly which sums it
// has, and a walk with this constraint alone meets no dead end.
#include <algorithm>
#include <numeric>

#include "kernels/cpu/sieve.h"
#include "kernels/generate/constraints/constraint.h"
#include "kernels/generate/constraints/sum_tree.h"

namespace crossjoin {
namespace {

constexpr double kMostReachableBytes = 128 << 20;

// Weights less the lightest, over their greatest common divisor. So they start at 0 and have no
// common gaps, which keeps the sets of sums small.
struct Normalised {
  Normalised(const SumRule& rule, uint32_t max_k) : weights(rule.weights) {
    const Wide lightest = weights.empty() ? 0 : *std::min_element(weights.begin(), weights.end());
    BigInt common;
    for (Wide& weight : weights) common = gcd(common, FromWide(weight -= lightest));
    const Wide divisor = std::max<Wide>(1, ToWide(common));
    for (Wide& weight : weights) heaviest = std::max(heaviest, weight /= divisor);
    for (uint32_t k = 0; k <= max_k; ++k) {
      const Wide least = std::max<Wide>(0, rule.least - lightest * k);
      const Wide most = rule.most - lightest * k;
      const SumRange window{(least + divisor - 1) / divisor,
                            most < 0 ? -1 : std::min(most / divisor, heaviest * k)};
      windows.push_back(window.least <= window.most ? window : SumRange{0, -1});
    }
  }

  std::vector<Wide> weights;
  Wide heaviest = 0;
  std::vector<SumRange> windows;  // the limits in these terms, for rows of each size
};

class SumConstraint final : public ConstraintOf<SumConstraint> {
 public:
  SumConstraint(const Drawing& drawing, Normalised sums, std::optional<uint64_t> reachable_limit)
      : tree_(std::make_shared<SumTree>(drawing, std::move(sums.weights), reachable_limit)),
        weights_(tree_->weights()),
        windows_(std::move(sums.windows)),
        heaviest_(sums.heaviest) {
    if (!drawing.draws_hold_placed) return;
    copies_left_ = drawing.copies;
    ascending_.resize(weights_.size());
    std::iota(ascending_.begin(), ascending_.end(), 0);
    std::sort(ascending_.begin(), ascending_.end(),
              [&](uint32_t a, uint32_t b) { return weights_[a] < weights_[b]; });
  }

  void Place(uint32_t item) override {
    sum_ += weights_[item];
    ++placed_;
    if (!copies_left_.empty()) --copies_left_[item];
  }

  void Remove(uint32_t item) override {
    sum_ -= weights_[item];
    --placed_;
    if (!copies_left_.empty()) ++copies_left_[item];
  }

  bool Possible(absl::Span<const OpenDraw> open) const override {
    const auto [sums, wanted] = Compare(open);
    if (std::max(sums.least, wanted.least) > std::min(sums.most, wanted.most)) return false;
    return open.size() != 1 || sums.least >= wanted.least || sums.most <= wanted.most ||
           tree_->Reaches(open[0], wanted);
  }

  bool Certain(absl::Span<const OpenDraw> open) const override {
    const auto [sums, wanted] = Compare(open);
    return sums.least >= wanted.least && sums.most <= wanted.most;
  }

  // Compares the top 31 bits of each suffix's sum, and then the whole of those that pass.
  void Sieve(SuffixItems& suffixes, uint32_t first, absl::Span<uint64_t> mask) override {
    const Wide greatest = heaviest_ * suffixes.cells;
    int shift = 0;
    while (greatest >> shift > INT32_MAX) ++shift;
    std::vector<int32_t>& tops = suffixes.notes[tree_.get()];
    if (tops.empty()) {
      tops.resize(suffixes.rows + 64);
      for (size_t row = 0; row < suffixes.rows; ++row) {
        tops[row] = SumOf(suffixes.row(row)) >> shift;
      }
    }
    const SumRange wanted = Wanted(suffixes.cells);
    KeepBetween(&tops[first], mask.size(), std::max<Wide>(wanted.least, 0) >> shift,
                std::min(wanted.most, greatest) >> shift, mask.data());
    if (shift == 0) return;
    KeepRows(mask, [&](size_t row) {
      const Wide sum = SumOf(suffixes.row(first + row));
      return sum >= wanted.least && sum <= wanted.most;
    });
  }

 private:
  Wide SumOf(absl::Span<const uint32_t> items) const {
    Wide sum = 0;
    for (const uint32_t item : items) sum += weights_[item];
    return sum;
  }

  // What so many more items must add.
  SumRange Wanted(uint32_t more) const {
    const SumRange& window = windows_[placed_ + more];
    return {window.least - sum_, window.most - sum_};
  }

  // What the open draws can add, and what they must.
  std::pair<SumRange, SumRange> Compare(absl::Span<const OpenDraw> open) const {
    SumRange sums;
    uint32_t more = 0;
    for (const OpenDraw& draw : open) {
      const SumRange own = copies_left_.empty() ? tree_->Extremes(draw)
                                                : SumRange{FirstLeft(ascending_.begin(), draw.k),
                                                           FirstLeft(ascending_.rbegin(), draw.k)};
      sums = {sums.least + own.least, sums.most + own.most};
      more += draw.k;
    }
    return {sums, Wanted(more)};
  }

  // The sum of the first k copies that are not placed.
  template <typename Iterator>
  Wide FirstLeft(Iterator item, uint32_t k) const {
    Wide sum = 0;
    for (; k > 0; ++item) {
      const uint32_t taken = std::min(k, copies_left_[*item]);
      sum += weights_[*item] * taken;
      k -= taken;
    }
    return sum;
  }

  std::shared_ptr<const SumTree> tree_;
  absl::Span<const Wide> weights_;
  std::vector<SumRange> windows_;
  Wide heaviest_;
  Wide sum_ = 0;
  uint32_t placed_ = 0;
  std::vector<uint32_t> copies_left_;  // only where draws hold the placed items, like the next
  std::vector<uint32_t> ascending_;    // by weight
};

}  // namespace

absl::StatusOr<std::unique_ptr<Constraint>> MakeSumConstraint(const Drawing& drawing,
                                                              const SumRule& rule,
                                                              MemoryLease& memory) {
  const uint64_t nodes = drawing.items() * (drawing.is_product() ? 1 : drawing.max_k + uint64_t{1});
  CJ_RETURN_IF_ERROR(
      memory.Require("the filter", nodes * sizeof(SumRange) + 200 * uint64_t{drawing.items()}));
  Normalised sums(rule, drawing.max_k);
  Wide limit = 0;
  bool has_gaps = false;  // a window wider than the heaviest item is never stepped over
  for (uint32_t k = drawing.min_k; k <= drawing.max_k; ++k) {
    const auto [least, most] = sums.windows[k];
    limit = std::max(limit, most);
    has_gaps =
        has_gaps || (least > 0 && most < sums.heaviest * k && most - least < sums.heaviest - 1);
  }
  const double bytes = static_cast<double>(nodes) * (static_cast<double>(limit) / 8 + 64);
  const bool exact = has_gaps && !drawing.is_product() && drawing.split != Split::kHalves &&
                     bytes <= kMostReachableBytes &&
                     memory.Require("the sets of sums", static_cast<uint64_t>(bytes)).ok();
  return std::make_unique<SumConstraint>(
      drawing, std::move(sums), exact ? std::optional(static_cast<uint64_t>(limit)) : std::nullopt);
}

}  // namespace crossjoin
