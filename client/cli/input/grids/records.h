// Rows of cells, which may differ in length, and the line that each starts on.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "client/cli/input/bytes/text.h"

namespace crossjoin::cli {

inline constexpr size_t kMaxCells = 150'000'000;

using Fields = absl::Span<const absl::string_view>;

// Fields view text that outlives this, or that it keeps.
class Records {
 public:
  Records() = default;
  Records(Records&&) = default;
  Records& operator=(Records&&) = default;

  // A lasting copy.
  absl::string_view Keep(absl::string_view text);

  void Reserve(size_t fields) { fields_.reserve(fields); }
  void Add(absl::string_view field) { fields_.push_back(field); }

  // A record with only empty fields is left out.
  void EndRecord(size_t line);

  // Leaves no records, and returns the old ones, whose text this goes on keeping.
  Records Restart();

  // Fails if the cells, or the records, are more than a reader may take.
  absl::Status CheckSize(const InputFile& file, size_t most_rows) const;

  size_t size() const { return lines_.size(); }
  size_t cells() const { return fields_.size(); }
  size_t line(size_t record) const { return lines_[record]; }
  Fields operator[](size_t record) const {
    return absl::MakeSpan(fields_).subspan(starts_[record], starts_[record + 1] - starts_[record]);
  }

  // The commonest number of fields; among equals, that of the later records.
  size_t UsualWidth() const;

 private:
  std::vector<absl::string_view> fields_;
  std::vector<uint32_t> starts_ = {0};
  std::vector<uint32_t> lines_;
  std::deque<std::string> kept_;  // chunks that never move
};

// Leaves room for titles and comments.
inline size_t MostRecords(size_t most_rows) { return most_rows + 10'000; }

absl::Status TooManyRows(const InputFile& file, size_t most_rows);
absl::Status TooManyCells(const InputFile& file);

size_t CountFilled(Fields fields);
size_t CountNumeric(Fields fields);

}  // namespace crossjoin::cli
