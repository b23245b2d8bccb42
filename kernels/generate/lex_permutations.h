// K-permutations in lexicographic order: the convolution that splits the row, not the items.
// A row is a head joined with a permutation of the items that the head leaves.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/generate/generator.h"

namespace crossjoin {

struct LexPermutations final : Generator {
  RowShape shape;
  uint64_t n = 0;
  std::vector<uint32_t> copies;  // of each item, for a multiset; else empty

  uint32_t CopiesOf(uint64_t item) const { return copies.empty() ? 1 : copies[item]; }

  BigInt Count() const override;
  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row, const StopCheck& stop) const override;
  void Walk(const BigInt& from, Outlet& outlet) const override;

  // The row at `rank`; or a part of it, if `stop` interrupts.
  std::vector<uint64_t> Unrank(BigInt rank, const StopCheck& stop) const;
};

}  // namespace crossjoin
