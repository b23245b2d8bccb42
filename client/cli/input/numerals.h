// Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1'234.5 or -1.2345e3.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace crossjoin::cli {

// Writes the number to `plain` with no groups and a decimal point; or returns false if `cell` is
// not a number whose decimal mark is `mark`.
bool ToPlainNumber(absl::string_view cell, char mark, std::string& plain);

// The nearest double; none if `cell` is no number, or too large for one.
std::optional<double> ParseNumber(absl::string_view cell, char mark);

// Accountants write -5 as (5) or 5-. Gives the usual form of such a cell, and none for any other.
std::optional<std::string> FromAccounting(absl::string_view cell);

enum class CellKind : uint8_t {
  kMissing,    // empty, NA and the like
  kWhole,      // a number with neither mark
  kWithPoint,  // a number only if the decimal mark is a point
  kWithComma,
  kEither,     // a different number for each mark, such as 1,234
  kDecorated,  // meant as a number but not usable, such as $5, 12% or inf
  kText,
};

CellKind KindOf(absl::string_view cell);

inline bool IsNumeric(CellKind kind) {
  return kind != CellKind::kMissing && kind != CellKind::kText;
}

}  // namespace crossjoin::cli
