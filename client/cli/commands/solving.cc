#include "client/cli/commands/solving.h"

#include <cmath>
#include <filesystem>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/output/quoting.h"
#include "client/cli/session.h"
#include "wire/pieces.h"

namespace crossjoin::cli {
namespace {

std::string Gap(double objective, double bound) {
  const double scale = std::max(std::abs(objective), 1e-300);
  return absl::StrFormat("%.3g%%", std::min(100 * std::abs(objective - bound) / scale, 1e6));
}

// Shows progress on a terminal, and warns anywhere of a job that is far too large.
class Watcher {
 public:
  explicit Watcher(const char* objective) : objective_(objective) {}

  void See(const v1::Progress& progress) {
    const bool measured = progress.total_work() > 0;
    if (!first_work_.has_value()) {
      first_work_ = progress.work();
      TellIfHuge(progress.worst_case_candidates(), progress.worst_case_seconds());
    }
    if (std::exchange(stage_, progress.stage()) != progress.stage()) first_work_ = 0;
    const double done = progress.work() - *first_work_;
    const double left = progress.total_work() - progress.work();
    std::string text = progress.has_objective()
                           ? absl::StrFormat("%s %.10g", objective_, progress.objective())
                           : "starting";
    if (progress.has_objective() && progress.has_bound() && !measured) {
      absl::StrAppendFormat(&text, "  bound %.10g  gap %s", progress.bound(),
                            Gap(progress.objective(), progress.bound()));
    }
    if (!stage_.empty()) absl::StrAppend(&text, "  ", Printable(stage_, 20));
    line_.Show(measured ? done / (done + left) : -1, text);
  }

 private:
  const char* objective_;
  std::optional<double> first_work_;
  std::string stage_;
  ProgressLine line_;
};

}  // namespace

FlagGroup SolvingFlags::Flags() {
  return {"Solving",
          {{"--time-limit", &time_limit_, "Seconds after which to give the best so far"},
           {"--gap", &gap_, "Stop within this fraction of the bound, such as 0.01"},
           {"--checkpoint", &checkpoint_,
            "Save progress in this file, and resume from it if it exists"},
           {"--json", &json_, "Print one JSON object"}}};
}

absl::StatusOr<v1::Result> SolvingFlags::Solve(Session& session, v1::Problem problem,
                                               const char* objective) {
  v1::SolveRequest request;
  *request.mutable_problem() = std::move(problem);
  if (time_limit_.has_value()) request.set_time_limit_seconds(*time_limit_);
  request.set_gap(gap_.value_or(0));
  Watcher watcher(objective);
  SolveHooks hooks{.progress = [&](const v1::Progress& progress) { watcher.See(progress); },
                   .stop = Interrupted,
                   .cancel = [] { return Interrupts() > 1; }};
  if (has_checkpoint()) {
    CJ_RETURN_IF_ERROR(CheckWritable(checkpoint_));
    hooks.checkpoint = [&](const std::string& bytes) {
      const bool was_saved = std::exchange(saved_, WriteFile(checkpoint_, bytes)).ok();
      if (was_saved && !saved_.ok()) Tell(absl::StrCat(saved_.message(), "; the solve goes on"));
      return absl::OkStatus();
    };
    if (std::error_code ignored; std::filesystem::exists(checkpoint_, ignored)) {
      CJ_ASSIGN_OR_RETURN(const InputFile saved, InputFile::Read(checkpoint_));
      if (saved.bytes.empty()) {
        return Invalid(saved.name, ": the checkpoint is damaged: it is empty");
      }
      AppendPieces(saved.bytes, *request.mutable_checkpoint());
      Tell("resuming from " + saved.name);
    }
  }
  CJ_ASSIGN_OR_RETURN(const Client client, session.Connect());
  CatchTermination();
  absl::StatusOr<v1::Result> result = client.Solve(std::move(request), hooks);
  if (absl::StartsWith(result.status().message(), "the checkpoint")) {
    return Invalid(checkpoint_, ": ", result.status().message(), "; remove it to start afresh");
  }
  return result;
}

absl::Status SolvingFlags::Deliver(
    std::initializer_list<std::function<absl::Status()>> steps) const {
  absl::Status first;
  for (const auto& step : steps) {
    const absl::Status status = step();
    if (IsPipeClosed(status)) continue;
    if (!first.ok() && !status.ok()) Tell(std::string(status.message()));
    first.Update(status);
  }
  return first.ok() ? saved_ : first;
}

std::string StatusName(const v1::Result& result) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Verdict_Name(result.verdict()), "VERDICT_"));
}

std::string Verdict(const v1::Result& result) {
  const std::string time = RoughTime(result.seconds());
  if (result.verdict() == v1::VERDICT_OPTIMAL) return "proved optimal in " + time;
  if (result.verdict() == v1::VERDICT_INFEASIBLE) return "proved infeasible in " + time;
  return absl::StrFormat("not proved (%s after %s): bound %.10g, gap %s", StatusName(result), time,
                         result.bound(), Gap(result.objective(), result.bound()));
}

absl::Status PrintJson(const Json& object) {
  return Print(object.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n");
}

absl::Status CheckWritable(const std::string& path) {
  if (std::error_code ignored; path.empty() || std::filesystem::is_fifo(path, ignored)) {
    return absl::OkStatus();
  }
  const absl::Status status = OutputFile::Open(path).status();
  return absl::IsResourceExhausted(status) ? absl::OkStatus() : status;
}

}  // namespace crossjoin::cli
