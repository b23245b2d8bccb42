// The cells of a file in any tabular format: delimited text, an .xlsx workbook or ARFF.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "client/cli/input/grids/records.h"

namespace crossjoin::cli {

// Empty strings leave the choice to the reader.
struct SheetOptions {
  std::string encoding;
  std::string delimiter;  // one character, "tab" or "space"
  std::string decimal;    // "point" or "comma"
  std::string header;     // "yes" or "no"
  uint32_t skip_lines = 0;
  std::string sheet;  // of a workbook: its name, or its number from 1
  const char* sheet_flag = "--sheet";
  size_t most_rows = kMaxCells;  // a file far past this is refused before it is read whole
};

struct Grid {
  // `file` has been through Prepare.
  static absl::StatusOr<Grid> Parse(InputFile file, const SheetOptions& options, Notes& notes);

  std::unique_ptr<InputFile> file;  // the records may view it
  Records records;
  char delimiter = '\0';  // none in the other formats, whose decimal mark is a point

  // If the format declares its columns, whether each holds categories. Their names are then the
  // first record.
  std::vector<bool> declared;
};

}  // namespace crossjoin::cli
