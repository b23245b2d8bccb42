// What one cell holds, as far as the cell itself can tell.
#pragma once

#include <cstdint>

#include "absl/strings/string_view.h"
#include "client/cli/input/cells/amounts.h"

namespace crossjoin::cli {

// An amount with a sure unit has the kind of its number.
enum class CellKind : uint8_t {
  kMissing,    // empty, NA and the like
  kWhole,      // a number with neither mark
  kWithPoint,  // a number only if the decimal mark is a point
  kWithComma,
  kEither,    // a different number for each mark, such as 1,234
  kUnusable,  // meant as a number, such as <5, inf or #REF!
  kText,
};

CellKind KindOf(absl::string_view cell);
CellKind KindOf(const Amount& amount);

inline bool IsNumeric(CellKind kind) {
  return kind != CellKind::kMissing && kind != CellKind::kText;
}

// Such as #REF! or #DIV/0!, in any language.
bool IsSpreadsheetError(absl::string_view cell);

bool IsInfinity(absl::string_view cell);

// Among words, "none" or "-" is a value like any other.
bool IsMissingWord(absl::string_view cell);

}  // namespace crossjoin::cli
