// A table as people save it: rows of one width, with a header perhaps, below any title, and with
// one decimal mark.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "client/cli/input/cells/decimal_mark.h"
#include "client/cli/input/grids/grid.h"

namespace crossjoin::cli {

class Sheet {
 public:
  // Says whether row 0 names the columns. It is asked unless the options or the format say.
  using HeaderRule = absl::FunctionRef<absl::StatusOr<bool>(const Sheet&)>;

  // `file` has been through Prepare.
  static absl::StatusOr<Sheet> Parse(InputFile file, const SheetOptions& options, Notes& notes);
  static absl::StatusOr<Sheet> Of(Grid grid, const SheetOptions& options, HeaderRule has_header,
                                  Notes& notes);

  const InputFile& file() const { return *grid_.file; }
  size_t rows() const { return rows_.size() - first_; }
  size_t columns() const { return names_.size(); }
  bool has_header() const { return has_header_; }
  char decimal_mark() const { return decimal_mark_; }

  // Empty without a header.
  const std::string& name(size_t column) const { return names_[column]; }
  size_t line(size_t row) const { return grid_.records.line(rows_[first_ + row]); }
  absl::string_view cell(size_t row, size_t column) const {
    return grid_.records[rows_[first_ + row]][column];
  }
  CellKind kind(size_t row, size_t column) const {
    return kinds_[(first_ + row) * columns() + column];
  }

  size_t Count(CellKind kind, size_t column, size_t first = 0) const;

  // Whether some cell starts with a zero and another digit.
  bool MayHaveLeadingZeros(size_t column) const { return tallies_[column].padded > 0; }

  // Whether it has numbers, and they are at least half of its values, from row `first` on.
  bool IsNumericColumn(size_t column, size_t first = 0) const;
  bool IsEmptyColumn(size_t column, size_t first = 0) const;

  // By the file's own account, even if they are numbers.
  bool DeclaresCategories(size_t column) const {
    return !grid_.declared.empty() && grid_.declared[column];
  }

  // The decimal mark of a column whose numbers have units that make them look like text.
  absl::StatusOr<char> MarkAmongUnits(size_t column) const;

  // Such as `column "price"` or `column 3`.
  std::string Describe(size_t column) const;

  // By its name, in any case if that is unique; or else by its number from 1.
  absl::StatusOr<size_t> Find(absl::string_view wanted) const;

  // None for an empty name.
  absl::StatusOr<std::optional<size_t>> FindIfNamed(absl::string_view wanted) const;

  template <typename... Pieces>
  absl::Status ErrorAt(size_t row, size_t column, const Pieces&... pieces) const {
    return Invalid(file().name, " line ", line(row), ", ", Describe(column), ": ", pieces...);
  }

 private:
  // Of the cells in one column.
  struct Tally {
    std::array<size_t, static_cast<size_t>(CellKind::kText) + 1> kinds{};
    size_t padded = 0;
  };

  explicit Sheet(Grid grid) : grid_(std::move(grid)) {}

  absl::StatusOr<size_t> SkipTitle(const SheetOptions& options, Notes& notes) const;
  absl::Status FindRows(size_t record, Notes& notes);
  void FindKinds();
  void TakeHeader();
  absl::Status FindDecimalMark(const SheetOptions& options);
  absl::StatusOr<char> MarkOf(const MarkTally& tally) const;

  Grid grid_;
  std::vector<uint32_t> rows_;  // positions in the records
  size_t first_ = 0;            // of those, after the header
  std::vector<CellKind> kinds_;
  std::vector<Tally> tallies_;  // of each column, with its header
  std::vector<std::string> names_;
  bool has_header_ = false;
  char decimal_mark_ = '.';
  bool mark_is_certain_ = true;
};

}  // namespace crossjoin::cli
