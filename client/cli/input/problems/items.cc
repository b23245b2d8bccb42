#include "client/cli/input/problems/items.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "client/cli/input/bytes/archive.h"

namespace crossjoin::cli {
namespace {

// The words of each object.
std::vector<Items> SplitRow(absl::string_view text, bool split_on_spaces) {
  std::vector<Items> objects(1);
  std::string word;
  bool quoted = false;
  for (size_t at = 0; at <= text.size(); ++at) {
    const char each = at < text.size() ? text[at] : ',';
    if (each == '"' && quoted && text.substr(at, 2) == "\"\"") {
      word += text[at++];
    } else if (each == '"' && (quoted || Trim(word).empty())) {
      quoted = !quoted;
    } else if (at < text.size() && (quoted || (each != ',' && !(each == ' ' && split_on_spaces)))) {
      word += each;
    } else if (!Trim(word).empty()) {
      objects.back().emplace_back(Trim(word));
      word.clear();
      if (each == ' ') objects.emplace_back();
    }
  }
  if (objects.back().empty()) objects.pop_back();
  return objects;
}

}  // namespace

absl::StatusOr<Items> ParseItems(InputFile file, const SheetOptions& options, Notes& notes) {
  CJ_RETURN_IF_ERROR(Prepare(file, options.encoding, notes));
  const std::string name = file.name;
  Items items;
  if (IsZip(file) || IsNpy(file)) {
    CJ_ASSIGN_OR_RETURN(const Grid grid, Grid::Parse(std::move(file), options, notes));
    for (size_t record = 0; record < grid.records.size(); ++record) {
      if (grid.records[record].size() > 1) return Invalid(name, " must have one column of items");
      items.emplace_back(grid.records[record][0]);
    }
  } else {
    for (const Line& line : LinesOf(file.bytes)) items.emplace_back(line.text);
  }
  if (items.empty()) return Invalid(name, " has no items");
  return items;
}

std::vector<uint32_t> MergeEqualItems(Items& items) {
  absl::flat_hash_map<std::string, size_t> positions;
  std::vector<uint32_t> copies;
  for (std::string& item : std::exchange(items, {})) {
    const auto [position, fresh] = positions.try_emplace(item, items.size());
    if (fresh) {
      items.push_back(std::move(item));
      copies.push_back(0);
    }
    ++copies[position->second];
  }
  return copies;
}

absl::StatusOr<std::vector<uint64_t>> ParseRow(const std::string& text,
                                               const std::vector<Items>& lists, size_t object_cells,
                                               bool reuse) {
  const bool nested = object_cells > 1;
  const std::vector<Items> objects =
      SplitRow(text, nested || lists.empty() || text.find(',') == std::string::npos);
  std::vector<uint64_t> row;
  for (const Items& object : objects) {
    const auto start = static_cast<ptrdiff_t>(nested ? row.size() : 0);
    for (const std::string& word : object) {
      uint64_t cell = 0;
      if (lists.empty()) {
        if (!absl::SimpleAtoi(word, &cell)) {
          return Invalid("--rank-of: ", Quoted(word), " is not an index");
        }
      } else {
        const Items& items = lists[row.size() % lists.size()];
        while (cell < items.size() &&
               (items[cell] != word ||
                (!reuse && std::find(row.begin() + start, row.end(), cell) != row.end()))) {
          ++cell;
        }
        if (cell == items.size()) {
          return Invalid("--rank-of: ", Quoted(word), " is not an item, or is there too often");
        }
      }
      row.push_back(cell);
    }
    if (nested && object.size() < object_cells) {
      row.resize(start + object_cells, uint64_t{row.back()});
    }
  }
  return row;
}

absl::StatusOr<std::vector<uint64_t>> ParseBlocks(const std::string& text, const Items& items) {
  const std::vector<Items> blocks = SplitRow(text, true);
  const uint64_t none = blocks.size();
  std::vector<uint64_t> row(items.size(), none);
  for (size_t block = 0; block < blocks.size(); ++block) {
    for (const std::string& word : blocks[block]) {
      size_t item = 0;
      while (item < items.size() && (items[item] != word || row[item] != none)) ++item;
      if (item == items.size()) {
        return Invalid("--rank-of: ", Quoted(word), " is not an item, or is there too often");
      }
      row[item] = block;
    }
  }
  absl::flat_hash_map<uint64_t, uint64_t> numbers;  // by first item
  for (size_t item = 0; item < items.size(); ++item) {
    if (row[item] == none) return Invalid("--rank-of: ", Quoted(items[item]), " is in no block");
    row[item] = numbers.try_emplace(row[item], numbers.size()).first->second;
  }
  return row;
}

}  // namespace crossjoin::cli
