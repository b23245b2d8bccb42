// The counting semiring, and closed forms of its convolutions. Every function is thread-safe.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "kernels/algebra/big_int.h"
#include "kernels/algebra/convolve.h"

namespace crossjoin {

// C(n, k), which is 0 for k > n. Successive calls with nearby arguments are cheap.
BigInt Binomial(uint64_t n, uint64_t k);

// n (n - 1) ... (n - k + 1).
BigInt FallingFactorial(uint64_t n, uint64_t k);

BigInt Power(uint64_t base, uint64_t exponent);

// (+, x). With `ordered`, each pair counts once for every way to interleave it.
struct CountingSemiring {
  using Value = BigInt;
  bool ordered = false;

  static BigInt Zero() { return 0; }
  static BigInt Add(BigInt sum, const BigInt& term) { return std::move(sum += term); }
  BigInt Multiply(const BigInt& left, const BigInt& right, Grades grades) const {
    BigInt product = left * right;
    if (ordered) product *= Binomial(uint64_t{grades.left} + grades.right, grades.right);
    return product;
  }
};

// Small counts are exact below kMany and saturate there. They steer the hot loops.
inline constexpr uint32_t kMany = 1 << 16;

inline uint32_t Saturate(uint64_t count) { return std::min<uint64_t>(count, kMany); }

inline uint32_t SmallProduct(uint64_t a, uint64_t b) {
  return Saturate(uint64_t{Saturate(a)} * Saturate(b));
}

namespace internal {

// Every C(n, k) with 3 <= k <= n / 2 that lies outside this triangle is at least kMany.
inline constexpr auto kPascal = [] {
  std::array<std::array<uint32_t, 10>, 76> triangle{};
  triangle[0][0] = 1;
  for (size_t n = 1; n < triangle.size(); ++n) {
    triangle[n][0] = 1;
    for (size_t k = 1; k < triangle[n].size(); ++k) {
      triangle[n][k] = std::min(triangle[n - 1][k - 1] + triangle[n - 1][k], kMany);
    }
  }
  return triangle;
}();

}  // namespace internal

inline uint32_t SmallBinomial(uint64_t n, uint64_t k) {
  if (k > n) return 0;
  k = std::min(k, n - k);
  if (k <= 1) return k == 0 ? 1 : Saturate(n);
  if (k == 2) return n >= kMany ? kMany : Saturate(n * (n - 1) / 2);
  const auto& triangle = internal::kPascal;
  return n < triangle.size() && k < triangle[0].size() ? triangle[n][k] : kMany;
}

// The product of k factors that start at n and fall by `step`, 0 or 1, each time.
inline uint32_t SmallFalling(uint64_t n, uint64_t k, uint64_t step) {
  if (step == 1 && k > n) return 0;
  if (n <= 1) return k == 0 ? 1 : n;
  uint32_t product = 1;
  for (uint64_t i = 0; i < k && product < kMany; ++i) product = SmallProduct(product, n - i * step);
  return product;
}

}  // namespace crossjoin
