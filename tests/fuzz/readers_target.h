// Feeds arbitrary bytes to every file reader. The tests call it with seeded mutations, and
// scripts/fuzz with libFuzzer.
#pragma once

#include <cstdlib>
#include <string>

#include "client/cli/input/exact_table.h"
#include "client/cli/input/items.h"
#include "client/cli/input/knapsack_file.h"
#include "client/cli/input/points.h"

namespace crossjoin::cli {

// Returns how many readers took the bytes. Aborts if one returns something inconsistent.
inline int FuzzReaders(const std::string& bytes) {
  int accepted = 0;
  Notes notes;
  for (const char* format : {"auto", "orlib"}) {
    const auto points = Points::Parse(
        {"f", bytes}, {.format = format, .drop_missing = bytes.size() % 2 == 0}, notes);
    if (!points.ok()) continue;
    const Matrix& data = points->data;
    if (data.values.size() != data.rows * data.columns || points->rows.size() != data.rows) {
      std::abort();
    }
    ++accepted;
  }
  if (const auto items = ParseItems({"f", bytes}, "", notes); items.ok()) {
    ParseRow(bytes.substr(0, 40), {*items}, 1 + bytes.size() % 3, false).IgnoreError();
  }
  accepted += KnapsackFile::Parse({"f", bytes}, {}, notes).ok() ? 1 : 0;
  const ExactOptions labelled{.drop_missing = true, .label_column = ""};
  accepted += ExactTable::Parse({"f", bytes}, labelled, notes).ok() ? 1 : 0;
  accepted += ParseNumberList({"f", bytes}, {}, notes).ok() ? 1 : 0;
  return accepted;
}

}  // namespace crossjoin::cli
