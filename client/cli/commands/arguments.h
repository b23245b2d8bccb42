// Flags and values that several commands share.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/command.h"
#include "client/cli/input/grids/grid.h"
#include "client/cli/output/progress_line.h"

namespace crossjoin::cli {

struct SizeRange {
  uint32_t first = 0;
  uint32_t last = 0;
  bool is_range = false;
};

// Reads -k: a size, or A..B.
inline absl::StatusOr<SizeRange> ParseSizes(const std::string& text) {
  if (text.empty()) return Invalid("-k is required");
  const std::vector<std::string> ends = absl::StrSplit(text, "..");
  SizeRange sizes{.is_range = ends.size() == 2};
  if (ends.size() > 2 || !absl::SimpleAtoi(ends.front(), &sizes.first) ||
      !absl::SimpleAtoi(ends.back(), &sizes.last) || sizes.first > sizes.last) {
    return Invalid("-k: ", Quoted(text),
                   " is neither a whole number below 2^32 nor a range such as 2..5");
  }
  return sizes;
}

inline Flag EncodingFlag(std::string& encoding) {
  return {"--text-encoding", &encoding, "Of input files, such as latin2 or shift_jis [detected]"};
}

inline Flag ColumnsFlag(std::vector<std::string>& columns) {
  return {"--columns", &columns, "Names, or numbers from 1 [every column that suits]"};
}

inline Flag CategoricalFlag(std::vector<std::string>& columns) {
  return {"--categorical", &columns,
          "Columns whose values are categories, even if they are numbers"};
}

inline Flag NameColumnFlag(std::string& column) {
  return {"--name-column", &column, "The column that names the rows [one that tells them apart]"};
}

inline Flag SheetFlag(std::string& sheet) {
  return {"--sheet", &sheet, "Of an .xlsx workbook: its name, or its number from 1"};
}

inline Flag DropMissingFlag(bool& drop) {
  return {"--drop-missing", &drop, "Leave out rows with missing values"};
}

// Reads a file with `parse(file, options, notes)`, and shows the notes.
template <typename Parser, typename Options>
auto Load(const std::string& path, const Parser& parse, const Options& options)
    -> decltype(parse(InputFile(), options, std::declval<Notes&>())) {
  Notes notes;
  CJ_ASSIGN_OR_RETURN(InputFile file, InputFile::Read(path));
  auto parsed = parse(std::move(file), options, notes);
  for (const std::string& note : notes) Tell(note);
  return parsed;
}

inline FlagGroup SheetFlags(SheetOptions& options) {
  return {"Reading tables",
          {{"--delimiter", &options.delimiter, "One character, tab or space [detected]"},
           {"--decimal", &options.decimal, "The decimal mark [detected]", {"point", "comma"}},
           {"--header",
            &options.header,
            "Whether the first row names the columns [detected]",
            {"yes", "no"}},
           {"--skip-lines", &options.skip_lines, "Lines to pass over at the top"},
           SheetFlag(options.sheet),
           EncodingFlag(options.encoding)}};
}

}  // namespace crossjoin::cli
