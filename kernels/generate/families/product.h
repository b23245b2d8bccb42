// One item from each of several lists, the last varying fastest.
//
//   lengths 2, 3:   00 01 02 10 11 12
#pragma once

#include <memory>
#include <vector>

#include "kernels/generate/generator.h"

namespace crossjoin {

std::unique_ptr<Generator> ProductOf(RowShape shape, const std::vector<uint64_t>& lengths);

}  // namespace crossjoin
