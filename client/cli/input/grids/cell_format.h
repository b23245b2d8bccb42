// A workbook stores dates and postcodes as numbers, and only their format tells them apart.
#pragma once

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"

namespace crossjoin::cli {

struct CellFormat {
  // `code` is empty for a format that is built in.
  static CellFormat Of(uint32_t id, absl::string_view code);

  // A date as ISO 8601, a code with its leading zeros, or else the 15 significant digits that a
  // spreadsheet shows at most, so that its 0.1 + 0.2 is 0.3.
  std::string Show(absl::string_view stored, bool from_1904) const;

  bool date = false;
  size_t digits = 0;  // to which whole numbers are padded
};

}  // namespace crossjoin::cli
