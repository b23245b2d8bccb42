// From a file's bytes to UTF-8 text, and its lines.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/input/bytes/file.h"

namespace crossjoin::cli {

// Turns the bytes into UTF-8 with every line ending in \n. Without an `encoding`, it follows a
// byte-order mark, recognises UTF-16 and UTF-8, and takes anything else for Windows-1252 with a
// note. Binary files are refused by name.
absl::Status DecodeText(InputFile& file, const std::string& encoding, Notes& notes);

bool IsNpy(const InputFile& file);

// What every reader does first: unpacks the file, and decodes it unless it is a workbook or .npy.
absl::Status Prepare(InputFile& file, const std::string& encoding, Notes& notes);

struct Line {
  size_t number;  // from 1
  absl::string_view text;
};

// The lines that are not blank, trimmed. They view `text`.
std::vector<Line> LinesOf(absl::string_view text, size_t most = SIZE_MAX);

// Split at blanks.
std::vector<absl::string_view> WordsOn(absl::string_view line);

// Without spaces at either end, whether ordinary, non-breaking or of zero width.
absl::string_view Trim(absl::string_view text);

}  // namespace crossjoin::cli
