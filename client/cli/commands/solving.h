// What every command that solves a problem does: limits, progress, checkpoints, Ctrl-C
// and detaching.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "client/cli/command.h"
#include "client/cli/output/report.h"
#include "client/client.h"

namespace crossjoin::cli {

class SolvingFlags {
 public:
  FlagGroup Flags();

  bool is_given() const {
    return detach_ || time_limit_ || gap_ || has_checkpoint() || names_a_job() ||
           !request_id_.empty();
  }
  bool json() const { return json_; }
  bool has_checkpoint() const { return !checkpoint_.empty(); }
  bool detaches() const { return detach_; }
  bool names_a_job() const { return !job_.empty(); }

  // Leaves the problem with the server, and prints the job's id.
  absl::Status Detach(Session& session, v1::Problem problem, v1::Legend legend,
                      const std::string& path) const;

  // Ctrl-C or SIGTERM gives the best so far.
  absl::StatusOr<v1::Result> Solve(Session& session, v1::Problem problem);

  // Runs every step, however the others fare, so that no failure loses the answer: the first step
  // prints it, and the rest write files. Returns the first error, or that of the last checkpoint.
  absl::Status Deliver(std::initializer_list<std::function<absl::Status()>> steps) const;

 private:
  v1::SolveRequest RequestFor(v1::Problem problem) const;
  absl::StatusOr<v1::Result> Rejoin(Session& session, const v1::Problem& problem) const;

  bool detach_ = false;
  std::string request_id_;
  std::string job_;
  std::optional<double> time_limit_;
  std::optional<double> gap_;
  std::string checkpoint_;
  bool json_ = false;
  absl::Status saved_;  // how the last checkpoint fared
};

// As JSON has it: optimal, time_limit, gap, cancelled or infeasible.
std::string StatusName(v1::Verdict verdict);
inline std::string StatusName(const v1::Result& result) { return StatusName(result.verdict()); }

// Shows its progress until it is done. Ctrl-C leaves it running.
absl::StatusOr<v1::FetchJobResponse> AwaitJob(const JobsClient& jobs, const std::string& id);

// For people, such as "proved optimal in 0.012 s".
std::string Verdict(const v1::Result& result);

inline constexpr char kDetachedFiles[] =
    "--detach writes no files; when the job is done, repeat the command with --job ID in its place";

// An array with an element for each row of a file, and null for one that was dropped. Value i
// belongs to rows[i]; or, past the end of those, to row i.
template <typename Rows, typename Values>
Json ByFileRow(size_t file_rows, const Rows& rows, const Values& values) {
  Json by_row(file_rows, nullptr);
  auto row = rows.begin();
  for (size_t at = 0; const auto& value : values) {
    by_row[row != rows.end() ? *row++ : at] = value;
    ++at;
  }
  return by_row;
}

// Fails now, and not after a long solve, if the file could not be written; but a full disk does
// not keep the answer from being printed. Empty is no file.
absl::Status CheckWritable(const std::string& path);

// The same, and its name must suit the format.
absl::Status CheckOutput(const std::string& flag, const std::string& path, Format format);

}  // namespace crossjoin::cli
