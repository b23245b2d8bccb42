#include "kernels/optimize/best_rows/knapsack_bound.h"

#include <algorithm>

namespace crossjoin::best_rows {
namespace {

size_t TableRows(const Drawing& drawing) {
  return (drawing.items() + size_t{1}) * (drawing.is_product() ? 1 : drawing.max_k + 1);
}

}  // namespace

bool KnapsackBound::Suits(const Drawing& drawing, const std::vector<Wide>& scores) {
  constexpr Wide kLargest = Wide{1} << 50;
  return TableRows(drawing) <= kMostEntries && std::ranges::all_of(scores, [](Wide score) {
           return score < kLargest && -score < kLargest;
         });
}

KnapsackBound::KnapsackBound(const Drawing& drawing, const std::vector<Wide>& scores,
                             const SumRule& rule, bool upper)
    : product_(drawing.is_product()),
      lefts_(product_ ? 1 : drawing.max_k + 1),
      weights_(rule.weights),
      limit_(upper ? rule.most : -rule.least) {
  for (Wide& weight : weights_) weight = upper ? weight : -weight;
  lightest_ = std::ranges::min(weights_);
  BigInt common;
  for (Wide& weight : weights_) common = gcd(common, FromWide(weight -= lightest_));
  const Wide room =
      std::clamp<Wide>(limit_ - lightest_ * (lightest_ > 0 ? drawing.min_k : drawing.max_k), 0,
                       std::ranges::max(weights_) * drawing.max_k);
  unit_ = std::max<Wide>(1, ToWide(common));
  unit_ *= room / unit_ / (kMostEntries / TableRows(drawing)) + 1;
  width_ = room / unit_ + 1;

  best_.assign(TableRows(drawing) * width_, kNoRow);
  std::fill_n(&best_[At(drawing.items(), 0)], width_, 0);
  uint32_t list = drawing.max_k;
  for (uint32_t item = drawing.items(); item-- > 0;) {
    while (product_ && item < drawing.list_starts[list]) --list;
    const uint32_t follower =
        product_ ? drawing.EndOfList(list) : item + (drawing.copies[item] > 1 ? 0 : 1);
    const auto weight = static_cast<size_t>(std::min<Wide>(weights_[item] / unit_, width_));
    for (uint32_t left = 0; left < lefts_; ++left) {
      int64_t* own = &best_[At(item, left)];
      if (!product_ || item + 1 < follower) std::copy_n(&best_[At(item + 1, left)], width_, own);
      if (!product_ && left == 0) continue;
      const int64_t* rest = &best_[At(follower, left - 1)];
      for (size_t c = weight; c < width_; ++c) {
        own[c] = std::max(own[c], rest[c - weight] + static_cast<int64_t>(scores[item]));
      }
    }
  }
}

std::optional<Wide> KnapsackBound::BestFrom(absl::Span<const uint32_t> placed, uint32_t next,
                                            uint32_t k) const {
  Wide room = limit_ - lightest_ * k;
  for (const uint32_t item : placed) room -= weights_[item];
  if (room < 0) return std::nullopt;
  const int64_t best =
      best_[At(next, k - placed.size()) + std::min<Wide>(room / unit_, width_ - 1)];
  return best < kNoRow / 2 ? std::nullopt : std::optional<Wide>(best);
}

}  // namespace crossjoin::best_rows
