// The cross-join of any spaces: each row of the first factor followed by each row of the rest.
//
//   C(3, 2) x P(2, 2):   01 01   01 10   02 01   02 10   12 01   12 10
//
// Its rows are flat: each cell is a slot. Where a later factor has rows of several lengths, the
// lengths take turns; and where two factors do, equal rows may arise, which rank as the first.
#pragma once

#include <vector>

#include "kernels/generate/space.h"

namespace crossjoin {

inline constexpr size_t kMaxFactors = 64;

// Makes the factors, with cells of one width, which is at least `cell_bytes`.
absl::StatusOr<std::vector<Space>> MakeFactors(const std::vector<SpaceSpec>& specs,
                                               uint32_t cell_bytes = 1);

// Of two spaces with cells of one width.
absl::StatusOr<Space> CrossJoin(Space left, Space right);

}  // namespace crossjoin
