#include "client/cli/input/costs/labels.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"

namespace crossjoin::cli {
namespace {

template <typename Key>
std::vector<size_t> RowsBy(const Key& key, const std::vector<std::string>& rows,
                           const std::vector<std::string>& columns) {
  const auto index = [&](const std::vector<std::string>& labels) {
    absl::flat_hash_map<std::string, size_t> positions = {{"", kNoRow}};
    for (size_t at = 0; at < labels.size(); ++at) {
      const auto [entry, fresh] = positions.try_emplace(key(labels[at]), at);
      if (!fresh) entry->second = kNoRow;
    }
    return positions;
  };
  const auto of_rows = index(rows);
  std::vector<size_t> row_of(columns.size(), kNoRow);
  for (const auto& [label, column] : index(columns)) {
    const auto row = of_rows.find(label);
    if (column != kNoRow && row != of_rows.end()) row_of[column] = row->second;
  }
  return row_of;
}

size_t CountMatched(const std::vector<size_t>& row_of) {
  return row_of.size() - std::count(row_of.begin(), row_of.end(), kNoRow);
}

}  // namespace

std::string LooseKey(absl::string_view label) {
  if (label.size() > 1 && label[0] == 'X' && absl::ascii_isdigit(label[1])) label.remove_prefix(1);
  absl::ConsumeSuffix(&label, ".0");
  while (label.size() > 1 && label[0] == '0') label.remove_prefix(1);
  std::string key;
  for (const char each : label) {
    if (absl::ascii_isalnum(each) || !absl::ascii_isascii(each)) key += absl::ascii_tolower(each);
  }
  return key;
}

LabelMatch::LabelMatch(const std::vector<std::string>& rows,
                       const std::vector<std::string>& columns)
    : row_of(RowsBy([](const std::string& label) { return label; }, rows, columns)),
      matched(CountMatched(row_of)) {
  if (matched == std::min(rows.size(), columns.size())) return;
  std::vector<size_t> loosely = RowsBy(LooseKey, rows, columns);
  if (CountMatched(loosely) <= matched) return;
  row_of = std::move(loosely);
  matched = CountMatched(row_of);
}

}  // namespace crossjoin::cli
