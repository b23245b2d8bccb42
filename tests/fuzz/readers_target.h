// Feeds arbitrary bytes to every file reader. The tests call it with seeded mutations, and
// scripts/fuzz with libFuzzer.
#pragma once

#include <cstdlib>
#include <string>

#include "client/cli/input/items.h"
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
    if (data.values.size() != data.rows * data.columns || points->rows.size() != data.rows)
      std::abort();
    ++accepted;
  }
  if (InputFile file{"f", bytes}; DecodeText(file, "", notes).ok()) {
    ParseRow(bytes.substr(0, 40), {ParseItems(file)}, 1 + bytes.size() % 3, false).IgnoreError();
  }
  return accepted;
}

}  // namespace crossjoin::cli
