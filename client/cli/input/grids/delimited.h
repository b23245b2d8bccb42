// Delimited text, split into records of trimmed fields. Quotes work as in RFC 4180.
#pragma once

#include "client/cli/input/grids/records.h"

namespace crossjoin::cli {

// The first records of `text`, which is the end of the file from line `first_line`. A space stands
// for any run of spaces and tabs.
absl::StatusOr<Records> Split(const InputFile& file, absl::string_view text, size_t first_line,
                              char delimiter, size_t most_records);

// The delimiter that cuts most records into the same number of fields; a comma if none does.
char SniffDelimiter(const InputFile& file, absl::string_view text);

}  // namespace crossjoin::cli
