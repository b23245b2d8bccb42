// The recursion over sums of weights: which sums some row has.
#pragma once

#include <cstdint>
#include <utility>

#include "kernels/algebra/big_int.h"
#include "kernels/algebra/convolve.h"

namespace crossjoin {

// A set of sums, as the bits of one integer.
struct SumPolynomial {
  BigInt packed;
  uint64_t lowest = 0;  // the sum that the first bit stands for
};

// (union, +). The right operand of a product has at most one sum. Sums above `limit` are dropped.
struct SumSemiring {
  using Value = SumPolynomial;
  uint64_t limit;

  static Value Zero() { return {}; }

  static Value Add(Value a, Value b) {
    if (a.packed == 0) return b;
    if (b.packed == 0) return a;
    if (b.lowest < a.lowest) std::swap(a, b);
    a.packed |= b.packed <<= b.lowest - a.lowest;
    return a;
  }

  Value Multiply(const Value& a, const Value& b, Grades /*grades*/) const {
    if (b.packed == 0 || a.lowest + b.lowest > limit) return Zero();
    Value product{0, a.lowest + b.lowest};
    mpz_tdiv_r_2exp(product.packed.get_mpz_t(), a.packed.get_mpz_t(), limit - product.lowest + 1);
    return product;
  }
};

}  // namespace crossjoin
