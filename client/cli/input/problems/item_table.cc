#include "client/cli/input/problems/item_table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "client/cli/input/bytes/archive.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/header.h"
#include "client/cli/input/tables/values.h"

namespace crossjoin::cli {

absl::StatusOr<ItemTable> ItemTable::Parse(InputFile file, const ItemTableOptions& options,
                                           Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.sheet.encoding, notes));
  CJ_ASSIGN_OR_RETURN(Grid grid, Grid::Parse(std::move(file), options.sheet, notes));
  std::vector<std::string> wanted = options.wanted;
  wanted.push_back(options.name_column);
  std::erase_if(wanted, [](const std::string& name) {
    uint32_t number = 0;
    return name.empty() || absl::SimpleAtoi(name, &number);
  });
  const auto has_header = [&](const Sheet& sheet) -> absl::StatusOr<bool> {
    for (size_t column = 0; column < sheet.columns(); ++column) {
      const auto names_it = [&](const std::string& name) {
        return absl::EqualsIgnoreCase(name, sheet.cell(0, column));
      };
      if (std::any_of(wanted.begin(), wanted.end(), names_it)) return true;
    }
    return FirstRowIsHeader(sheet);
  };
  CJ_ASSIGN_OR_RETURN(Sheet sheet, Sheet::Of(std::move(grid), options.sheet, has_header, notes));
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  ItemTable table;
  CJ_ASSIGN_OR_RETURN(const std::optional<size_t> names, sheet.FindIfNamed(options.name_column));
  if (names.has_value()) table.names_ = CellsOf(sheet, *names);
  table.sheet_ = std::make_shared<Sheet>(std::move(sheet));
  return table;
}

absl::StatusOr<std::vector<std::string>> ItemTable::Amounts(size_t column, Notes& notes) const {
  CJ_ASSIGN_OR_RETURN(const std::vector<size_t> rows,
                      CompleteRows(*sheet_, {column}, false, notes, /*offer_drop=*/false));
  return ReadDecimals(*sheet_, rows, column, notes);
}

std::vector<std::string> ItemTable::Values(size_t column, Notes& notes) const {
  std::vector<std::string> values = CellsOf(*sheet_, column);
  const std::string place = absl::StrCat(sheet_->file().name, ", ", sheet_->Describe(column), ": ");
  if (const auto blank = std::count(values.begin(), values.end(), ""); blank > 0) {
    notes.push_back(absl::StrCat(place, "blank in ", blank, " of its rows, which no quota counts"));
  }
  Categories categories;
  for (const std::string& value : values) categories.CodeOf(value);
  if (const std::string twins = NearTwins(categories.names()); !twins.empty()) {
    notes.push_back(place + twins);
  }
  return values;
}

}  // namespace crossjoin::cli
