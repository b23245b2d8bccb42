// The inner objects of the paper's nested generator: the hyperplane through each combination of
// rank - 1 vectors. Its predictions are two bit sets, stored at its revolving-door rank.
//
// All the planes of a large configuration do not fit in memory, so a table holds one range of ranks
// at a time. Not thread-safe.
#pragma once

#include <cstdint>
#include <optional>

#include "kernels/geometry/bit_sets.h"
#include "kernels/geometry/configuration.h"

namespace crossjoin::geometry {

class PlaneTable {
 public:
  // Holds no ranks yet. `configuration` outlives this.
  explicit PlaneTable(const Configuration& configuration);

  bool at_end() const { return range_.end == corners_.count(); }

  // Moves on to the next range, and fills it on all threads. Returns false if stopped.
  bool Advance(const StopCheck& stop);

  size_t size() const { return is_plane_.size(); }

  // The plane `offset` ranks into the range, valid until Advance. None if its vectors are
  // dependent, or if another combination stands for the same plane.
  std::optional<Sides> At(size_t offset) const {
    if (is_plane_[offset] == 0) return std::nullopt;
    const uint64_t* const below = &bits_[2 * words_ * offset];
    return Sides{{below, words_}, {below + words_, words_}};
  }

 private:
  void Fill(size_t first, size_t end);

  const Configuration& configuration_;
  const Space corners_;
  const size_t words_;
  RankRange range_;
  std::vector<uint8_t> is_plane_;
  Bits bits_;  // [size][below, above][words]
};

}  // namespace crossjoin::geometry
