// Streams rows into a file or a pipe, and resumes a file that was interrupted.
//
// Beside FILE.partial lies FILE.partial.resume, one line: "crossjoin resume 1", a digest of the
// request, and the rows and bytes that are safely on the disk. A resumed run starts there, or at
// the top without it, and checks its output against whatever the file holds beyond that point.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/cli/output/row_format.h"
#include "client/client.h"

namespace crossjoin::cli {

struct RowJob {
  v1::EnumerateRequest request;
  bool plain_rows = false;
  RowFormat::Layout layout;
  std::string path;
  bool resume = false;
  std::string header{};
  std::vector<std::pair<RowShape, BigInt>> least_rows{};  // the output is at least this large
};

// Returns the rows that the output then has.
absl::StatusOr<uint64_t> WriteRows(const Client& client, RowJob job, const StopCheck& stop);

}  // namespace crossjoin::cli
