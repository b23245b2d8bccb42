#include "client/cli/input/cells/cell_kind.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "client/cli/input/bytes/text.h"
#include "client/cli/input/cells/numerals.h"

namespace crossjoin::cli {
namespace {

bool IsAnyOf(absl::string_view cell, std::initializer_list<absl::string_view> words) {
  return std::any_of(words.begin(), words.end(), [&](absl::string_view word) {
    return cell.size() == word.size() && absl::EqualsIgnoreCase(cell, word);
  });
}

// The kind of the commonest cells, [-]digits[.digits], in one pass; kText for any other.
CellKind SimpleKind(absl::string_view cell) {
  absl::ConsumePrefix(&cell, "-");
  size_t point = 0;
  for (size_t at = 0; at < cell.size(); ++at) {
    if (absl::ascii_isdigit(cell[at])) continue;
    if (cell[at] != '.' || at == 0 || point != 0) return CellKind::kText;
    point = at;
  }
  if (point == 0) return cell.empty() ? CellKind::kText : CellKind::kWhole;
  const bool may_group = point <= 3 && cell.size() == point + 4 && cell[0] != '0';
  return may_group ? CellKind::kEither : CellKind::kWithPoint;
}

// kText if it is no number.
CellKind NumberKind(absl::string_view cell) {
  thread_local std::string with_point;
  thread_local std::string with_comma;
  const bool point = ToPlainNumber(cell, '.', with_point);
  const bool comma = ToPlainNumber(cell, ',', with_comma);
  if (point && comma) return with_point == with_comma ? CellKind::kWhole : CellKind::kEither;
  return point ? CellKind::kWithPoint : comma ? CellKind::kWithComma : CellKind::kText;
}

bool IsDecorated(absl::string_view cell) {
  for (const char* ornament : {"(", ")", "-", "+", "<", ">", "'", "=\"", "\"", "$", "\u20AC",
                               "\u00A3", "\u00A5", "%", "\u00B0"}) {
    cell = Trim(absl::StripSuffix(absl::StripPrefix(cell, ornament), ornament));
  }
  return IsInfinity(cell) || NumberKind(cell) != CellKind::kText;
}

}  // namespace

CellKind KindOf(const Amount& amount) {
  const CellKind kind = NumberKind(amount.number);
  const bool has_point = amount.unit == "$" || amount.unit == "£" || amount.unit == "US$" ||
                         amount.unit == "¥" || amount.unit == "₹";
  return kind == CellKind::kEither && has_point ? CellKind::kWithPoint : kind;
}

CellKind KindOf(absl::string_view cell) {
  if (const CellKind kind = SimpleKind(cell); kind != CellKind::kText) return kind;
  if (IsMissingWord(cell) || IsAnyOf(cell, {"-nan", "none", "-", ".", "\u2013", "\u2014"})) {
    return CellKind::kMissing;
  }
  if (IsSpreadsheetError(cell) || IsInfinity(cell)) return CellKind::kUnusable;
  // No number starts with a letter, unless that is of its currency.
  if (cell.size() > 3 && std::all_of(cell.begin(), cell.begin() + 4, absl::ascii_isalpha)) {
    return CellKind::kText;
  }
  if (const CellKind kind = NumberKind(cell); kind != CellKind::kText) return kind;
  if (const std::optional<Amount> amount = Amount::Parse(cell); amount && amount->HasSureUnit()) {
    return KindOf(*amount);
  }
  return !absl::ascii_isalpha(cell[0]) && IsDecorated(cell) ? CellKind::kUnusable : CellKind::kText;
}

bool IsSpreadsheetError(absl::string_view cell) {
  if (absl::StartsWith(cell, "Err:5")) return true;  // LibreOffice's
  if (!absl::ConsumePrefix(&cell, "#") || cell.size() < 2) return false;
  const bool shouts = std::none_of(
      cell.begin(), cell.end(), [](char each) { return absl::ascii_islower(each) || each == ' '; });
  return shouts && (cell.back() == '!' || cell.back() == '?' || absl::StartsWith(cell, "N/") ||
                    cell == "NV" || cell == "GETTING_DATA" ||
                    cell.find_first_not_of('#') == absl::string_view::npos);
}

bool IsInfinity(absl::string_view cell) {
  return IsAnyOf(absl::StripPrefix(cell, "+"), {"inf", "infinity", "\u221E"});
}

bool IsMissingWord(absl::string_view cell) {
  return IsAnyOf(cell, {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "?"});
}

}  // namespace crossjoin::cli
