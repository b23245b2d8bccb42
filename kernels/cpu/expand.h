// The kernel that multiplies a tile out.
#pragma once

#include <cstdint>

#include "kernels/generate/tile.h"

namespace crossjoin {

// Writes the tile's rows, by the formula at Table. `out` needs no alignment. Up to kPadding bytes
// after the rows are overwritten too.
void Expand(const Tile& tile, uint8_t* out);

}  // namespace crossjoin
