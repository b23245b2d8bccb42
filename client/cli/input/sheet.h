// A CSV or TSV file as people save them: finds its delimiter, its header below any title, and its
// decimal mark. Where it cannot tell, it fails and names the flag that settles the matter.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/numerals.h"
#include "client/cli/input/records.h"

namespace crossjoin::cli {

// Empty strings leave the choice to the reader.
struct SheetOptions {
  std::string encoding;
  std::string delimiter;  // one character, "tab" or "space"
  std::string decimal;    // "point" or "comma"
  std::string header;     // "yes" or "no"
  uint32_t skip_lines = 0;
};

class Sheet {
 public:
  // `file` is decoded text.
  static absl::StatusOr<Sheet> Parse(InputFile file, const SheetOptions& options, Notes& notes);

  const InputFile& file() const { return *file_; }
  size_t rows() const { return rows_.size(); }
  size_t columns() const { return names_.size(); }
  bool has_header() const { return has_header_; }
  char decimal_mark() const { return decimal_mark_; }

  // Empty without a header.
  const std::string& name(size_t column) const { return names_[column]; }
  size_t line(size_t row) const { return records_.line(rows_[row]); }
  absl::string_view cell(size_t row, size_t column) const {
    const auto fields = records_[rows_[row]];
    return column < fields.size() ? fields[column] : "";
  }
  CellKind kind(size_t row, size_t column) const { return kinds_[row * columns() + column]; }

  // Whether at least half of its values are numbers, from row `first` on.
  bool IsNumericColumn(size_t column, size_t first = 0) const;

  // Such as `column "price"` or `column 3`.
  std::string Describe(size_t column) const;

  // By its name, in any case if that is unique; or else by its number from 1.
  absl::StatusOr<size_t> Find(absl::string_view wanted) const;

  template <typename... Pieces>
  absl::Status ErrorAt(size_t row, size_t column, const Pieces&... pieces) const {
    return Invalid(file_->name, " line ", line(row), ", ", Describe(column), ": ", pieces...);
  }

 private:
  Sheet() = default;

  absl::Status FindRows(const SheetOptions& options, char delimiter, Notes& notes);
  absl::StatusOr<bool> FirstRowIsHeader() const;
  void TakeHeader();
  absl::Status FindDecimalMark(char delimiter);

  std::unique_ptr<InputFile> file_;  // the fields view it
  Records records_;
  std::vector<uint32_t> rows_;  // positions in `records_`
  std::vector<CellKind> kinds_;
  std::vector<std::string> names_;
  bool has_header_ = false;
  char decimal_mark_ = '.';
};

}  // namespace crossjoin::cli
