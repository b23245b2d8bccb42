// Errors about one row of a data set. They start "row N", so that a front end that read the rows
// from a file can say the line instead.
#pragma once

#include <cstddef>
#include <optional>

#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "kernels/status_macros.h"

namespace crossjoin {

template <typename... Pieces>
absl::Status InvalidRow(size_t row, const Pieces&... pieces) {
  return Invalid("row ", row, ": ", pieces...);
}

struct RowError {
  size_t row;
  absl::string_view cause;  // views the status
};

inline std::optional<RowError> AsRowError(const absl::Status& status) {
  absl::string_view message = status.message();
  size_t row = 0;
  if (!absl::ConsumePrefix(&message, "row ")) return std::nullopt;
  const size_t colon = message.find(": ");
  if (colon == absl::string_view::npos || !absl::SimpleAtoi(message.substr(0, colon), &row)) {
    return std::nullopt;
  }
  return RowError{row, message.substr(colon + 2)};
}

}  // namespace crossjoin
