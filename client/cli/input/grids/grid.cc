#include "client/cli/input/grids/grid.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "client/cli/input/bytes/archive.h"
#include "client/cli/input/grids/arff.h"
#include "client/cli/input/grids/delimited.h"
#include "client/cli/input/grids/workbook.h"

namespace crossjoin::cli {
namespace {

absl::StatusOr<char> ChooseDelimiter(const InputFile& file, const std::string& given,
                                     absl::string_view& text, size_t& line) {
  char delimiter = '\0';
  // Excel's hint.
  if (absl::StartsWithIgnoreCase(text, "sep=") && text.size() > 5 && text[5] == '\n') {
    delimiter = text[4];
    text.remove_prefix(6);
    ++line;
  }
  if (given == "tab" || given == "\\t") return '\t';
  if (given == "space") return ' ';
  if (given.size() > 1) return Invalid("--delimiter takes one character, tab or space");
  if (!given.empty()) delimiter = given[0];
  if (delimiter == '"' || delimiter == '\n') {
    return Invalid(file.name, ": that cannot be a delimiter");
  }
  return delimiter != '\0' ? delimiter : SniffDelimiter(file, text);
}

absl::Status ReadDelimited(const SheetOptions& options, Grid& grid) {
  absl::string_view text = grid.file->bytes;
  size_t line = 1;
  for (; line <= options.skip_lines && !text.empty(); ++line) {
    text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1);
  }
  CJ_ASSIGN_OR_RETURN(grid.delimiter, ChooseDelimiter(*grid.file, options.delimiter, text, line));
  CJ_ASSIGN_OR_RETURN(grid.records, Split(*grid.file, text, line, grid.delimiter,
                                          MostRecords(options.most_rows) + 1));
  return grid.records.CheckSize(*grid.file, options.most_rows);
}

}  // namespace

absl::StatusOr<Grid> Grid::Parse(InputFile file, const SheetOptions& options, Notes& notes) {
  if (IsNpy(file)) return Invalid(file.name, " is a .npy file, not a table; save it as CSV");
  const bool workbook = IsZip(file);
  if (!workbook && !options.sheet.empty()) {
    return Invalid(file.name, " is not a workbook, so ", options.sheet_flag, " does not apply");
  }
  Grid grid{std::make_unique<InputFile>(std::move(file))};
  CJ_RETURN_IF_ERROR(workbook             ? ReadWorkbook(options, grid, notes)
                     : IsArff(*grid.file) ? ReadArff(options, grid)
                                          : ReadDelimited(options, grid));
  return grid;
}

}  // namespace crossjoin::cli
