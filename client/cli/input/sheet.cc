#include "client/cli/input/sheet.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"

namespace crossjoin::cli {
namespace {

using Fields = absl::Span<const absl::string_view>;

size_t CountFilled(Fields fields) {
  return std::count_if(fields.begin(), fields.end(),
                       [](absl::string_view field) { return !field.empty(); });
}

size_t CountNumeric(Fields fields) {
  return std::count_if(fields.begin(), fields.end(),
                       [](absl::string_view field) { return IsNumeric(KindOf(field)); });
}

bool IsComment(Fields fields) {
  return absl::StartsWith(fields[0], "#") && KindOf(fields[0]) == CellKind::kText;
}

// Whether a record at the top stands above the table. `next` is the record after it.
bool IsTitle(Fields fields, Fields next, size_t width, bool gap_follows) {
  if (KindOf(fields[0]) != CellKind::kText) return false;
  const bool names_follow = CountNumeric(next) == 0;
  if (width == 1) {
    return fields.size() > 1 || IsComment(fields) ||
           (names_follow && (gap_follows || absl::StrContains(fields[0], ' ')));
  }
  // A record that is nearly as wide as the table, with data after it, is a header or a ragged row.
  if (fields.size() != width) {
    return names_follow || CountFilled(fields) == 1 || IsComment(fields) || next.size() != width;
  }
  return names_follow && (2 * CountFilled(fields) <= width || gap_follows || IsComment(fields));
}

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
  return delimiter != '\0' ? delimiter : Records::Sniff(file, text);
}

}  // namespace

absl::StatusOr<Sheet> Sheet::Parse(InputFile file, const SheetOptions& options, Notes& notes) {
  Sheet sheet;
  sheet.file_ = std::make_unique<InputFile>(std::move(file));
  absl::string_view text = sheet.file_->bytes;
  size_t line = 1;
  for (; line <= options.skip_lines && !text.empty(); ++line) {
    text.remove_prefix(std::min(text.size() - 1, text.find('\n')) + 1);
  }
  CJ_ASSIGN_OR_RETURN(const char delimiter,
                      ChooseDelimiter(*sheet.file_, options.delimiter, text, line));
  CJ_ASSIGN_OR_RETURN(sheet.records_, Records::Split(*sheet.file_, text, line, delimiter));
  CJ_RETURN_IF_ERROR(sheet.FindRows(options, delimiter, notes));

  bool header = options.header == "yes";
  if (options.header.empty() && !sheet.has_header_ && sheet.rows() > 0) {
    CJ_ASSIGN_OR_RETURN(header, sheet.FirstRowIsHeader());
  }
  if (header && !sheet.has_header_ && sheet.rows() > 0) sheet.TakeHeader();
  if (options.decimal.empty()) {
    CJ_RETURN_IF_ERROR(sheet.FindDecimalMark(delimiter));
  } else {
    sheet.decimal_mark_ = options.decimal == "comma" ? ',' : '.';
  }
  return sheet;
}

absl::Status Sheet::FindRows(const SheetOptions& options, char delimiter, Notes& notes) {
  const size_t width = records_.UsualWidth();
  names_.resize(width);
  size_t record = 0;
  while (record + 1 < records_.size() &&
         IsTitle(records_[record], records_[record + 1], width,
                 records_.line(record + 1) > records_.line(record) + 1)) {
    ++record;
  }
  if (record > 0) {
    const Fields first = records_[record];
    if (options.delimiter.empty() && delimiter == ',' && width == 2 &&
        records_[record - 1].size() == 1 && !IsComment(records_[record - 1]) &&
        KindOf(absl::StrJoin(first, ",")) != CellKind::kText) {
      return file_->ErrorAt(
          records_.line(record),
          "this may be two columns under a title, or one with "
          "decimal commas; pass --delimiter , for the first or --delimiter ';' for the second");
    }
    notes.push_back(absl::StrCat(file_->name, ": took the text above line ", records_.line(record),
                                 " for a title"));
  }
  // R leaves the column of row names out of its header.
  if (record + 1 < records_.size() && records_[record].size() + 1 == width &&
      CountNumeric(records_[record]) == 0 && options.header != "no") {
    const bool trailing_delimiter = records_[record + 1].back().empty();
    std::transform(records_[record].begin(), records_[record].end(),
                   names_.begin() + (trailing_delimiter ? 0 : 1),
                   [](absl::string_view name) { return std::string(name); });
    has_header_ = true;
    ++record;
  }
  for (; record < records_.size(); ++record) {
    const Fields fields = records_[record];
    if (IsComment(fields) &&
        (fields.size() != width || (!rows_.empty() && CountNumeric(fields) == 0))) {
      continue;
    }
    if (fields.size() < width || CountFilled(fields.subspan(width)) > 0) {
      return file_->ErrorAt(records_.line(record), "this row has ", fields.size(),
                            fields.size() == 1 ? " field" : " fields", " where the others have ",
                            width);
    }
    rows_.push_back(record);
    for (size_t column = 0; column < width; ++column) kinds_.push_back(KindOf(fields[column]));
  }
  return absl::OkStatus();
}

bool Sheet::IsNumericColumn(size_t column, size_t first) const {
  size_t numbers = 0;
  size_t words = 0;
  for (size_t row = first; row < rows(); ++row) {
    numbers += IsNumeric(kind(row, column)) ? 1 : 0;
    words += kind(row, column) == CellKind::kText ? 1 : 0;
  }
  return numbers > 0 && numbers >= words;
}

absl::StatusOr<bool> Sheet::FirstRowIsHeader() const {
  std::vector<size_t> numeric;   // the columns of numbers whose first cell is one too
  std::optional<size_t> worded;  // one whose first cell is a word
  for (size_t column = 0; column < columns(); ++column) {
    if (rows() > 1 && !IsNumericColumn(column, 1)) continue;
    if (IsNumeric(kind(0, column))) numeric.push_back(column);
    if (kind(0, column) == CellKind::kText) worded = column;
  }
  if (numeric.empty()) return worded.has_value();
  if (rows() == 1) return false;

  // Column names can be numbers: pandas counts them from 0, and reports head them with years.
  const auto value = [&](size_t row, size_t i) {
    return ParseNumber(cell(row, numeric[i]), '.').value_or(-1);
  };
  bool consecutive = numeric.size() > 1;
  bool fractions_below = true;
  for (size_t i = 0; i < numeric.size(); ++i) {
    consecutive &= kind(0, numeric[i]) == CellKind::kWhole &&
                   value(0, i) == value(0, 0) + static_cast<double>(i);
    for (size_t row = 1; row < rows() && fractions_below; ++row) {
      fractions_below = kind(row, numeric[i]) != CellKind::kWhole;
    }
  }
  const bool counted =
      value(0, 0) == 0 && (fractions_below || (numeric[0] == 1 && cell(0, 0).empty()));
  const bool years =
      value(0, 0) >= 1900 && value(0, 0) <= 2100 && std::abs(value(1, 0) - value(0, 0)) > 200;
  if (consecutive && (counted || years)) return true;
  if (!worded.has_value()) return false;
  return ErrorAt(0, *worded, Quoted(cell(0, *worded)),
                 " is not a number, though others in its row are; fix it, or pass --header yes if "
                 "the row names the columns");
}

void Sheet::TakeHeader() {
  for (size_t column = 0; column < columns(); ++column) {
    names_[column] = std::string(cell(0, column));
  }
  if (absl::StartsWith(names_[0], "# ")) names_[0].erase(0, 2);  // as NumPy writes it
  rows_.erase(rows_.begin());
  kinds_.erase(kinds_.begin(), kinds_.begin() + static_cast<ptrdiff_t>(columns()));
  has_header_ = true;
}

absl::Status Sheet::FindDecimalMark(char delimiter) {
  size_t points = 0;
  size_t commas = 0;
  std::optional<std::pair<size_t, size_t>> doubtful;
  for (size_t column = 0; column < columns(); ++column) {
    if (!IsNumericColumn(column)) continue;
    for (size_t row = 0; row < rows(); ++row) {
      const bool either = kind(row, column) == CellKind::kEither;
      // Points that group thousands come with semicolons.
      const bool plain_point =
          either && delimiter != ';' && absl::StrContains(cell(row, column), '.');
      points += kind(row, column) == CellKind::kWithPoint ? 1 : 0;
      commas += kind(row, column) == CellKind::kWithComma ? 1 : 0;
      if (either && !plain_point && !doubtful.has_value()) doubtful = {row, column};
    }
  }
  decimal_mark_ = commas > points ? ',' : '.';
  if (points + commas > 0 || !doubtful.has_value()) return absl::OkStatus();
  const auto [row, column] = *doubtful;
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
      return Invalid(file_->name, " has ", count, " columns named ", Quoted(wanted),
                     "; give its number");
    }
  }
  if (size_t number = 0; absl::SimpleAtoi(wanted, &number) && number >= 1 && number <= columns()) {
    return number - 1;
  }
  return Invalid(file_->name, " has no column ", Quoted(wanted), "; ",
                 has_header_
                     ? "it has " + Printable(absl::StrJoin(names_, ", "), 300)
                     : absl::StrCat("it has no header, so give a number from 1 to ", columns()));
}

}  // namespace crossjoin::cli
