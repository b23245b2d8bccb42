#include "client/cli/input/tables/values.h"

#include <utf8proc.h>

#include <tbb/parallel_for.h>
#include <cstdlib>
#include <memory>

#include <cmath>

#include "client/cli/input/cells/numerals.h"

namespace crossjoin::cli {

absl::Status NumberColumn::Read(size_t row, double& value) {
  std::optional<double> number = ParseNumber(sheet_.cell(row, column_), mark_);
  if (!number.has_value()) {
    std::string decimal;
    CJ_RETURN_IF_ERROR(ReadAmount(row, decimal));
    number = ParseNumber(decimal, '.');
    if (!number.has_value()) return NotANumber(row);
  }
  value = *number;
  return absl::OkStatus();
}

absl::Status NumberColumn::Read(size_t row, std::string& decimal) {
  return ToPlainNumber(sheet_.cell(row, column_), mark_, decimal) ? absl::OkStatus()
                                                                  : ReadAmount(row, decimal);
}

absl::Status NumberColumn::ReadAmount(size_t row, std::string& decimal) {
  const absl::string_view cell = sheet_.cell(row, column_);
  const std::optional<Amount> amount = Amount::Parse(cell);
  // Among plain numbers, 12x is a slip and not twelve of something.
  if (!amount.has_value() || (!amount->HasSureUnit() && sheet_.IsNumericColumn(column_))) {
    return NotANumber(row);
  }
  const auto note = [&](const auto&... pieces) {
    notes_.emplace_back(sheet_.ErrorAt(row, column_, "read ", Quoted(cell), pieces...).message());
  };
  if (unit_.empty() && !amount->unit.empty()) {
    unit_ = amount->unit;
    note(" and the rest in units of ", Printable(unit_));
    if (!sheet_.IsNumericColumn(column_)) {
      CJ_ASSIGN_OR_RETURN(mark_, sheet_.MarkAmongUnits(column_));
    }
  }
  if (!amount->unit.empty() && amount->unit != unit_) {
    return sheet_.ErrorAt(row, column_, Quoted(cell), " is not in ", Printable(unit_),
                          ", as the values above it are; give them all in one unit");
  }
  if (amount->accounting && !std::exchange(noted_accounting_, true)) {
    note(" and its like as negative");
  }
  return ToPlainNumber(amount->number, mark_, decimal) ? absl::OkStatus() : NotANumber(row);
}

absl::Status NumberColumn::NotANumber(size_t row) const {
  const absl::string_view cell = sheet_.cell(row, column_);
  const CellKind kind = sheet_.kind(row, column_);
  if (IsSpreadsheetError(cell)) {
    return sheet_.ErrorAt(row, column_, Quoted(cell), " is a spreadsheet's error; fix its formula");
  }
  const CellKind other_mark = mark_ == '.' ? CellKind::kWithComma : CellKind::kWithPoint;
  return sheet_.ErrorAt(row, column_, Quoted(cell),
                        kind == other_mark ? " does not have the decimal mark of the other numbers"
                        : IsNumeric(kind)  ? " is not a plain, finite number"
                                           : " is not a number",
                        "; fix it, or choose other columns");
}

bool HasOneUnit(const Sheet& sheet, size_t column) {
  std::string unit;
  for (size_t row = 0; row < sheet.rows(); ++row) {
    if (sheet.kind(row, column) != CellKind::kText) continue;
    const absl::string_view cell = sheet.cell(row, column);
    const std::optional<Amount> amount = Amount::Parse(cell);
    if (!amount.has_value() || (!unit.empty() && amount->unit != unit)) return false;
    // 4G and 5G are names.
    if (amount->unit.size() == 1 && !absl::StrContains(cell, ' ')) return false;
    unit = amount->unit;
  }
  return !unit.empty();
}

absl::Status WordAmongFeatures(const Sheet& sheet, size_t row, size_t column) {
  return sheet.ErrorAt(row, column, Quoted(sheet.cell(row, column)),
                       " is not a number; fix it, or pass --categorical ", column + 1,
                       " if the column holds categories");
}

std::optional<bool> AsFlag(absl::string_view cell) {
  for (const auto& [yes, no] :
       {std::pair("yes", "no"), {"true", "false"}, {"y", "n"}, {"t", "f"}}) {
    if (absl::EqualsIgnoreCase(cell, yes)) return true;
    if (absl::EqualsIgnoreCase(cell, no)) return false;
  }
  return std::nullopt;
}

Matrix PlainNumbers(const Sheet& sheet, const std::vector<size_t>& rows,
                    const std::vector<size_t>& columns) {
  constexpr size_t kCellsAtOnce = 1 << 16;
  Matrix matrix{rows.size(), columns.size(), {}};
  ReserveHuge(matrix.values, rows.size() * columns.size());
  matrix.values.resize(rows.size() * columns.size());
  const tbb::blocked_range<size_t> all(0, rows.size(), 1 + kCellsAtOnce / (columns.size() + 1));
  tbb::parallel_for(all, [&](const tbb::blocked_range<size_t>& some) {
    double* value = &matrix.values[some.begin() * columns.size()];
    for (size_t at = some.begin(); at < some.end(); ++at) {
      for (const size_t column : columns) {
        *value++ =
            IsNumeric(sheet.kind(rows[at], column))
                ? ParseNumber(sheet.cell(rows[at], column), sheet.decimal_mark()).value_or(NAN)
                : NAN;
      }
    }
  });
  return matrix;
}

absl::StatusOr<Matrix> ReadNumbers(const Sheet& sheet, const std::vector<size_t>& rows,
                                   const std::vector<size_t>& columns, Notes& notes) {
  std::vector<NumberColumn> readers;
  for (const size_t column : columns) readers.emplace_back(sheet, column, notes);
  Matrix matrix = PlainNumbers(sheet, rows, columns);
  CJ_RETURN_IF_ERROR(FillNans(
      matrix, [&](size_t i, size_t j, double& value) { return readers[j].Read(rows[i], value); }));
  return matrix;
}

absl::StatusOr<std::vector<std::string>> ReadDecimals(const Sheet& sheet,
                                                      const std::vector<size_t>& rows,
                                                      size_t column, Notes& notes) {
  NumberColumn reader(sheet, column, notes);
  std::vector<std::string> decimals;
  decimals.reserve(rows.size());
  for (const size_t row : rows) CJ_RETURN_IF_ERROR(reader.Read(row, decimals.emplace_back()));
  return decimals;
}

std::vector<std::string> CellsOf(const Sheet& sheet, size_t column, size_t first_row) {
  std::vector<std::string> cells;
  for (size_t row = first_row; row < sheet.rows(); ++row) {
    cells.emplace_back(sheet.cell(row, column));
  }
  return cells;
}

uint32_t Categories::CodeOf(absl::string_view text) {
  const auto [entry, fresh] = codes_.try_emplace(text, names_.size());
  if (fresh) names_.emplace_back(text);
  return entry->second;
}

std::string NearTwins(const std::vector<std::string>& names) {
  const auto skeleton = [](const std::string& name) {
    const std::unique_ptr<uint8_t, decltype(&std::free)> folded(
        utf8proc_NFKC_Casefold(reinterpret_cast<const uint8_t*>(name.c_str())), std::free);
    const char* text = folded != nullptr ? reinterpret_cast<char*>(folded.get()) : name.c_str();
    return std::string(absl::StripSuffix(text, "."));
  };
  absl::flat_hash_map<std::string, absl::string_view> spellings;
  for (const std::string& name : names) {
    const auto [first, fresh] = spellings.try_emplace(skeleton(name), name);
    if (fresh) continue;
    return absl::StrCat(Quoted(first->second), " and ", Quoted(name),
                        " differ only in case or form, but count as two");
  }
  return "";
}

}  // namespace crossjoin::cli
