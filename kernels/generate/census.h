// How many ways there are to draw k items from a segment: the recursion in the counting semiring.
#pragma once

#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "kernels/algebra/big_int.h"
#include "kernels/algebra/counting.h"
#include "kernels/generate/segment.h"

namespace crossjoin {

// Immutable and thread-safe.
class Census {
 public:
  // Each item may be drawn once, or without limit. `ordered` counts permutations.
  Census(bool ordered, bool repeat) : ordered_(ordered), repeat_(repeat) {}

  // Item i may be drawn copies[i] >= 1 times. Answers for k <= max_k, and for the segments that
  // `split` cuts from the whole list; holds a count for each of those pairs.
  Census(bool ordered, const std::vector<uint32_t>& copies, Split split, uint32_t max_k);

  bool ordered() const { return ordered_; }
  bool is_multiset() const { return !copies_before_.empty(); }
  bool allows_repeats() const { return repeat_ || is_multiset(); }

  // The most items that one row can draw from the run [first, first + size).
  uint64_t Supply(uint64_t first, uint64_t size) const {
    if (is_multiset()) return copies_before_[first + size] - copies_before_[first];
    return repeat_ && size > 0 ? std::numeric_limits<uint64_t>::max() : size;
  }
  uint64_t Supply(const Segment& segment) const { return Supply(segment.first, segment.size); }

  TermRange Terms(const Halves& halves, uint32_t k) const {
    return TermsOf(k, Supply(halves.left), Supply(halves.right));
  }

  BigInt Count(const Segment& segment, uint32_t k) const;

  // The rows of term j of the convolution.
  BigInt CountTerm(const Halves& halves, uint32_t k, uint32_t j) const;

  // Count(), saturating at kMany.
  uint32_t SmallCount(const Segment& segment, uint32_t k) const {
    if (k == 1) return Saturate(segment.size);
    if (is_multiset()) return Clamp(MultisetCount(segment, k), kMany);
    if (ordered_) return SmallFalling(segment.size, k, repeat_ ? 0 : 1);
    return SmallBinomial(repeat_ && k > 0 ? segment.size + k - 1 : segment.size, k);
  }

 private:
  const std::vector<BigInt>& Tally(const Segment& segment, uint32_t max_k);
  const BigInt& MultisetCount(const Segment& segment, uint32_t k) const;

  bool ordered_;
  bool repeat_ = false;
  std::vector<uint64_t> copies_before_;
  absl::flat_hash_map<std::pair<uint32_t, uint32_t>, std::vector<BigInt>> tallies_;  // first, size
};

}  // namespace crossjoin
