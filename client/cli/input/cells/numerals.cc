#include "client/cli/input/cells/numerals.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/charconv.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"

namespace crossjoin::cli {
namespace {

size_t TakeDigits(absl::string_view& rest, std::string& plain) {
  const size_t digits =
      std::find_if_not(rest.begin(), rest.end(), absl::ascii_isdigit) - rest.begin();
  plain.append(rest.data(), digits);
  rest.remove_prefix(digits);
  return digits;
}

void TakeSign(absl::string_view& rest, std::string& plain) {
  if (rest.empty() || absl::ascii_isdigit(rest.front())) return;
  if (absl::ConsumePrefix(&rest, "-") || absl::ConsumePrefix(&rest, "\u2212")) {
    plain += '-';
  } else {
    absl::ConsumePrefix(&rest, "+");
  }
}

// Groups of three after the first digits, all behind the same separator. In India, all but the
// last are of two.
bool TakeGroups(absl::string_view& rest, char mark, std::string& plain) {
  const bool short_start = plain.size() - (plain[0] == '-' ? 1 : 0) <= 2;
  for (const char* separator : {mark == '.' ? "," : ".", " ", "'", "\u2019", "\u00A0", "\u202F"}) {
    if (!absl::StartsWith(rest, separator)) continue;
    bool indian = false;
    for (bool first = true; absl::ConsumePrefix(&rest, separator); first = false) {
      const size_t digits = TakeDigits(rest, plain);
      indian |= first && short_start && digits == 2 && *separator == ',';
      if (digits != (indian && absl::StartsWith(rest, separator) ? 2 : 3)) return false;
    }
    break;
  }
  return true;
}

// East Asian keyboards type U+FF01 to U+FF3F in place of "!" to "_", digits included.
std::string WithoutFullWidth(absl::string_view rest) {
  std::string narrow;
  while (!rest.empty()) {
    const bool wide = rest.size() >= 3 && absl::ConsumePrefix(&rest, "\xEF\xBC");
    narrow += wide ? static_cast<char>(' ' + (rest[0] & 0x3F)) : rest[0];
    rest.remove_prefix(1);
  }
  return narrow;
}

// A short decimal is a whole number over a power of ten. Both are exact, so their quotient is
// rounded once (Clinger's fast path).
std::optional<double> ParseShort(absl::string_view cell) {
  constexpr double kTens[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                              1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  if (cell.size() > std::size(kTens)) return std::nullopt;
  const bool negative = cell.front() == '-';
  int64_t whole = 0;
  size_t places = 0;
  for (size_t at = negative ? 1 : 0; at < cell.size(); ++at) {
    if (absl::ascii_isdigit(cell[at])) {
      whole = 10 * whole + (cell[at] - '0');
    } else if (cell[at] == '.' && places == 0) {
      places = cell.size() - at - 1;
    } else {
      return std::nullopt;
    }
  }
  return static_cast<double>(whole) / kTens[places] * (negative ? -1 : 1);
}

}  // namespace

bool ToPlainNumber(absl::string_view cell, char mark, std::string& plain) {
  std::string narrowed;
  if (absl::StrContains(cell, '\xEF')) cell = narrowed = WithoutFullWidth(cell);
  plain.clear();
  TakeSign(cell, plain);
  const bool leading_zero = absl::StartsWith(cell, "0");
  size_t digits = TakeDigits(cell, plain);
  if (digits >= 1 && digits <= 3 && !leading_zero && !cell.empty() && cell.front() != mark &&
      !TakeGroups(cell, mark, plain)) {
    return false;
  }
  if (absl::ConsumePrefix(&cell, {&mark, 1})) digits += TakeDigits(cell, plain += '.');
  if (digits == 0) return false;
  if (absl::ConsumePrefix(&cell, "e") || absl::ConsumePrefix(&cell, "E")) {
    TakeSign(cell, plain += 'e');
    if (TakeDigits(cell, plain) == 0) return false;
  }
  return cell.empty();
}

std::optional<double> ParseNumber(absl::string_view cell, char mark) {
  double value = 0;
  if (mark == '.' && !cell.empty() && absl::ascii_isdigit(cell.back())) {
    if (const std::optional<double> quick = ParseShort(cell)) return quick;
    const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
    if (error == std::errc() && end == cell.data() + cell.size()) return value;
  }
  thread_local std::string plain;
  if (!ToPlainNumber(cell, mark, plain)) return std::nullopt;
  const bool in_range =
      absl::from_chars(plain.data(), plain.data() + plain.size(), value).ec == std::errc();
  if (!in_range && std::abs(value) > 1) return std::nullopt;
  return value;
}

}  // namespace crossjoin::cli
