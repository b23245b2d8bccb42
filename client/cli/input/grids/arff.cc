#include "client/cli/input/grids/arff.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace crossjoin::cli {
namespace {

bool IsBlankOrComment(absl::string_view line) { return line.empty() || line[0] == '%'; }

bool TakeKeyword(absl::string_view& line, absl::string_view keyword) {
  if (!absl::StartsWithIgnoreCase(line, keyword)) return false;
  line = Trim(line.substr(keyword.size()));
  return true;
}

class ArffReader {
 public:
  explicit ArffReader(Grid& grid) : grid_(grid) {}

  absl::Status Read(size_t most_rows) {
    bool in_data = false;
    for (const absl::string_view text : absl::StrSplit(grid_.file->bytes, '\n')) {
      ++line_;
      rest_ = Trim(text);
      if (IsBlankOrComment(rest_)) continue;
      if (in_data) {
        CJ_RETURN_IF_ERROR(absl::ConsumePrefix(&rest_, "{") ? ReadSparseRow() : ReadDenseRow());
        grid_.records.EndRecord(line_);
        CJ_RETURN_IF_ERROR(grid_.records.CheckSize(*grid_.file, most_rows));
      } else if (TakeKeyword(rest_, "@attribute")) {
        CJ_RETURN_IF_ERROR(ReadAttribute());
      } else if (TakeKeyword(rest_, "@data") && !zeros_.empty() && IsBlankOrComment(rest_)) {
        grid_.records.EndRecord(line_);
        in_data = true;
      } else if (!TakeKeyword(rest_, "@relation")) {
        return Error("expected @attribute lines, and then @data on a line of its own");
      }
    }
    return in_data ? absl::OkStatus() : Invalid(grid_.file->name, " has no @data line");
  }

 private:
  template <typename... Pieces>
  absl::Status Error(const Pieces&... pieces) const {
    return grid_.file->ErrorAt(line_, pieces...);
  }

  // A value that is quoted, or runs to one of `ends`.
  absl::StatusOr<absl::string_view> TakeValue(absl::string_view ends) {
    rest_ = Trim(rest_);
    if (!absl::StartsWith(rest_, "'") && !absl::StartsWith(rest_, "\"")) {
      const absl::string_view value = rest_.substr(0, rest_.find_first_of(ends));
      rest_ = Trim(rest_.substr(value.size()));
      return Trim(value);
    }
    std::string value;
    size_t at = 1;
    for (; at < rest_.size() && rest_[at] != rest_[0]; ++at) {
      const bool escaped = rest_[at] == '\\' && at + 1 < rest_.size();
      at += escaped ? 1 : 0;
      value += escaped && rest_[at] == 'n' ? '\n' : escaped && rest_[at] == 't' ? '\t' : rest_[at];
    }
    if (at == rest_.size()) return Error("a quote opens here and never closes");
    rest_ = Trim(rest_.substr(at + 1));
    return grid_.records.Keep(Trim(value));
  }

  absl::Status ReadAttribute() {
    CJ_ASSIGN_OR_RETURN(const absl::string_view name, TakeValue(" \t{"));
    absl::string_view zero = "0";
    bool categories = true;
    if (absl::ConsumePrefix(&rest_, "{")) {
      CJ_ASSIGN_OR_RETURN(zero, TakeValue(",}"));
    } else if (TakeKeyword(rest_, "numeric") || TakeKeyword(rest_, "real") ||
               TakeKeyword(rest_, "integer")) {
      categories = false;
    } else if (!TakeKeyword(rest_, "string") && !TakeKeyword(rest_, "date")) {
      return Error("the type of ", Quoted(name), " is not numeric, nominal, string or date");
    }
    if (name.empty()) return Error("this attribute has no name");
    grid_.records.Add(name);
    grid_.declared.push_back(categories);
    zeros_.push_back(zero);
    return absl::OkStatus();
  }

  absl::Status ReadDenseRow() {
    // With no comma on the line, blanks separate the values.
    const char* const ends = absl::StrContains(rest_, ',') ? ",\t%" : " \t%";
    size_t values = 0;
    for (; !IsBlankOrComment(rest_) && rest_[0] != '{'; ++values) {
      CJ_ASSIGN_OR_RETURN(const absl::string_view value, TakeValue(ends));
      grid_.records.Add(value.empty() ? "?" : value);
      if (absl::ConsumePrefix(&rest_, ",")) rest_ = Trim(rest_);
    }
    if (values == zeros_.size()) return EndRow();
    return Error("this row has ", values, " values for ", zeros_.size(), " attributes");
  }

  // {index value, ...}; the others are 0, or the first of their categories.
  absl::Status ReadSparseRow() {
    std::vector<absl::string_view> values = zeros_;
    for (rest_ = Trim(rest_); !absl::ConsumePrefix(&rest_, "}"); absl::ConsumePrefix(&rest_, ",")) {
      CJ_ASSIGN_OR_RETURN(const absl::string_view number, TakeValue(" \t"));
      size_t index = 0;
      if (!absl::SimpleAtoi(number, &index) || index >= values.size()) {
        return Error(Quoted(number), " is not the index of an attribute");
      }
      CJ_ASSIGN_OR_RETURN(values[index], TakeValue(",}"));
    }
    for (const absl::string_view value : values) grid_.records.Add(value.empty() ? "?" : value);
    return EndRow();
  }

  absl::Status EndRow() const {
    if (IsBlankOrComment(Trim(rest_))) return absl::OkStatus();
    return Error(Quoted(rest_), " follows the values; give a row's weight as an attribute");
  }

  Grid& grid_;
  size_t line_ = 0;
  absl::string_view rest_;
  std::vector<absl::string_view> zeros_;  // of each attribute
};

}  // namespace

bool IsArff(const InputFile& file) {
  for (const absl::string_view text : absl::StrSplit(file.bytes, '\n')) {
    absl::string_view line = Trim(text);
    if (IsBlankOrComment(line)) continue;
    return TakeKeyword(line, "@relation") || TakeKeyword(line, "@attribute");
  }
  return false;
}

absl::Status ReadArff(const SheetOptions& options, Grid& grid) {
  return ArffReader(grid).Read(options.most_rows);
}

}  // namespace crossjoin::cli
