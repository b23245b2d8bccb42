#include "kernels/optimize/rank_subtree.h"

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace crossjoin {

Subtree SubtreeOf(const RankRange& range, double bound) {
  return {bound, absl::StrCat(range.begin.get_str(), " ", range.end.get_str())};
}

absl::StatusOr<RankRange> RangeOf(const Subtree& subtree, const BigInt& count) {
  if (subtree.state.empty()) return RankRange{0, count};
  const std::pair<absl::string_view, absl::string_view> ends =
      absl::StrSplit(subtree.state, absl::MaxSplits(' ', 1));
  const absl::StatusOr<BigInt> begin = ParseBigInt(ends.first, "rank");
  const absl::StatusOr<BigInt> end = ParseBigInt(ends.second, "rank");
  if (!begin.ok() || !end.ok() || *begin >= *end || *end > count) return ForeignShard();
  return RankRange{*begin, *end};
}

std::vector<Subtree> SplitRange(const RankRange& range, uint64_t affordable, double bound) {
  constexpr uint64_t kMostParts = 64;
  const uint64_t parts = Clamp(range.size() / std::max<uint64_t>(affordable, 1), kMostParts);
  std::vector<Subtree> subtrees;
  for (uint64_t part = 0; parts > 1 && part < parts; ++part) {
    subtrees.push_back(SubtreeOf(range.Part(part, parts), bound));
  }
  return subtrees;
}

}  // namespace crossjoin
