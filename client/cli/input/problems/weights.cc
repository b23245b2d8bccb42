#include "client/cli/input/problems/weights.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/algorithm/container.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/input/bytes/archive.h"
#include "client/cli/input/tables/columns.h"
#include "client/cli/input/tables/values.h"

namespace crossjoin::cli {
namespace {

bool IsOneAmount(absl::string_view line) {
  if (KindOf(line) != CellKind::kText || Amount::Parse(line).has_value()) return true;
  // A word such as million or CR, which is no unit, is no column either.
  const std::vector<absl::string_view> words = absl::StrSplit(line, ' ');
  return words.size() == 2 && IsNumeric(KindOf(words[0])) &&
         absl::c_all_of(words[1], absl::ascii_isalpha);
}

// Whether lines such as 101,5 could as well be an id and an amount. Ids go up, and money has the
// same number of decimals throughout.
bool MayBeTwoColumns(absl::Span<const Line> lines) {
  bool counts = true;
  bool ragged = false;
  bool long_ids = true;
  std::pair<absl::string_view, absl::string_view> last;
  uint64_t last_id = 0;
  for (const Line& line : lines) {
    const decltype(last) parts = absl::StrSplit(line.text, absl::MaxSplits(',', 1));
    uint64_t id = 0;
    if (!absl::SimpleAtoi(parts.first, &id) || KindOf(parts.second) != CellKind::kWhole ||
        absl::StartsWith(parts.second, "0") || (!last.first.empty() && id <= last_id)) {
      return false;
    }
    counts &= last.first.empty() || id == last_id + 1;
    ragged |= !last.first.empty() && parts.second.size() != last.second.size();
    long_ids &= parts.first.size() >= 3;
    last = parts;
    last_id = id;
  }
  return lines.size() >= 3 && (counts || (ragged && long_ids));
}

// In a list of one number a line, a comma or a space is part of the number.
absl::StatusOr<bool> IsList(const InputFile& file, const WeightOptions& options) {
  if (IsZip(file) || IsNpy(file) || !options.sheet.delimiter.empty()) return false;
  constexpr size_t kSample = 1000;
  const std::vector<Line> all = LinesOf(file.bytes, kSample + options.sheet.skip_lines);
  const auto amount = absl::c_find_if(all, [&](const Line& line) {
    return line.number > options.sheet.skip_lines && IsOneAmount(line.text);
  });
  const absl::Span<const Line> lines = absl::MakeSpan(all).subspan(amount - all.begin());
  const auto has_commas = [](const Line& line) { return absl::StrContains(line.text, ','); };
  if (lines.empty() ||
      2 * absl::c_count_if(lines, [](auto& line) { return IsOneAmount(line.text); }) <=
          std::ssize(lines)) {
    return false;
  }
  if (amount != all.begin()) {
    // A table's header has a comma, as every row has.
    const absl::string_view header = amount[-1].text;
    const bool one_name =
        absl::StartsWith(header, "\"") && header.find('"', 1) + 1 == header.size();
    return one_name || !has_commas(amount[-1]) || !absl::c_all_of(lines, has_commas);
  }
  if (options.column == "2") return false;
  if (!options.sheet.decimal.empty() || !MayBeTwoColumns(lines)) return true;
  return file.ErrorAt(lines[0].number, Quoted(lines[0].text),
                      " may be one number or two columns; pass --decimal comma for the first, or "
                      "--weight-column 2 for the second");
}

absl::StatusOr<size_t> AmountColumn(const Sheet& sheet, const WeightOptions& options,
                                    std::optional<size_t> names, Notes& notes) {
  if (!options.column.empty()) return sheet.Find(options.column);
  if (sheet.columns() == 1) {
    if (sheet.has_header()) {
      notes.push_back(
          absl::StrCat(sheet.file().name, ": took ", Quoted(sheet.name(0)), " for a header"));
    }
    if (sheet.decimal_mark() == ',') {
      notes.push_back(sheet.file().name + ": read with decimal commas");
    }
    return 0;
  }
  std::string aside;
  std::vector<size_t> columns =
      SuitableColumns(sheet, {.reserved = {names.value_or(SIZE_MAX)}}, aside);
  for (size_t column = 0; column < sheet.columns(); ++column) {
    if (!sheet.IsNumericColumn(column) && HasOneUnit(sheet, column)) columns.push_back(column);
  }
  if (columns.size() == 1) {
    NoteColumns(sheet, columns, "", notes);
    return columns[0];
  }
  if (columns.empty()) {
    columns.resize(sheet.columns());
    std::iota(columns.begin(), columns.end(), 0);
  }
  return Invalid(sheet.file().name, ": choose the column of weights with --weight-column, from ",
                 ListColumns(sheet, columns));
}

}  // namespace

absl::StatusOr<Weights> Weights::Parse(InputFile file, const WeightOptions& options, Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.sheet.encoding, notes));
  SheetOptions reading = options.sheet;
  CJ_ASSIGN_OR_RETURN(const bool list, IsList(file, options));
  if (list) reading.delimiter = "tab";
  CJ_ASSIGN_OR_RETURN(const Sheet sheet, Sheet::Parse(std::move(file), reading, notes));
  if (sheet.rows() == 0) {
    return Invalid(sheet.file().name, " has no rows of data, and so 0 weights");
  }
  CJ_ASSIGN_OR_RETURN(const std::optional<size_t> names, sheet.FindIfNamed(options.name_column));
  CJ_ASSIGN_OR_RETURN(const size_t column, AmountColumn(sheet, options, names, notes));
  CJ_ASSIGN_OR_RETURN(const std::vector<size_t> rows,
                      CompleteRows(sheet, {column}, false, notes, /*offer_drop=*/false));
  Weights weights;
  CJ_ASSIGN_OR_RETURN(weights.amounts, ReadDecimals(sheet, rows, column, notes));
  if (names.has_value()) weights.names = CellsOf(sheet, *names);
  return weights;
}

}  // namespace crossjoin::cli
