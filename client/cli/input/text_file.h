// The one place where files are read and their bytes become UTF-8 text.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "kernels/status_macros.h"

namespace crossjoin::cli {

inline constexpr size_t kMaxFileBytes = size_t{1} << 30;

// What a reader decided on the user's behalf, for standard error.
using Notes = std::vector<std::string>;

struct InputFile {
  std::string name;  // for messages
  std::string bytes;

  // "-" is standard input.
  static absl::StatusOr<InputFile> Read(const std::string& path);

  template <typename... Pieces>
  absl::Status ErrorAt(size_t line, const Pieces&... pieces) const {
    return Invalid(name, " line ", line, ": ", pieces...);
  }
};

// Turns the bytes into UTF-8 with every line ending in \n. Without an `encoding`, it follows a
// byte-order mark, recognises UTF-16 and UTF-8, and takes anything else for Windows-1252 with a
// note. Workbooks and other binary files are refused by name.
absl::Status DecodeText(InputFile& file, const std::string& encoding, Notes& notes);

struct Line {
  size_t number;  // from 1
  absl::string_view text;
};

// The lines that are not blank, trimmed. They view `text`.
std::vector<Line> LinesOf(absl::string_view text);

// Without spaces at either end, whether ordinary, non-breaking or of zero width.
absl::string_view Trim(absl::string_view text);

// A user's text for a terminal: control characters escaped, and cut short.
std::string Printable(absl::string_view text, size_t most = 60);
std::string Quoted(absl::string_view text);

}  // namespace crossjoin::cli
