#include "client/cli/input/cells/cell_kind.h"

#include <algorithm>
#include <bit>
#include <cstring>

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

// How many digits the text starts with. It tests eight bytes at once.
size_t LeadingDigits(absl::string_view text) {
  constexpr uint64_t kOnes = 0x0101'0101'0101'0101;
  size_t count = 0;
  for (uint64_t word = 0; count + sizeof word <= text.size(); count += sizeof word) {
    std::memcpy(&word, &text[count], sizeof word);
    const uint64_t others = ((word + 0x46 * kOnes) | (word - '0' * kOnes)) & (kOnes << 7);
    if (others != 0) return count + std::countr_zero(others) / 8;
  }
  while (count < text.size() && absl::ascii_isdigit(text[count])) ++count;
  return count;
}

// The kind of the commonest cells, [-]digits[.digits]; kText for any other.
CellKind SimpleKind(absl::string_view cell) {
  cell.remove_prefix(cell.front() == '-' ? 1 : 0);
  const size_t point = LeadingDigits(cell);
  if (point == 0) return CellKind::kText;
  if (point == cell.size()) return CellKind::kWhole;
  const size_t fraction = cell.size() - point - 1;
  if (cell[point] != '.' || LeadingDigits(cell.substr(point + 1)) != fraction) {
    return CellKind::kText;
  }
  return point <= 3 && fraction == 3 && cell[0] != '0' ? CellKind::kEither : CellKind::kWithPoint;
}

// No currency has four letters.
bool StartsWithWord(absl::string_view cell) {
  return cell.size() > 4 && std::all_of(cell.begin(), cell.begin() + 4, absl::ascii_isalpha) &&
         !IsInfinity(cell);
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
  if (cell.empty()) return CellKind::kMissing;
  if (const CellKind kind = SimpleKind(cell); kind != CellKind::kText) return kind;
  if (StartsWithWord(cell)) return CellKind::kText;
  if (IsMissingWord(cell) || IsAnyOf(cell, {"-nan", "none", "-", ".", "\u2013", "\u2014"})) {
    return CellKind::kMissing;
  }
  if (IsSpreadsheetError(cell) || IsInfinity(cell)) return CellKind::kUnusable;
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
