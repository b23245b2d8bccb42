#include "kernels/algebra/decimal.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "kernels/algebra/counting.h"
#include "kernels/row_error.h"

namespace crossjoin {

namespace {

// The parts of a decimal's text, which they view.
struct Numeral {
  bool negative = false;
  absl::string_view whole;
  absl::string_view fraction;
  int exponent = 0;
};

absl::string_view TakeDecimalDigits(absl::string_view& rest) {
  size_t count = 0;
  while (count < rest.size() && rest[count] >= '0' && rest[count] <= '9') ++count;
  const absl::string_view digits = rest.substr(0, count);
  rest.remove_prefix(count);
  return digits;
}

absl::StatusOr<Numeral> ScanNumeral(absl::string_view text) {
  constexpr int kMost = Decimal::kMaxDigits;
  const auto refusal = [text](const auto&... cause) {
    return Invalid("\"", absl::CHexEscape(text.substr(0, 40)), "\" ", cause...);
  };
  Numeral numeral{.negative = absl::ConsumePrefix(&text, "-")};
  if (!numeral.negative) absl::ConsumePrefix(&text, "+");
  numeral.whole = TakeDecimalDigits(text);
  if (absl::ConsumePrefix(&text, ".")) numeral.fraction = TakeDecimalDigits(text);
  const bool ends_well =
      text.empty() || (absl::ascii_tolower(text[0]) == 'e' && !absl::StrContains(text, ' ') &&
                       absl::SimpleAtoi(text.substr(1), &numeral.exponent));
  const size_t digits = numeral.whole.size() + numeral.fraction.size();
  if (!ends_well || digits == 0) return refusal("is not a decimal number");
  if (digits > kMost || numeral.exponent > kMost || numeral.exponent < -kMost) {
    return refusal("has more than ", kMost, " digits, or an exponent beyond that");
  }
  return numeral;
}

absl::StatusOr<double> ParseNearest(absl::string_view text) {
  CJ_RETURN_IF_ERROR(ScanNumeral(text).status());
  // The standard's is the quicker, but it refuses a plus sign and a result out of range.
  double value = 0;
  const bool read = std::from_chars(text.begin(), text.end(), value).ec == std::errc();
  return read || absl::SimpleAtod(text, &value) ? value : NAN;
}

std::string ShortestText(double value) {
  char text[32];
  return {text, std::to_chars(text, std::end(text), value, std::chars_format::scientific).ptr};
}

absl::Status CheckShape(const DecimalMatrix& matrix) {
  if (!matrix.values.empty() && !matrix.doubles.empty()) {
    return Invalid("a matrix has values or doubles, not both");
  }
  const size_t size = matrix.values.size() + matrix.doubles.size();
  if (matrix.rows() * matrix.columns == size) return absl::OkStatus();
  return Invalid("a matrix of ", matrix.columns, " columns cannot have ", size, " values");
}

}  // namespace

absl::StatusOr<Decimal> Decimal::Parse(absl::string_view text) {
  CJ_ASSIGN_OR_RETURN(const Numeral numeral, ScanNumeral(text));
  std::string digits = absl::StrCat(numeral.whole, numeral.fraction);
  digits.erase(digits.find_last_not_of('0') + 1);
  if (digits.empty()) return Decimal{};
  Decimal decimal{BigInt(digits, 10), numeral.exponent + static_cast<int>(numeral.whole.size()) -
                                          static_cast<int>(digits.size())};
  if (numeral.negative) decimal.digits = -decimal.digits;
  return decimal;
}

bool Decimal::operator<(const Decimal& other) const {
  const int places = -std::min(exponent, other.exponent);
  return Floor(places) < other.Floor(places);
}

BigInt Decimal::Floor(int places) const {
  const int shift = exponent + places;
  if (shift == 0) return digits;
  if (shift > 0) return digits * Power(10, shift);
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

absl::StatusOr<ScaledDecimals> ScaledDecimals::Parse(absl::Span<const std::string> texts) {
  std::vector<Decimal> decimals;
  ScaledDecimals scaled;
  for (size_t at = 0; at < texts.size(); ++at) {
    absl::StatusOr<Decimal> decimal = Decimal::Parse(texts[at]);
    if (!decimal.ok()) return InvalidRow(at, decimal.status().message());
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

absl::StatusOr<Matrix> DecimalMatrix::Nearest() const {
  CJ_RETURN_IF_ERROR(CheckShape(*this));
  Matrix nearest{rows(), columns, doubles};
  nearest.values.reserve(values.size());
  for (const std::string& text : values) {
    const absl::StatusOr<double> value = ParseNearest(text);
    if (!value.ok()) return InvalidRow(nearest.values.size() / columns, value.status().message());
    nearest.values.push_back(*value);
  }
  return nearest;
}

absl::StatusOr<std::vector<ScaledDecimals>> DecimalMatrix::Scale(MemoryLease& memory) const {
  CJ_RETURN_IF_ERROR(CheckShape(*this));
  std::vector<ScaledDecimals> scaled;
  for (size_t column = 0; column < columns; ++column) {
    CJ_RETURN_IF_ERROR(memory.Require("the exact data", 400 * rows()));
    std::vector<std::string> texts;
    for (size_t at = column; at < rows() * columns; at += columns) {
      texts.push_back(doubles.empty() ? values[at] : ShortestText(doubles[at]));
    }
    CJ_ASSIGN_OR_RETURN(scaled.emplace_back(), ScaledDecimals::Parse(texts));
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
