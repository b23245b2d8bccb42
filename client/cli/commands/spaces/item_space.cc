#include "client/cli/commands/spaces/item_space.h"

#include <algorithm>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "client/cli/input/tables/values.h"

namespace crossjoin::cli {

std::optional<std::pair<uint64_t, Items>> ItemFiles::MatrixItems() const {
  for (const score::Mentions::Matrix& use : mentions.matrices) {
    const auto matrix = std::ranges::find(matrices, use.name, &score::NamedMatrix::name);
    if (matrix == matrices.end() || use.role == 'F') continue;
    if (use.role == 'P') return std::pair(matrix->values.rows(), matrix->row_labels);
    Items labels = matrix->column_labels;
    size_t count = matrix->values.columns;
    for (const score::Mentions::Matrix& other : mentions.matrices) {
      count -=
          other.name == use.name && !other.beside.empty() ? std::erase(labels, other.beside) : 0;
    }
    return std::pair(count, labels.empty() && use.role == 'M' ? matrix->row_labels : labels);
  }
  if (matrices.empty()) return std::nullopt;
  return std::pair(matrices[0].values.columns, matrices[0].column_labels);
}

std::vector<Items> ItemSpace::Namings() const {
  std::vector<Items> namings;
  const auto add_naming = [&](const std::vector<Items>& lists) {
    Items& names = namings.emplace_back();
    for (size_t list = 0; list < lengths.size(); ++list) {
      const Items& own = lists[list % lists.size()];
      names.insert(names.end(), own.begin(), own.end());
    }
  };
  if (!layout.lists.empty()) add_naming(layout.lists);
  for (size_t column = 0;
       layout.lists.empty() && !files.tables.empty() && column < files.tables[0].sheet().columns();
       ++column) {
    std::vector<Items> lists;
    for (const ItemTable& table : files.tables) {
      if (column >= table.sheet().columns() || table.sheet().IsNumericColumn(column)) break;
      Items names = CellsOf(table.sheet(), column);
      if (absl::flat_hash_set<std::string>(names.begin(), names.end()).size() == names.size()) {
        lists.push_back(std::move(names));
      }
    }
    if (lists.size() == files.tables.size()) add_naming(lists);
  }
  return namings;
}

}  // namespace crossjoin::cli
