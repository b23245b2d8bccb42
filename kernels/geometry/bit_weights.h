// The total weight of a bit set, by a table for each byte. Immutable and thread-safe.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/geometry/bit_sets.h"

namespace crossjoin {

class BitWeights {
 public:
  // Every bit weighs one, so that weighing is a popcount.
  BitWeights() = default;

  explicit BitWeights(const std::vector<uint64_t>& of_bit) : by_byte_(8 * WordsFor(of_bit.size())) {
    for (size_t bit = 0; bit < of_bit.size(); ++bit) {
      for (size_t byte = 0; byte < 256; ++byte) {
        by_byte_[bit / 8][byte] += (byte >> bit % 8 & 1) * of_bit[bit];
      }
    }
  }

  uint64_t Of(BitsView bits) const { return OfCommon(bits, bits); }

  uint64_t OfCommon(BitsView a, BitsView b) const {
    if (by_byte_.empty()) return CountCommonBits(a, b);
    uint64_t total = 0;
    for (size_t w = 0; w < a.size(); ++w) total += OfWord(w, a[w] & b[w]);
    return total;
  }

  // As BitTable::Count.
  void OfPairs(const BitTable& table, const uint64_t* with, bool unite, size_t first, size_t sets,
               uint64_t* totals) const {
    if (by_byte_.empty()) return table.Count(with, unite, first, sets, totals);
    std::fill_n(totals, sets, 0);
    for (size_t w = 0; w < table.words(); ++w) {
      for (size_t j = 0; j < sets; ++j) {
        totals[j] += OfWord(
            w, unite ? with[w] | table.word(first + j, w) : with[w] & table.word(first + j, w));
      }
    }
  }

 private:
  uint64_t OfWord(size_t w, uint64_t bits) const {
    uint64_t total = 0;
    for (size_t byte = 0; byte < 8; ++byte) total += by_byte_[8 * w + byte][bits >> 8 * byte & 255];
    return total;
  }

  std::vector<std::array<uint64_t, 256>> by_byte_;
};

}  // namespace crossjoin
