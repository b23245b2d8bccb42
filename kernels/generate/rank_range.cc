#include "kernels/generate/rank_range.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace crossjoin {

std::vector<RankRange> RankRange::Split(uint64_t least, uint64_t most) const {
  const uint64_t count = std::max<uint64_t>(Clamp(size() / std::max<uint64_t>(least, 1), most), 1);
  std::vector<RankRange> parts;
  for (uint64_t part = 0; part < count && size() > 0; ++part) parts.push_back(Part(part, count));
  return parts;
}

std::vector<RankRange> RankRange::Advance(uint64_t affordable,
                                          absl::FunctionRef<BigInt(const RankRange&)> visit) const {
  constexpr uint64_t kMostParts = 64;
  std::vector<RankRange> parts = Split(affordable, kMostParts);
  return parts.size() == 1 ? RankRange{begin + visit(*this), end}.Split(1, 1) : parts;
}

std::string RankRange::ToString() const {
  return absl::StrCat(begin.get_str(), " ", end.get_str());
}

std::optional<RankRange> RankRange::Parse(absl::string_view text, const BigInt& count) {
  const std::pair<absl::string_view, absl::string_view> ends =
      absl::StrSplit(text, absl::MaxSplits(' ', 1));
  const absl::StatusOr<BigInt> begin = ParseBigInt(ends.first, "rank");
  const absl::StatusOr<BigInt> end = ParseBigInt(ends.second, "rank");
  if (!begin.ok() || !end.ok() || *begin >= *end || *end > count) return std::nullopt;
  return RankRange{*begin, *end};
}

}  // namespace crossjoin
