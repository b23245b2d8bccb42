#include "kernels/algebra/counting.h"

namespace crossjoin {
namespace {

// A binomial coefficient that reaches its neighbours in Pascal's triangle by one multiplication
// and one exact division each.
struct PascalEntry {
  uint64_t n = 0;
  uint64_t k = 0;
  BigInt value = 1;

  uint64_t StepsTo(uint64_t to_n, uint64_t to_k) const {
    return std::max(n, to_n) - std::min(n, to_n) + std::max(k, to_k) - std::min(k, to_k);
  }

  void Scale(uint64_t numerator, uint64_t denominator) {
    value *= numerator;
    mpz_divexact_ui(value.get_mpz_t(), value.get_mpz_t(), denominator);
  }

  // The order of the loops keeps k <= n all the way.
  void MoveTo(uint64_t to_n, uint64_t to_k) {
    for (; n < to_n; ++n) Scale(n + 1, n + 1 - k);
    for (; k < to_k; ++k) Scale(n - k, k + 1);
    for (; k > to_k; --k) Scale(k, n - k + 1);
    for (; n > to_n; --n) Scale(n - k, n);
  }
};

}  // namespace

BigInt Binomial(uint64_t n, uint64_t k) {
  constexpr uint64_t kNear = 32;
  BigInt result;
  if (k > n) return result;
  if (std::min(k, n - k) <= 2 * kNear) {
    mpz_bin_uiui(result.get_mpz_t(), n, k);
    return result;
  }
  // A convolution walks three lines of the triangle at once: both factors and their interleavings.
  thread_local std::array<PascalEntry, 3> recent;
  auto* entry = std::find_if(recent.begin(), recent.end() - 1,
                             [&](const PascalEntry& each) { return each.StepsTo(n, k) <= kNear; });
  if (entry->StepsTo(n, k) <= kNear) {
    entry->MoveTo(n, k);
  } else {
    entry->n = n;
    entry->k = k;
    mpz_bin_uiui(entry->value.get_mpz_t(), n, k);
  }
  std::rotate(recent.begin(), entry, entry + 1);
  return recent.front().value;
}

BigInt FallingFactorial(uint64_t n, uint64_t k) {
  if (k > n) return 0;
  BigInt factorial;
  mpz_fac_ui(factorial.get_mpz_t(), k);
  return Binomial(n, k) * factorial;
}

BigInt Power(uint64_t base, uint64_t exponent) {
  BigInt result;
  mpz_ui_pow_ui(result.get_mpz_t(), base, exponent);
  return result;
}

}  // namespace crossjoin
