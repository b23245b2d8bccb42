// Delimited text, split into records of trimmed fields. Quotes work as in RFC 4180.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "client/cli/input/text_file.h"

namespace crossjoin::cli {

// Fields view the text, which outlives this.
class Records {
 public:
  // A space stands for any run of spaces and tabs. Records with only empty fields are left out.
  // `text` is the end of the file, from line `first_line`.
  static absl::StatusOr<Records> Split(const InputFile& file, absl::string_view text,
                                       size_t first_line, char delimiter,
                                       size_t most_records = SIZE_MAX);

  // The delimiter that cuts most records into the same number of fields; a comma if none does.
  static char Sniff(const InputFile& file, absl::string_view text);

  size_t size() const { return lines_.size(); }
  size_t line(size_t record) const { return lines_[record]; }
  absl::Span<const absl::string_view> operator[](size_t record) const {
    return absl::MakeSpan(fields_).subspan(starts_[record], starts_[record + 1] - starts_[record]);
  }

  // The commonest number of fields; among equals, that of the later records.
  size_t UsualWidth() const;

 private:
  bool TakeQuoted(absl::string_view& rest, size_t& line);

  std::vector<absl::string_view> fields_;
  std::vector<uint32_t> starts_ = {0};
  std::vector<uint32_t> lines_;
  std::deque<std::string> unescaped_;  // the fields that had doubled quotes
};

}  // namespace crossjoin::cli
