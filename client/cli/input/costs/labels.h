// Matches the labels of rows to those of columns.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace crossjoin::cli {

inline constexpr size_t kNoRow = SIZE_MAX;

// What survives of a label when programs rewrite it: "New York" and "New.York" have one key, and so
// have "7", "7.0" and R's "X7".
std::string LooseKey(absl::string_view label);

struct LabelMatch {
  // By their text, or by their loose keys if that matches more. A label that is empty or repeated
  // matches nothing.
  LabelMatch(const std::vector<std::string>& rows, const std::vector<std::string>& columns);

  std::vector<size_t> row_of;  // each column; or kNoRow
  size_t matched = 0;
};

}  // namespace crossjoin::cli
