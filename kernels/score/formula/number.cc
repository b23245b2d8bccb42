#include "kernels/score/formula/number.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>

namespace crossjoin::score {
namespace {

int BitsOf(const BigInt& value) { return static_cast<int>(mpz_sizeinbase(value.get_mpz_t(), 2)); }

BigInt TenTo(uint64_t power) {
  BigInt result;
  mpz_ui_pow_ui(result.get_mpz_t(), 10, power);
  return result;
}

}  // namespace

Rational ToRational(const Decimal& decimal) {
  const BigInt power = TenTo(std::abs(decimal.exponent));
  return decimal.exponent < 0 ? Rational(Rational(decimal.digits) / power)
                              : Rational(decimal.digits * power);
}

BigInt Floor(const Rational& value) {
  BigInt whole;
  mpz_fdiv_q(whole.get_mpz_t(), value.get_num_mpz_t(), value.get_den_mpz_t());
  return whole;
}

Rational CommonUnit(const Rational& a, const Rational& b) {
  return {gcd(a.get_num(), b.get_num()), lcm(a.get_den(), b.get_den())};
}

long double Approximate(const Rational& value) {
  const BigInt top = abs(value.get_num());
  const int shift = 63 - BitsOf(top) + BitsOf(value.get_den());
  const BigInt digits =
      (shift < 0 ? BigInt(top >> -shift) : BigInt(top << shift)) / value.get_den();
  return sgn(value) * std::ldexp(static_cast<long double>(digits.get_ui()), -shift);
}

Number Rounded(long double value) {
  if (!std::isfinite(value)) return std::nullopt;
  int exponent = 0;
  const Rational fraction = static_cast<double>(std::frexp(value, &exponent));
  return exponent < 0 ? Rational(fraction >> -exponent) : Rational(fraction << exponent);
}

std::string ToText(const Rational& value) {
  constexpr int kMostPlaces = 400;
  static const auto* const kLimits = new std::pair(TenTo(kMostPlaces), TenTo(40));
  if (value.get_den() == 1) return value.get_str();
  if (kLimits->first % value.get_den() == 0) {
    Decimal decimal{value.get_num() * (kLimits->first / value.get_den())};
    decimal.exponent =
        static_cast<int>(mpz_remove(decimal.digits.get_mpz_t(), decimal.digits.get_mpz_t(),
                                    BigInt(10).get_mpz_t())) -
        kMostPlaces;
    if (abs(decimal.digits) < kLimits->second) return decimal.ToString();
  }
  char digits[64];
  const double nearest = ToDouble(value);
  return {digits, std::isnormal(nearest)
                      ? std::to_chars(digits, std::end(digits), nearest).ptr
                      : std::to_chars(digits, std::end(digits), Approximate(value),
                                      std::chars_format::scientific, 16)
                            .ptr};
}

}  // namespace crossjoin::score
