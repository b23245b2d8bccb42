// Finds the decimal mark of some cells: 1.5 and 1,5 each tell it, but 1,234 does not.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "client/cli/input/cells/cell_kind.h"

namespace crossjoin::cli {

class MarkTally {
 public:
  explicit MarkTally(char delimiter) : delimiter_(delimiter) {}

  void AddSure(size_t points, size_t commas) {
    points_ += points;
    commas_ += commas;
  }

  void Add(CellKind kind, absl::string_view cell, size_t row, size_t column) {
    AddSure(kind == CellKind::kWithPoint ? 1 : 0, kind == CellKind::kWithComma ? 1 : 0);
    if (kind != CellKind::kEither || doubtful_.has_value()) return;
    // Points that group thousands come with semicolons, or with a currency.
    const bool bare = absl::StrContains("-+(", cell.front()) || absl::ascii_isdigit(cell.front());
    const bool plain_point = delimiter_ != ';' && absl::StrContains(cell, '.') && bare &&
                             (absl::ascii_isdigit(cell.back()) ||
                              absl::StrContains(")-%", cell.back()) || absl::EndsWith(cell, "°"));
    if (!plain_point) doubtful_ = {row, column};
  }

  char mark() const { return commas_ > points_ ? ',' : '.'; }
  bool certain() const { return points_ + commas_ > 0; }

  // The row and column of a cell whose value depends on a mark that no other cell tells.
  std::optional<std::pair<size_t, size_t>> doubt() const {
    return certain() ? std::nullopt : doubtful_;
  }

 private:
  char delimiter_;
  size_t points_ = 0;
  size_t commas_ = 0;
  std::optional<std::pair<size_t, size_t>> doubtful_;
};

}  // namespace crossjoin::cli
