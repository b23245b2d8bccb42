// Ranks in machine words, for the commonest spaces: one size, lex order, and under 2^64 rows. They
// equal those of the recursion, at a hundredth of the cost of starting a walk.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "absl/types/span.h"
#include "kernels/generate/space.h"

namespace crossjoin {

// Immutable and thread-safe.
class WordRanks {
 public:
  // Null if the space is not one of those.
  static std::unique_ptr<const WordRanks> Of(const Space& space);

  virtual ~WordRanks() = default;

  // `row` has the space's size, and `rank` is below its count.
  virtual void Unrank(uint64_t rank, absl::Span<uint64_t> row) const = 0;

  // Empty if it is not a row.
  virtual std::optional<uint64_t> Rank(absl::Span<const uint64_t> row) const = 0;
};

}  // namespace crossjoin
