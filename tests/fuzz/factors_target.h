// Feeds arbitrary bytes to the decoder of factored blocks, and expands what it accepts. The tests
// call it with seeded mutations, and scripts/fuzz with libFuzzer.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "wire/factors.h"

namespace crossjoin {

// Returns whether the block was accepted.
inline bool FuzzFactors(const std::string& bytes) {
  v1::Block block;
  if (!block.ParseFromString(bytes)) return false;
  FactorDecoder decoder;
  const absl::StatusOr<TileBatch> batch = decoder.Decode(block);
  if (!batch.ok()) return false;
  const uint64_t rows = std::min<uint64_t>(batch->rows, (1 << 22) / (batch->shape.row_bytes() + 1));
  std::vector<uint8_t> out(rows * batch->shape.row_bytes() + kPadding);
  BatchReader(*batch).Read(rows, out.data());
  return true;
}

}  // namespace crossjoin
