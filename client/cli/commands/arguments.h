// Flags and values that several commands share.
#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/command.h"
#include "client/cli/input/sheet.h"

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

inline FlagGroup SheetFlags(SheetOptions& options) {
  return {"Reading tables",
          {{"--delimiter", &options.delimiter, "One character, tab or space [detected]"},
           {"--decimal", &options.decimal, "The decimal mark [detected]", {"point", "comma"}},
           {"--header",
            &options.header,
            "Whether the first row names the columns [detected]",
            {"yes", "no"}},
           {"--skip-lines", &options.skip_lines, "Lines to pass over at the top"},
           EncodingFlag(options.encoding)}};
}

}  // namespace crossjoin::cli
