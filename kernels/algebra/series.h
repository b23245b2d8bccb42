// Power series with integer coefficients, in one array. Not thread-safe.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/algebra/big_int.h"

namespace crossjoin {

// Each coefficient takes a fixed number of 64-bit limbs, and wraps. So it comes out right whenever
// the true value fits, whatever the values on the way.
class Series {
 public:
  // All zeros.
  Series(size_t terms, size_t limbs) : limbs_(limbs), words_(terms * limbs) {}

  static size_t LimbsFor(const BigInt& most) {
    return mpz_size(most.get_mpz_t()) + (most == 0 ? 1 : 0);
  }

  size_t terms() const { return words_.size() / limbs_; }
  size_t limbs() const { return limbs_; }
  BigInt operator[](size_t exponent) const;

  void SetToOne();
  void Resize(size_t terms) { words_.resize(terms * limbs_); }

  // By 1 - x^exponent, which is at least 1.
  void MultiplyByOneMinus(uint64_t exponent);
  void DivideByOneMinus(uint64_t exponent);

 private:
  size_t limbs_;
  std::vector<uint64_t> words_;
};

}  // namespace crossjoin
