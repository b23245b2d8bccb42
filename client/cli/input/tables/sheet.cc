#include "client/cli/input/tables/sheet.h"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/synchronization/mutex.h"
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
  sheet.FindKinds();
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
  ReserveHuge(rows_, records.size());
  for (; record < records.size(); ++record) {
    const Fields fields = records[record];
    // In a column of colours or of hashtags, rows start as comments do.
    if (absl::StartsWith(fields[0], "#") && grid_.declared.empty() && IsComment(fields) &&
        (fields.size() != width ||
         (!rows_.empty() && CountNumeric(fields) == 0 && CountNumeric(records[rows_.back()]) > 0 &&
          (width == 1 || absl::StartsWith(fields[0], "# "))))) {
      comments.push_back(records.line(record));
      continue;
    }
    if (fields.size() != width &&
        (fields.size() < width || CountFilled(fields.subspan(width)) > 0)) {
      return file().ErrorAt(records.line(record), "this row has ", fields.size(),
                            fields.size() == 1 ? " field" : " fields", " where the others have ",
                            width);
    }
    rows_.push_back(record);
  }
  if (!comments.empty()) {
    notes.push_back(
        absl::StrCat(file().name, ": took line ", comments[0],
                     comments.size() > 1 ? " and its like for comments" : " for a comment"));
  }
  return absl::OkStatus();
}

void Sheet::FindKinds() {
  constexpr size_t kCellsAtOnce = 1 << 17;
  const size_t width = columns();
  tallies_.resize(width);
  ReserveHuge(kinds_, rows_.size() * width);
  kinds_.resize(rows_.size() * width);
  absl::Mutex mutex;
  const tbb::blocked_range<size_t> all(0, rows_.size(), 16 + kCellsAtOnce / (width + 1));
  tbb::parallel_for(all, [&](const tbb::blocked_range<size_t>& some) {
    std::vector<Tally> tallies(width);
    for (size_t row = some.begin(); row < some.end(); ++row) {
      const Fields fields = grid_.records[rows_[row]];
      for (size_t column = 0; column < width; ++column) {
        const absl::string_view text = fields[column];
        const CellKind found = kinds_[row * width + column] = KindOf(text);
        ++tallies[column].kinds[static_cast<size_t>(found)];
        tallies[column].padded +=
            text.size() > 1 && text[0] == '0' && absl::ascii_isdigit(text[1]) ? 1 : 0;
      }
    }
    const absl::MutexLock lock(&mutex);
    for (size_t column = 0; column < width; ++column) {
      Tally& sum = tallies_[column];
      for (size_t at = 0; at < sum.kinds.size(); ++at) sum.kinds[at] += tallies[column].kinds[at];
      sum.padded += tallies[column].padded;
    }
  });
}

size_t Sheet::Count(CellKind kind, size_t column, size_t first) const {
  size_t count = tallies_[column].kinds[static_cast<size_t>(kind)];
  for (size_t row = 0; row < std::min(first_ + first, rows_.size()); ++row) {
    count -= kinds_[row * columns() + column] == kind ? 1 : 0;
  }
  return count;
}

bool Sheet::IsNumericColumn(size_t column, size_t first) const {
  const size_t values = rows() - std::min(first, rows()) - Count(CellKind::kMissing, column, first);
  return values > 0 && values >= 2 * Count(CellKind::kText, column, first);
}

bool Sheet::IsEmptyColumn(size_t column, size_t first) const {
  return Count(CellKind::kMissing, column, first) + first >= rows();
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
  MarkTally tally(grid_.delimiter);
  std::vector<size_t> doubtful;
  for (size_t column = 0; column < columns(); ++column) {
    if (!IsNumericColumn(column)) continue;
    tally.AddSure(Count(CellKind::kWithPoint, column), Count(CellKind::kWithComma, column));
    if (Count(CellKind::kEither, column) > 0) doubtful.push_back(column);
  }
  for (size_t row = 0; row < rows() && !tally.certain() && !doubtful.empty(); ++row) {
    for (const size_t column : doubtful) {
      tally.Add(kind(row, column), cell(row, column), row, column);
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
