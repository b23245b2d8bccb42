// The recursion over sums of weights: how many rows have each sum, or whether any does.
#pragma once

#include <cstdint>
#include <utility>

#include "kernels/algebra/big_int.h"
#include "kernels/algebra/convolve.h"

namespace crossjoin {

// A polynomial whose exponents are sums, packed into one integer with a fixed number of bits for
// each coefficient. Integer arithmetic is then polynomial arithmetic, at the speed of memory.
struct SumPolynomial {
  BigInt packed;
  uint64_t lowest = 0;  // the exponent of the first coefficient
};

// With one bit, coefficients only say whether a sum occurs, and one operand of each product must be
// a single term. Otherwise no coefficient may need more bits. Sums above `limit` are dropped.
struct SumSemiring {
  using Value = SumPolynomial;
  uint64_t bits;
  uint64_t limit;

  static Value Zero() { return {}; }
  Value Term(uint64_t sum) const { return sum <= limit ? Value{1, sum} : Zero(); }

  Value Add(Value a, Value b) const {
    if (a.packed == 0) return b;
    if (b.packed == 0) return a;
    if (b.lowest < a.lowest) std::swap(a, b);
    b.packed <<= (b.lowest - a.lowest) * bits;
    if (bits == 1) {
      a.packed |= b.packed;
    } else {
      a.packed += b.packed;
    }
    return a;
  }

  Value Multiply(const Value& a, const Value& b, Grades /*grades*/) const {
    if (a.lowest + b.lowest > limit) return Zero();
    Value product{a.packed * b.packed, a.lowest + b.lowest};
    mpz_tdiv_r_2exp(product.packed.get_mpz_t(), product.packed.get_mpz_t(),
                    (limit - product.lowest + 1) * bits);
    return product;
  }

  // The total of the coefficients from exponent `least` on. It must be below 2^bits - 1.
  BigInt TotalFrom(const Value& value, uint64_t least) const {
    const BigInt rest = value.packed >> (least > value.lowest ? least - value.lowest : 0) * bits;
    return rest % ((BigInt(1) << bits) - 1);
  }
};

}  // namespace crossjoin
