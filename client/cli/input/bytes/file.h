// The one place where files are read. The folders beside this one are layers, each built on those
// before it:
//
//   bytes      files, archives and text encodings
//   cells      numbers as people write them
//   grids      records of cells, from delimited text, workbooks and ARFF
//   tables     headers, and what each column means
//   points     the points of K-medoids, from tables and from other formats
//   costs      its matrices and long tables of costs
//   problems   what each command reads
//
// Where a guess could change an answer, a reader is sure, or fails and names the flag that settles
// the matter.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "kernels/status_macros.h"

namespace crossjoin::cli {

// Of a file, and of anything that is unpacked from one.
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

// A user's text for a terminal: control characters escaped, and cut short.
std::string Printable(absl::string_view text, size_t most = 60);
std::string Quoted(absl::string_view text);

}  // namespace crossjoin::cli
