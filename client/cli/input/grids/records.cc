#include "client/cli/input/grids/records.h"

#include <algorithm>
#include <map>
#include <utility>

#include "client/cli/input/cells/cell_kind.h"

namespace crossjoin::cli {

absl::string_view Records::Keep(absl::string_view text) {
  constexpr size_t kChunkBytes = 1 << 16;
  if (kept_.empty() || kept_.back().size() + text.size() > kept_.back().capacity()) {
    kept_.emplace_back().reserve(std::max(kChunkBytes, text.size()));
  }
  std::string& chunk = kept_.back().append(text.data(), text.size());
  return {chunk.data() + chunk.size() - text.size(), text.size()};
}

void Records::EndRecord(size_t line) {
  if (std::all_of(fields_.begin() + starts_.back(), fields_.end(),
                  [](absl::string_view field) { return field.empty(); })) {
    fields_.resize(starts_.back());
  } else {
    starts_.push_back(fields_.size());
    lines_.push_back(line);
  }
}

Records Records::Restart() {
  Records old = std::exchange(*this, {});
  std::swap(kept_, old.kept_);
  return old;
}

absl::Status Records::CheckSize(const InputFile& file, size_t most_rows) const {
  if (fields_.size() > kMaxCells) return TooManyCells(file);
  return size() > MostRecords(most_rows) ? TooManyRows(file, most_rows) : absl::OkStatus();
}

size_t Records::UsualWidth() const {
  std::map<size_t, size_t> counts;
  size_t usual = 0;
  for (size_t record = 0; record < size(); ++record) {
    const size_t width = (*this)[record].size();
    if (++counts[width] >= counts[usual]) usual = width;
  }
  return usual;
}

absl::Status TooManyRows(const InputFile& file, size_t most_rows) {
  return Invalid(file.name, " has more than the limit of ", most_rows, " rows");
}

absl::Status TooManyCells(const InputFile& file) {
  return Invalid(file.name, " has more than the limit of ", kMaxCells, " cells");
}

size_t CountFilled(Fields fields) {
  return std::count_if(fields.begin(), fields.end(),
                       [](absl::string_view field) { return !field.empty(); });
}

size_t CountNumeric(Fields fields) {
  return std::count_if(fields.begin(), fields.end(),
                       [](absl::string_view field) { return IsNumeric(KindOf(field)); });
}

}  // namespace crossjoin::cli
