// Sets as bits, and tables of them laid out for the popcount kernel.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <vector>

#include "absl/types/span.h"
#include "kernels/cpu/sides.h"

namespace crossjoin {

using Bits = std::vector<uint64_t>;
using BitsView = absl::Span<const uint64_t>;

inline size_t WordsFor(size_t bits) { return (bits + 63) / 64; }
inline bool TestBit(BitsView bits, size_t index) {
  return (bits[index / 64] >> index % 64 & 1) != 0;
}
inline void SetBit(Bits& bits, size_t index, bool value) {
  bits[index / 64] = (bits[index / 64] & ~(uint64_t{1} << index % 64)) |
                     static_cast<uint64_t>(value) << index % 64;
}

inline uint32_t CountBits(BitsView bits) {
  uint32_t count = 0;
  for (const uint64_t word : bits) count += std::popcount(word);
  return count;
}

inline uint32_t CountCommonBits(BitsView a, BitsView b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0, std::plus<>(),
                            [](uint64_t x, uint64_t y) { return std::popcount(x & y); });
}
inline bool IsSubset(BitsView part, BitsView whole) {
  return std::equal(part.begin(), part.end(), whole.begin(),
                    [](uint64_t a, uint64_t b) { return (a & ~b) == 0; });
}

// Immutable and thread-safe.
class BitTable {
 public:
  BitTable() = default;

  // Takes `words` words of each set, from word `first`.
  BitTable(const std::vector<BitsView>& sets, size_t first, size_t words)
      : size_(sets.size()),
        words_(words),
        stride_(size_ + kBitSetPadding),
        by_word_(words * stride_) {
    for (size_t j = 0; j < size_; ++j) {
      for (size_t w = 0; w < words; ++w) by_word_[w * stride_ + j] = sets[j][first + w];
    }
  }

  size_t size() const { return size_; }
  size_t words() const { return words_; }
  uint64_t word(size_t set, size_t w) const { return by_word_[w * stride_ + set]; }
  bool Test(size_t set, size_t index) const {
    return (word(set, index / 64) >> index % 64 & 1) != 0;
  }

  // Writes the size of the intersection, or union, of `with` and each set from `first` on.
  void Count(const uint64_t* with, bool unite, size_t first, size_t sets, uint64_t* counts) const {
    CountPairedBits(with, words_, by_word_.data() + (words_ == 0 ? 0 : first), stride_, sets, unite,
                    counts);
  }

 private:
  size_t size_ = 0;
  size_t words_ = 0;
  size_t stride_ = 0;
  std::vector<uint64_t> by_word_;
};

}  // namespace crossjoin
