#include "kernels/geometry/plane_table.h"

#include <algorithm>

#include "kernels/threading.h"

namespace crossjoin::geometry {

PlaneTable::PlaneTable(const Configuration& configuration)
    : configuration_(configuration),
      corners_(configuration.Corners(Order::kRevolvingDoor)),
      words_(WordsFor(configuration.size())) {}

bool PlaneTable::Advance(const StopCheck& stop) {
  constexpr size_t kTableWords = 1 << 18;
  constexpr size_t kMostRanks = 1 << 14;
  constexpr size_t kParts = 64;
  const size_t ranks = Clamp(corners_.count() - range_.end,
                             std::clamp<size_t>(kTableWords / (2 * words_), 1, kMostRanks));
  range_ = {range_.end, range_.end + ranks};
  is_plane_.assign(ranks, 0);
  bits_.resize(2 * words_ * ranks);
  const size_t part = std::max(kParts, ranks / kParts);
  ParallelFor(ranks, part, [&](size_t first) {
    if (!stop()) Fill(first, std::min(first + part, ranks));
  });
  return !stop();
}

void PlaneTable::Fill(size_t first, size_t end) {
  Complement complement(configuration_);
  size_t offset = first;
  ForEachRow(corners_, {range_.begin + first, range_.begin + end},
             [&](absl::Span<const uint32_t> corner) {
               uint64_t* const below = &bits_[2 * words_ * offset];
               is_plane_[offset++] = static_cast<uint8_t>(complement.MoveTo(corner) &&
                                                          complement.Look(below, below + words_));
               return true;
             });
}

}  // namespace crossjoin::geometry
