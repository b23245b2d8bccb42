#include "client/cli/input/problems/knapsack_file.h"

#include <utility>

#include "client/cli/input/bytes/archive.h"
#include "client/cli/input/problems/knapsack_formats.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/identifiers.h"
#include "client/cli/input/tables/values.h"
#include "kernels/optimize/knapsack/knapsack.h"

namespace crossjoin::cli {
namespace {

// `role` is "value" or "weight", and in a table of two columns with no header has this position.
absl::StatusOr<size_t> FindRole(const Sheet& sheet, const std::string& wanted, const char* role,
                                size_t position) {
  if (wanted != role) return sheet.Find(wanted);
  if (!sheet.has_header() && sheet.columns() == 2) return position;
  absl::StatusOr<size_t> column = sheet.Find(wanted);
  if (column.ok()) return column;
  return Invalid(column.status().message(), "; choose one with --", role, "-column");
}

absl::StatusOr<KnapsackFile> FromTable(Sheet table, const KnapsackOptions& options, Notes& notes) {
  KnapsackFile parsed{.sheet = std::move(table)};
  const Sheet& sheet = *parsed.sheet;
  CJ_RETURN_IF_ERROR(CheckRows(sheet));
  CJ_ASSIGN_OR_RETURN(const size_t values, FindRole(sheet, options.value_column, "value", 0));
  CJ_ASSIGN_OR_RETURN(const size_t weights, FindRole(sheet, options.weight_column, "weight", 1));
  if (!sheet.has_header()) {
    notes.push_back(absl::StrCat(sheet.file().name, " has no header; using column ", values + 1,
                                 " for values and ", weights + 1, " for weights"));
  }
  CJ_ASSIGN_OR_RETURN(parsed.rows,
                      CompleteRows(sheet, {values, weights}, options.drop_missing, notes));
  CJ_ASSIGN_OR_RETURN(parsed.values, ReadDecimals(sheet, parsed.rows, values, notes));
  CJ_ASSIGN_OR_RETURN(parsed.weights, ReadDecimals(sheet, parsed.rows, weights, notes));
  CJ_ASSIGN_OR_RETURN(parsed.name_column, sheet.FindIfNamed(options.name_column));
  if (parsed.name_column.has_value()) return parsed;
  parsed.name_column = NameColumn(sheet);
  if (parsed.name_column == values || parsed.name_column == weights) parsed.name_column.reset();
  return parsed;
}

}  // namespace

absl::StatusOr<KnapsackFile> KnapsackFile::Parse(InputFile file, const KnapsackOptions& options,
                                                 Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.sheet.encoding, notes));
  if (!IsZip(file) && !IsNpy(file)) {
    CJ_ASSIGN_OR_RETURN(std::optional<KnapsackFile> listed, ParseCollection(file, options));
    if (listed.has_value()) return *std::move(listed);
  }
  SheetOptions reading = options.sheet;
  if (!options.drop_missing) reading.most_rows = knapsack::kMaxItems;
  CJ_ASSIGN_OR_RETURN(Sheet sheet, Sheet::Parse(std::move(file), reading, notes));
  return FromTable(std::move(sheet), options, notes);
}

}  // namespace crossjoin::cli
