#include "kernels/algebra/series.h"

#include <algorithm>

namespace crossjoin {
namespace {

void AddCoefficient(uint64_t* to, const uint64_t* from, size_t limbs) {
  __uint128_t sum = 0;
  for (size_t i = 0; i < limbs; ++i) to[i] = sum = (sum >> 64) + to[i] + from[i];
}

void SubtractCoefficient(uint64_t* to, const uint64_t* from, size_t limbs) {
  __int128_t rest = 0;
  for (size_t i = 0; i < limbs; ++i) to[i] = rest = (rest >> 64) + to[i] - from[i];
}

// Calls `visit(limbs)` with a constant where that lets the compiler unroll.
template <typename Visitor>
void WithLimbs(size_t limbs, const Visitor& visit) {
  if (limbs == 1) return visit(std::integral_constant<size_t, 1>());
  if (limbs == 2) return visit(std::integral_constant<size_t, 2>());
  visit(limbs);
}

}  // namespace

BigInt Series::operator[](size_t exponent) const {
  BigInt value;
  mpz_import(value.get_mpz_t(), limbs_, -1, sizeof(uint64_t), 0, 0, &words_[exponent * limbs_]);
  return value;
}

void Series::SetToOne() {
  std::fill(words_.begin(), words_.end(), 0);
  words_.front() = 1;
}

void Series::MultiplyByOneMinus(uint64_t exponent) {
  WithLimbs(limbs_, [exponent, words = words_.data(), end = terms()](auto limbs) {
    for (size_t i = end; i-- > exponent;) {
      SubtractCoefficient(words + i * limbs, words + (i - exponent) * limbs, limbs);
    }
  });
}

void Series::DivideByOneMinus(uint64_t exponent) {
  WithLimbs(limbs_, [exponent, words = words_.data(), end = terms()](auto limbs) {
    for (size_t i = exponent; i < end; ++i) {
      AddCoefficient(words + i * limbs, words + (i - exponent) * limbs, limbs);
    }
  });
}

}  // namespace crossjoin
