// A table with an item in each row, whose columns constraints name.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/input/problems/items.h"
#include "client/cli/input/tables/sheet.h"

namespace crossjoin::cli {

struct ItemTableOptions {
  SheetOptions sheet;
  std::string name_column;
  std::vector<std::string> wanted{};  // columns; a first row with any of these names is a header
};

class ItemTable {
 public:
  static absl::StatusOr<ItemTable> Parse(InputFile file, const ItemTableOptions& options,
                                         Notes& notes);

  const Sheet& sheet() const { return *sheet_; }
  size_t items() const { return sheet_->rows(); }

  // Empty unless a column of them was asked for.
  const Items& names() const { return names_; }

  // Each item's value as a plain decimal. None may be missing.
  absl::StatusOr<std::vector<std::string>> Amounts(size_t column, Notes& notes) const;

  // Each item's value as text, which is empty where it is blank.
  std::vector<std::string> Values(size_t column, Notes& notes) const;

 private:
  std::shared_ptr<const Sheet> sheet_;
  Items names_;
};

}  // namespace crossjoin::cli
