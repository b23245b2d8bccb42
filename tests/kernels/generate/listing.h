// Reads rows out of a space.
#pragma once

#include <optional>

#include "gtest/gtest.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/space.h"
#include "tests/kernels/generate/list_oracle.h"

namespace crossjoin {

inline SpaceSpec Combinations(uint64_t n, uint32_t k, Order order = Order::kLex) {
  return {.order = order, .n = n, .min_k = k, .max_k = k};
}

inline SpaceSpec Permutations(uint64_t n, uint32_t k, Order order = Order::kLex) {
  return {.family = Family::kPermutations, .order = order, .n = n, .min_k = k, .max_k = k};
}

inline SpaceSpec Nest(SpaceSpec outer, Nesting nesting) {
  outer.nesting = std::move(nesting);
  return outer;
}

// Returns whether there is room for more.
inline bool AppendRows(const RowBlock& block, oracle::Rows& rows, size_t most = SIZE_MAX) {
  for (size_t r = 0; r < block.rows && rows.size() < most; ++r) {
    oracle::Row& row = rows.emplace_back();
    for (size_t c = 0; c < block.shape.columns; ++c) row.push_back(block.cell(r, c));
  }
  return rows.size() < most;
}

// The first `most` rows of a walk over `range`. The length of the range sets the size of the
// walk's tables, so a long range with a small `most` tests large tables quickly.
inline oracle::Rows Listing(const Space& space, const RankRange& range, size_t most = SIZE_MAX) {
  oracle::Rows rows;
  BlockFiller filler(1000, [&](const RowBlock& block) { return AppendRows(block, rows, most); });
  const absl::Status status = space.Cut(range, filler);
  EXPECT_TRUE(status.ok() || rows.size() == most) << status;
  filler.Flush();
  return rows;
}

inline oracle::Rows Listing(const SpaceSpec& spec) {
  const Space space = Space::Create(spec).value();
  return Listing(space, space.all());
}

}  // namespace crossjoin
