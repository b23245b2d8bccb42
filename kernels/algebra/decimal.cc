#include "kernels/algebra/decimal.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "kernels/algebra/counting.h"
#include "kernels/row_error.h"

namespace crossjoin {

absl::StatusOr<Decimal> Decimal::Parse(absl::string_view text) {
  const auto refusal = [shown = text.substr(0, 40)](absl::string_view cause) {
    return Invalid("\"", absl::CHexEscape(shown), "\" ", cause);
  };
  const bool negative = absl::ConsumePrefix(&text, "-");
  if (!negative) absl::ConsumePrefix(&text, "+");
  Decimal decimal;
  const size_t e = text.find_first_of("eE");
  const bool exponent_ok =
      e == absl::string_view::npos || absl::SimpleAtoi(text.substr(e + 1), &decimal.exponent);
  std::string digits(text.substr(0, e));
  const size_t point = std::min(digits.find('.'), digits.size());
  digits.erase(point, 1);
  if (!exponent_ok || digits.empty() ||
      !std::all_of(digits.begin(), digits.end(), absl::ascii_isdigit)) {
    return refusal("is not a decimal number");
  }
  if (digits.size() > kMaxDigits || decimal.exponent > kMaxDigits ||
      decimal.exponent < -kMaxDigits) {
    return refusal(
        absl::StrCat("has more than ", kMaxDigits, " digits, or an exponent beyond that"));
  }
  const size_t significant = digits.find_last_not_of('0') + 1;
  if (significant == 0) return Decimal{};
  decimal.exponent += static_cast<int>(point) - static_cast<int>(significant);
  decimal.digits = BigInt(digits.substr(0, significant), 10) * (negative ? -1 : 1);
  return decimal;
}

BigInt Decimal::Floor(int places) const {
  const int shift = exponent + places;
  if (shift >= 0) return digits * Power(10, shift);
  BigInt quotient;
  mpz_fdiv_q(quotient.get_mpz_t(), digits.get_mpz_t(), Power(10, -shift).get_mpz_t());
  return quotient;
}

std::string Decimal::ToString() const {
  if (exponent >= 0) return Floor(0).get_str();
  std::string text = BigInt(abs(digits)).get_str();
  const size_t places = -exponent;
  if (text.size() <= places) text.insert(0, places + 1 - text.size(), '0');
  text.insert(text.size() - places, ".");
  text.erase(text.find_last_not_of('0') + 1);
  return absl::StrCat(digits < 0 ? "-" : "", absl::StripSuffix(text, "."));
}

double Decimal::ToDouble() const {
  double value = 0;
  return absl::SimpleAtod(absl::StrCat(digits.get_str(), "e", exponent), &value) ? value : NAN;
}

absl::StatusOr<ScaledDecimals> ScaledDecimals::Parse(absl::Span<const std::string> texts,
                                                     size_t stride) {
  std::vector<Decimal> decimals;
  ScaledDecimals scaled;
  for (size_t at = 0; at < texts.size(); at += stride) {
    absl::StatusOr<Decimal> decimal = Decimal::Parse(texts[at]);
    if (!decimal.ok()) return InvalidRow(at / stride, decimal.status().message());
    scaled.places = std::max(scaled.places, -decimal->exponent);
    decimals.push_back(*std::move(decimal));
  }
  scaled.units.reserve(decimals.size());
  for (const Decimal& decimal : decimals) scaled.units.push_back(decimal.Floor(scaled.places));
  return scaled;
}

absl::StatusOr<std::vector<Wide>> ScaledDecimals::Narrow(absl::string_view what) const {
  BigInt total;
  std::vector<Wide> narrow;
  for (const BigInt& each : units) {
    total += abs(each);
    narrow.push_back(ToWide(each));
  }
  if (total < Power(10, 33)) return narrow;
  return Invalid("the ", what,
                 " would overflow: counted in their smallest decimal place, they must "
                 "add up to less than 10^33");
}

absl::StatusOr<std::vector<ScaledDecimals>> DecimalMatrix::Scale(MemoryLease& memory) const {
  if (rows() * columns != values.size())
    return Invalid("a matrix of ", columns, " columns cannot have ", values.size(), " values");
  std::vector<ScaledDecimals> scaled;
  for (size_t column = 0; column < columns; ++column) {
    CJ_RETURN_IF_ERROR(memory.Require("the exact data", 400 * rows()));
    CJ_ASSIGN_OR_RETURN(
        scaled.emplace_back(),
        ScaledDecimals::Parse(absl::MakeSpan(values).subspan(std::min(column, values.size())),
                              columns));
  }
  return scaled;
}

Wide ToWide(const BigInt& value) {
  const bool beyond = mpz_sizeinbase(value.get_mpz_t(), 2) > 122;
  const Wide size =
      beyond ? kBeyondSums
             : Wide{mpz_getlimbn(value.get_mpz_t(), 1)} << 64 | mpz_getlimbn(value.get_mpz_t(), 0);
  return value < 0 ? -size : size;
}

BigInt FromWide(Wide value) {
  return (BigInt(static_cast<int64_t>(value >> 64)) << 64) + static_cast<uint64_t>(value);
}

}  // namespace crossjoin
