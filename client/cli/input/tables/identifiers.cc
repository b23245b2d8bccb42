#include "client/cli/input/tables/identifiers.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "client/cli/input/cells/numerals.h"
#include "client/cli/input/tables/names.h"

namespace crossjoin::cli {
namespace {

constexpr double kNearlyAll = 0.9;

// Such as 02139, or the census tract 060750479.01; but not the bearing 045.5.
bool HasLeadingZero(absl::string_view cell) {
  if (cell.size() < 2 || cell[0] != '0') return false;
  return cell.find_first_not_of("0123456789") >= 5;  // which holds if there are only digits
}

// Numbers under such a name are codes, even if they repeat.
bool NamesCodes(const ColumnName& name) {
  if (name.Has("per by")) return false;
  return name.StartsWith("id fips") ||
         name.EndsWith(
             "id uid uuid gid fid pid objectid rowid userid zip zipcode postcode postal postalcode "
             "plz postleitzahl pincode cep fips geoid zcta statefp countyfp tractce tract sku ean "
             "upc gtin isbn phone telephone ssn") ||
         (name.EndsWith("code") && name.Has("zip post postal area state county country pin"));
}

// Numbers under such a name are identifiers if none repeats.
bool NamesKeys(const ColumnName& name) {
  const bool glued_id = name.words().size() == 1 && absl::EndsWith(name.words()[0], "id") &&
                        !name.Has(
                            "paid unpaid prepaid valid grid acid bid mid aid kid liquid "
                            "fluid solid lipid humid hybrid void centroid covid");
  return glued_id || name.EndsWith("code key ref reference serial") ||
         name.Is(
             "index idx row rownames unnamed no nr invoice order ticket account receipt cheque "
             "transaction customer") ||
         (name.EndsWith("no nr num number index") && name.words().size() == 2 &&
          name.StartsWith("row line invoice order ticket account receipt cheque check transaction "
                          "customer serial item part case record employee student patient store "
                          "sample document ref reference sr s sl"));
}

}  // namespace

double DistinctShare(const Sheet& sheet, size_t column) {
  constexpr size_t kSample = 50'000;
  const size_t rows = std::min(sheet.rows(), kSample);
  absl::flat_hash_set<absl::string_view> seen = {""};
  for (size_t row = 0; row < rows; ++row) seen.insert(sheet.cell(row, column));
  return static_cast<double>(seen.size() - 1) / static_cast<double>(rows);
}

bool IsAllWhole(const Sheet& sheet, size_t column) {
  if (sheet.Count(CellKind::kWhole, column) == sheet.rows()) return true;
  for (size_t row = 0; row < sheet.rows(); ++row) {
    const CellKind kind = sheet.kind(row, column);
    if (kind == CellKind::kWhole || !IsNumeric(kind)) continue;
    if (!absl::EndsWith(sheet.cell(row, column), ".0")) {
      return false;  // as pandas has it among gaps
    }
  }
  return true;
}

std::optional<double> CountsFrom(const Sheet& sheet, size_t column) {
  std::optional<double> start;
  for (size_t row = 0; row < sheet.rows(); ++row) {
    if (sheet.kind(row, column) != CellKind::kWhole) return std::nullopt;
    const std::optional<double> value = ParseNumber(sheet.cell(row, column), '.');
    if (row == 0) start = value;
    if (!start.has_value() || value != *start + static_cast<double>(row)) return std::nullopt;
  }
  return start;
}

bool IsIdentifier(const Sheet& sheet, size_t column) {
  if (!sheet.IsNumericColumn(column)) return false;
  const ColumnName name(sheet.name(column));
  if (NamesCodes(name) && (IsAllWhole(sheet, column) || name.EndsWith("tract geoid"))) return true;
  const bool unnamed_first = sheet.has_header() && column == 0 && sheet.name(0).empty();
  if ((unnamed_first || NamesKeys(name) || absl::EndsWith(sheet.name(column), "#")) &&
      IsAllWhole(sheet, column) && DistinctShare(sheet, column) == 1) {
    return true;
  }
  if (!sheet.MayHaveLeadingZeros(column)) return false;
  // A column of decimals that are padded to one width is no list of codes.
  bool zeros = false;
  for (size_t row = 0; row < sheet.rows(); ++row) {
    const absl::string_view cell = sheet.cell(row, column);
    zeros |= HasLeadingZero(cell);
    if (sheet.kind(row, column) != CellKind::kWhole && IsNumeric(sheet.kind(row, column)) &&
        cell.find_first_not_of("0123456789") < 5) {
      return false;
    }
  }
  return zeros;
}

bool HoldsNames(const Sheet& sheet, size_t column) {
  const ColumnName name(sheet.name(column));
  if (NamesCodes(name)) return true;
  const double distinct = DistinctShare(sheet, column);
  constexpr size_t kFewRows = 20;
  return distinct == 1 || (distinct >= kNearlyAll && sheet.rows() >= kFewRows) ||
         (name.EndsWith("name") && distinct > 0.5);
}

std::optional<size_t> NameColumn(const Sheet& sheet, const std::vector<size_t>& data) {
  std::optional<size_t> text;  // with the most different values
  double most =
      sheet.rows() > 1 ? 1 / static_cast<double>(sheet.rows()) : 0;  // one value names nothing
  for (size_t column = 0; column < sheet.columns() && most < 1; ++column) {
    if (sheet.IsNumericColumn(column) || sheet.IsEmptyColumn(column)) continue;
    const double distinct = DistinctShare(sheet, column);
    const bool is_data = std::find(data.begin(), data.end(), column) != data.end();
    if (distinct > most && (!is_data || distinct == 1)) {
      text = column;
      most = distinct;
    }
  }
  for (size_t column = 0; column < sheet.columns() && most < 1; ++column) {
    if (!IsIdentifier(sheet, column)) continue;
    // A mere count adds little to the row number.
    const std::optional<double> start = CountsFrom(sheet, column);
    if (start == 0 || (start == 1 && most >= kNearlyAll)) continue;
    if (DistinctShare(sheet, column) == 1) return column;
  }
  return text;
}

}  // namespace crossjoin::cli
