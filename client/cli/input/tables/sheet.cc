#include "client/cli/input/tables/sheet.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "client/cli/input/tables/header.h"

namespace crossjoin::cli {

absl::StatusOr<Sheet> Sheet::Parse(InputFile file, const SheetOptions& options, Notes& notes) {
  CJ_ASSIGN_OR_RETURN(Grid grid, Grid::Parse(std::move(file), options, notes));
  return Of(std::move(grid), options, FirstRowIsHeader, notes);
}

absl::StatusOr<Sheet> Sheet::Of(Grid grid, const SheetOptions& options, HeaderRule has_header,
                                Notes& notes) {
  Sheet sheet(std::move(grid));
  const Records& records = sheet.grid_.records;
  sheet.names_.resize(records.UsualWidth());
  CJ_ASSIGN_OR_RETURN(size_t record, sheet.SkipTitle(options, notes));
  if (options.header != "no" &&
      IsShortHeader(records, record, sheet.columns(), options.header == "yes")) {
    const bool trailing_delimiter = HasTrailingDelimiters(records, record + 1);
    std::transform(records[record].begin(), records[record].end(),
                   sheet.names_.begin() + (trailing_delimiter ? 0 : 1),
                   [](absl::string_view name) { return std::string(name); });
    sheet.has_header_ = true;
    ++record;
  }
  CJ_RETURN_IF_ERROR(sheet.FindRows(record, notes));
  if (!sheet.has_header_ && sheet.rows() > 0) {
    bool header = options.header == "yes" || !sheet.grid_.declared.empty();
    if (!header && options.header.empty()) {
      CJ_ASSIGN_OR_RETURN(header, has_header(sheet));
    }
    if (header) sheet.TakeHeader();
  }
  CJ_RETURN_IF_ERROR(sheet.FindDecimalMark(options));
  return sheet;
}

// Returns the first record of the table.
absl::StatusOr<size_t> Sheet::SkipTitle(const SheetOptions& options, Notes& notes) const {
  const Records& records = grid_.records;
  const size_t first = grid_.declared.empty() ? TitleRecords(records, columns()) : 0;
  if (first == 0) return first;
  if (options.delimiter.empty() && grid_.delimiter == ',' && columns() == 2 &&
      records[first - 1].size() == 1 && !IsComment(records[first - 1]) &&
      KindOf(absl::StrJoin(records[first], ",")) != CellKind::kText) {
    return file().ErrorAt(
        records.line(first),
        "this may be two columns under a title, or one with "
        "decimal commas; pass --delimiter , for the first or --delimiter ';' for the second");
  }
  notes.push_back(absl::StrCat(file().name, ": took the text above line ", records.line(first),
                               " for a title"));
  return first;
}

absl::Status Sheet::FindRows(size_t record, Notes& notes) {
  const Records& records = grid_.records;
  const size_t width = columns();
  std::vector<size_t> comments;
  tallies_.resize(width);
  kinds_.reserve(records.cells());
  for (; record < records.size(); ++record) {
    const Fields fields = records[record];
    // In a column of colours or of hashtags, rows start as comments do.
    if (grid_.declared.empty() && IsComment(fields) &&
        (fields.size() != width ||
         (!rows_.empty() && CountNumeric(fields) == 0 && CountNumeric(records[rows_.back()]) > 0 &&
          (width == 1 || absl::StartsWith(fields[0], "# "))))) {
      comments.push_back(records.line(record));
      continue;
    }
    if (fields.size() < width || CountFilled(fields.subspan(width)) > 0) {
      return file().ErrorAt(records.line(record), "this row has ", fields.size(),
                            fields.size() == 1 ? " field" : " fields", " where the others have ",
                            width);
    }
    rows_.push_back(record);
    for (size_t column = 0; column < width; ++column) {
      tallies_[column].Add(kinds_.emplace_back(KindOf(fields[column])), 1);
    }
  }
  if (!comments.empty()) {
    notes.push_back(
        absl::StrCat(file().name, ": took line ", comments[0],
                     comments.size() > 1 ? " and its like for comments" : " for a comment"));
  }
  return absl::OkStatus();
}

void Sheet::Tally::Add(CellKind kind, ptrdiff_t times) {
  numbers += IsNumeric(kind) ? times : 0;
  words += kind == CellKind::kText ? times : 0;
}

Sheet::Tally Sheet::TallyFrom(size_t column, size_t first) const {
  Tally tally = tallies_[column];
  for (size_t row = 0; row < std::min(first_ + first, rows_.size()); ++row) {
    tally.Add(kinds_[row * columns() + column], -1);
  }
  return tally;
}

bool Sheet::IsNumericColumn(size_t column, size_t first) const {
  const Tally tally = TallyFrom(column, first);
  return tally.numbers > 0 && tally.numbers >= tally.words;
}

bool Sheet::IsEmptyColumn(size_t column, size_t first) const {
  const Tally tally = TallyFrom(column, first);
  return tally.numbers + tally.words == 0;
}

void Sheet::TakeHeader() {
  for (size_t column = 0; column < columns(); ++column) {
    names_[column] = std::string(cell(0, column));
  }
  if (absl::StartsWith(names_[0], "# ")) names_[0].erase(0, 2);  // as NumPy writes it
  first_ = 1;
  has_header_ = true;
}

absl::Status Sheet::FindDecimalMark(const SheetOptions& options) {
  if (grid_.delimiter == '\0' || options.decimal == "point") return absl::OkStatus();
  decimal_mark_ = ',';
  if (options.decimal == "comma") return absl::OkStatus();
  std::vector<size_t> numeric;
  for (size_t column = 0; column < columns(); ++column) {
    if (IsNumericColumn(column)) numeric.push_back(column);
  }
  MarkTally tally(grid_.delimiter);
  for (size_t row = 0; row < rows(); ++row) {
    for (const size_t column : numeric) {
      const CellKind found = kind(row, column);
      tally.Add(found, found == CellKind::kEither ? cell(row, column) : "", row, column);
    }
  }
  mark_is_certain_ = tally.certain();
  CJ_ASSIGN_OR_RETURN(decimal_mark_, MarkOf(tally));
  return absl::OkStatus();
}

absl::StatusOr<char> Sheet::MarkAmongUnits(size_t column) const {
  if (mark_is_certain_) return decimal_mark_;
  MarkTally tally(grid_.delimiter);
  for (size_t row = 0; row < rows(); ++row) {
    if (const std::optional<Amount> amount = Amount::Parse(cell(row, column))) {
      tally.Add(KindOf(*amount), amount->number, row, column);
    }
  }
  return MarkOf(tally);
}

absl::StatusOr<char> Sheet::MarkOf(const MarkTally& tally) const {
  if (!tally.doubt().has_value()) return tally.mark();
  const auto [row, column] = *tally.doubt();
  return ErrorAt(
      row, column, Quoted(cell(row, column)),
      " may have a decimal mark or a thousands separator; pass --decimal point or --decimal comma");
}

std::string Sheet::Describe(size_t column) const {
  return absl::StrCat("column ",
                      names_[column].empty() ? absl::StrCat(column + 1) : Quoted(names_[column]));
}

absl::StatusOr<size_t> Sheet::Find(absl::string_view wanted) const {
  wanted = Trim(wanted);
  for (const bool exactly : {true, false}) {
    const auto matches = [&](const std::string& name) {
      return exactly ? name == wanted : absl::EqualsIgnoreCase(name, wanted);
    };
    const auto count = std::count_if(names_.begin(), names_.end(), matches);
    if (count == 1) return std::find_if(names_.begin(), names_.end(), matches) - names_.begin();
    if (count > 1) {
      return Invalid(file().name, " has ", count, " columns named ", Quoted(wanted),
                     "; give its number");
    }
  }
  if (size_t number = 0; absl::SimpleAtoi(wanted, &number) && number >= 1 && number <= columns()) {
    return number - 1;
  }
  return Invalid(file().name, " has no column ", Quoted(wanted), "; ",
                 has_header_
                     ? "it has " + Printable(absl::StrJoin(names_, ", "), 300)
                     : absl::StrCat("it has no header, so give a number from 1 to ", columns()));
}

absl::StatusOr<std::optional<size_t>> Sheet::FindIfNamed(absl::string_view wanted) const {
  if (wanted.empty()) return std::nullopt;
  CJ_ASSIGN_OR_RETURN(const size_t column, Find(wanted));
  return column;
}

}  // namespace crossjoin::cli
