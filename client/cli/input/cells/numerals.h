// Numbers as people write them: 1234.5, 1,234.5, 1.234,5, 1 234,5, 1'234.5, 1,23,456 or -1.2e3.
#pragma once

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace crossjoin::cli {

// Writes the number to `plain` with no groups and a decimal point; or returns false if `cell` is
// not a number whose decimal mark is `mark`.
bool ToPlainNumber(absl::string_view cell, char mark, std::string& plain);

// The nearest double; none if `cell` is no number, or too large for one.
std::optional<double> ParseNumber(absl::string_view cell, char mark);

}  // namespace crossjoin::cli
