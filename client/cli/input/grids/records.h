// Rows of cells, which may differ in length, and the line that each starts on.
#pragma once

#include <cstdint>
#include <list>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "client/cli/input/bytes/text.h"
#include "kernels/huge_pages.h"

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

  void Reserve(size_t records, size_t fields) {
    ReserveHuge(rows_, records);
    ReserveHuge(parts_.back(), fields);
  }
  void Add(absl::string_view field) { parts_.back().push_back(field); }

  // A record with only empty fields is left out.
  void EndRecord(size_t line);

  // Takes the records that follow these.
  void Append(Records later);

  // Leaves no records, and returns the old ones, whose text this goes on keeping.
  Records Restart();

  // Fails if the cells, or the records, are more than a reader may take.
  absl::Status CheckSize(const InputFile& file, size_t most_rows) const;

  size_t size() const { return rows_.size(); }
  size_t line(size_t record) const { return rows_[record].line; }
  Fields operator[](size_t record) const {
    const Row& row = rows_[record];
    return {parts_[row.part].data() + row.first, row.width};
  }

  // The commonest number of fields; among equals, that of the later records.
  size_t UsualWidth() const;

 private:
  struct Row {
    uint32_t part;
    uint32_t first;
    uint32_t width;
    uint32_t line;
  };

  std::vector<std::vector<absl::string_view>> parts_{1};  // of the fields
  size_t ended_ = 0;                                      // of the last part's fields
  size_t cells_ = 0;
  std::vector<Row> rows_;
  std::list<std::string> kept_;  // chunks that never move
};

// Leaves room for titles and comments.
inline size_t MostRecords(size_t most_rows) { return most_rows + 10'000; }

absl::Status TooManyRows(const InputFile& file, size_t most_rows);
absl::Status TooManyCells(const InputFile& file);

size_t CountFilled(Fields fields);
size_t CountNumeric(Fields fields);

}  // namespace crossjoin::cli
