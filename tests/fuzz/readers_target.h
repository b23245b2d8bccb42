// Feeds arbitrary bytes to every file reader. The tests call it with seeded mutations, and
// scripts/fuzz with libFuzzer.
#pragma once

#include <cstdlib>
#include <string>

#include "client/cli/input/problems/conflicts.h"
#include "client/cli/input/problems/exact_table.h"
#include "client/cli/input/problems/item_table.h"
#include "client/cli/input/problems/items.h"
#include "client/cli/input/problems/knapsack_file.h"
#include "client/cli/input/problems/points_file.h"
#include "client/cli/input/problems/weights.h"

namespace crossjoin::cli {

// Returns how many readers took the bytes. Aborts if one returns something inconsistent.
inline int FuzzReaders(const std::string& bytes) {
  int accepted = 0;
  Notes notes;
  const std::pair<const char*, Cells> readings[] = {
      {"auto", Cells::kUnknown}, {"orlib", Cells::kUnknown}, {"auto", Cells::kCosts},
      {"long", Cells::kCosts},   {"auto", Cells::kPlaces},   {"auto", Cells::kMixed},
      {"auto", Cells::kFlags}};
  for (const auto& [format, cells] : readings) {
    const auto points = ParsePoints({"f", bytes},
                                    {.format = format,
                                     .cells = cells,
                                     .weight_column = bytes.size() % 5 == 0 ? "4" : "",
                                     .drop_missing = bytes.size() % 2 == 0,
                                     .fill = bytes.size() % 7 == 0 ? "mirror" : ""},
                                    notes);
    if (!points.ok()) continue;
    const Matrix& data = points->data;
    if (data.values.size() != data.rows * data.columns ||
        points->size() != data.rows + points->sparse.points ||
        points->schema.names.size() != data.columns + points->sparse.candidates ||
        (points->square && data.rows != data.columns)) {
      std::abort();
    }
    for (const size_t row : points->rows) points->NameOf(row);
    ++accepted;
  }
  if (const auto items = ParseItems({"f", bytes}, {}, notes); items.ok()) {
    ParseRow(bytes.substr(0, 40), {*items}, 1 + bytes.size() % 3, false).IgnoreError();
  }
  accepted += KnapsackFile::Parse({"f", bytes}, {}, notes).ok() ? 1 : 0;
  const ExactOptions labelled{
      .drop_missing = true, .label_column = "", .text = TextUse::kCategories};
  accepted += ExactTable::Parse({"f", bytes}, labelled, notes).ok() ? 1 : 0;
  if (const auto table = ItemTable::Parse({"f", bytes}, {.wanted = {"x"}}, notes); table.ok()) {
    accepted += table->Amounts(0, notes).ok() && !table->Values(0, notes).empty() ? 1 : 0;
  }
  accepted += ParseConflicts({"f", bytes}, {{}, {0, 1, 2}, {{"a", "b", "b"}}}, notes).ok() ? 1 : 0;
  accepted += Weights::Parse({"f", bytes}, {}, notes).ok() ? 1 : 0;
  return accepted;
}

}  // namespace crossjoin::cli
