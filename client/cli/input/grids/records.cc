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
  std::vector<absl::string_view>& fields = parts_.back();
  if (std::all_of(fields.begin() + static_cast<ptrdiff_t>(ended_), fields.end(),
                  [](absl::string_view field) { return field.empty(); })) {
    fields.resize(ended_);
    return;
  }
  rows_.push_back({static_cast<uint32_t>(parts_.size() - 1), static_cast<uint32_t>(ended_),
                   static_cast<uint32_t>(fields.size() - ended_), static_cast<uint32_t>(line)});
  cells_ += rows_.back().width;
  ended_ = fields.size();
}

void Records::Append(Records later) {
  for (Row& row : later.rows_) row.part += parts_.size();
  rows_.insert(rows_.end(), later.rows_.begin(), later.rows_.end());
  std::move(later.parts_.begin(), later.parts_.end(), std::back_inserter(parts_));
  kept_.splice(kept_.end(), later.kept_);
  cells_ += later.cells_;
  ended_ = later.ended_;
}

Records Records::Restart() {
  Records old = std::exchange(*this, {});
  std::swap(kept_, old.kept_);
  return old;
}

absl::Status Records::CheckSize(const InputFile& file, size_t most_rows) const {
  if (cells_ > kMaxCells) return TooManyCells(file);
  return size() > MostRecords(most_rows) ? TooManyRows(file, most_rows) : absl::OkStatus();
}

size_t Records::UsualWidth() const {
  std::map<size_t, size_t> counts;
  size_t usual = 0;
  const auto is_like_first = [&](const Row& row) { return row.width == rows_[0].width; };
  if (!rows_.empty() && std::all_of(rows_.begin(), rows_.end(), is_like_first)) {
    return rows_[0].width;
  }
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
