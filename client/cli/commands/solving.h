// What every command that solves a problem does: limits, progress, checkpoints and Ctrl-C.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "client/cli/command.h"
#include "client/client.h"
#include "nlohmann/json.hpp"

namespace crossjoin::cli {

using Json = nlohmann::ordered_json;

class SolvingFlags {
 public:
  FlagGroup Flags();

  bool json() const { return json_; }
  bool has_checkpoint() const { return !checkpoint_.empty(); }

  // Ctrl-C or SIGTERM gives the best so far. `objective` names what is optimised, such as "cost".
  absl::StatusOr<v1::Result> Solve(Session& session, v1::Problem problem, const char* objective);

  // Runs every step, however the others fare, so that no failure loses the answer: the first step
  // prints it, and the rest write files. Returns the first error, or that of the last checkpoint.
  absl::Status Deliver(std::initializer_list<std::function<absl::Status()>> steps) const;

 private:
  std::optional<double> time_limit_;
  std::optional<double> gap_;
  std::string checkpoint_;
  bool json_ = false;
  absl::Status saved_;  // how the last checkpoint fared
};

// As JSON has it: optimal, time_limit, gap, cancelled or infeasible.
std::string StatusName(const v1::Result& result);

// For people, such as "proved optimal in 0.012 s".
std::string Verdict(const v1::Result& result);

absl::Status PrintJson(const Json& object);

// Fails now, and not after a long solve, if the file could not be written; but a full disk does
// not keep the answer from being printed. Empty is no file.
absl::Status CheckWritable(const std::string& path);

}  // namespace crossjoin::cli
