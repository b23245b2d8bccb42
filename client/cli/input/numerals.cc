#include "client/cli/input/numerals.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/charconv.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/cli/input/text_file.h"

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

// Groups of three after the first digits, all behind the same separator.
bool TakeGroups(absl::string_view& rest, char mark, std::string& plain) {
  for (const char* separator : {mark == '.' ? "," : ".", " ", "'", "\u2019", "\u00A0", "\u202F"}) {
    if (!absl::StartsWith(rest, separator)) continue;
    while (absl::ConsumePrefix(&rest, separator)) {
      if (TakeDigits(rest, plain) != 3) return false;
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

bool IsAnyOf(absl::string_view cell, std::initializer_list<const char*> words) {
  return std::any_of(words.begin(), words.end(),
                     [&](const char* word) { return absl::EqualsIgnoreCase(cell, word); });
}

bool IsDecorated(absl::string_view cell) {
  for (const char* ornament : {"(", ")", "-", "+", "<", ">", "'", "=\"", "\"", "$", "\u20AC",
                               "\u00A3", "\u00A5", "%", "\u00B0"}) {
    cell = Trim(absl::StripSuffix(absl::StripPrefix(cell, ornament), ornament));
  }
  std::string plain;
  return IsAnyOf(cell, {"inf", "infinity", "\u221E"}) || ToPlainNumber(cell, '.', plain) ||
         ToPlainNumber(cell, ',', plain);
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
  thread_local std::string plain;
  double value = 0;
  if (!ToPlainNumber(cell, mark, plain)) return std::nullopt;
  const bool in_range =
      absl::from_chars(plain.data(), plain.data() + plain.size(), value).ec == std::errc();
  if (!in_range && std::abs(value) > 1) return std::nullopt;
  return value;
}

std::optional<std::string> FromAccounting(absl::string_view cell) {
  if (cell.size() < 2 || (cell.back() != '-' && cell.back() != ')')) return std::nullopt;
  if (cell.back() == ')' && !absl::ConsumePrefix(&cell, "(")) return std::nullopt;
  std::string usual = absl::StrCat("-", cell.substr(0, cell.size() - 1));
  if (!ParseNumber(usual, '.') && !ParseNumber(usual, ',')) return std::nullopt;
  return usual;
}

CellKind KindOf(absl::string_view cell) {
  if (const std::optional<std::string> usual = FromAccounting(cell)) return KindOf(*usual);
  thread_local std::string with_point;
  thread_local std::string with_comma;
  const bool point = ToPlainNumber(cell, '.', with_point);
  const bool comma = ToPlainNumber(cell, ',', with_comma);
  if (point && comma) return with_point == with_comma ? CellKind::kWhole : CellKind::kEither;
  if (point || comma) return point ? CellKind::kWithPoint : CellKind::kWithComma;
  if (IsAnyOf(cell, {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "?", "-", ".",
                     "\u2013", "\u2014"})) {
    return CellKind::kMissing;
  }
  return IsDecorated(cell) ? CellKind::kDecorated : CellKind::kText;
}

}  // namespace crossjoin::cli
