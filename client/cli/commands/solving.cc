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
#include "wire/digest.h"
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
                           ? absl::StrFormat("%s %.10g", Printable(progress.objective_name(), 30),
                                             progress.objective())
                           : "starting";
    if (progress.has_objective() && progress.has_bound() && !measured) {
      absl::StrAppendFormat(&text, "  bound %.10g  gap %s", progress.bound(),
                            Gap(progress.objective(), progress.bound()));
    }
    if (!stage_.empty()) absl::StrAppend(&text, "  ", Printable(stage_, 20));
    if (measured && progress.objective_name() == "rows counted") {
      line_.WarnIfHopeless(done / (done + left));
    }
    line_.Show(measured ? done / (done + left) : -1, text);
  }

 private:
  std::optional<double> first_work_;
  std::string stage_;
  ProgressLine line_;
};

}  // namespace

FlagGroup SolvingFlags::Flags() {
  return {
      "Solving",
      {{"--time-limit", &time_limit_, "Seconds after which to give the best so far"},
       {"--gap", &gap_, "Stop within this fraction of the bound, such as 0.01"},
       {"--checkpoint", &checkpoint_,
        "Save progress in this file, and resume from it if it exists"},
       {"--detach", &detach_, "Leave the job with --server, and print its id"},
       {"--request-id", &request_id_, "With --detach: repeating the command gives the same job"},
       {"--job", &job_, "Take the result from this detached job, to write its files"},
       {"--json", &json_, "Print one JSON object"}}};
}

v1::SolveRequest SolvingFlags::RequestFor(v1::Problem problem) const {
  v1::SolveRequest request;
  *request.mutable_problem() = std::move(problem);
  if (time_limit_.has_value()) request.set_time_limit_seconds(*time_limit_);
  request.set_gap(gap_.value_or(0));
  return request;
}

absl::Status SolvingFlags::Detach(Session& session, v1::Problem problem, v1::Legend legend,
                                  const std::string& path) const {
  if (has_checkpoint() || names_a_job()) {
    return Invalid(
        "--detach goes with neither --checkpoint nor --job; the server keeps the job's "
        "checkpoints");
  }
  CJ_ASSIGN_OR_RETURN(const JobsClient jobs, session.Jobs());
  v1::SubmitJobRequest request;
  *request.mutable_solve() = RequestFor(std::move(problem));
  *request.mutable_legend() = std::move(legend);
  request.set_name(Printable(std::filesystem::path(path).filename().string(), 48));
  request.set_request_id(request_id_);
  CJ_ASSIGN_OR_RETURN(const v1::Operation job, jobs.Submit(std::move(request), Interrupted));
  if (!job.durable()) {
    Tell("the server has no --state-dir, so the job is in its memory, and is lost if it stops");
  }
  return Print(job.id() + "\n");
}

absl::StatusOr<v1::FetchJobResponse> AwaitJob(const JobsClient& jobs, const std::string& id) {
  Watcher watcher;
  std::string warning;
  const auto observe = [&](const v1::Operation& job) {
    if (job.warning() != warning && !job.warning().empty()) Tell(Printable(job.warning(), 400));
    warning = job.warning();
    if (job.has_progress() && !job.done()) watcher.See(job.progress());
  };
  return jobs.Wait(id, observe, Interrupted);
}

absl::StatusOr<v1::Result> SolvingFlags::Rejoin(Session& session,
                                                const v1::Problem& problem) const {
  CJ_ASSIGN_OR_RETURN(const JobsClient jobs, session.Jobs());
  CJ_ASSIGN_OR_RETURN(const v1::Operation job, jobs.Get(job_, Interrupted));
  if (job.problem_digest() != Sha256(problem.SerializeAsString())) {
    return Invalid(
        "--job: that job has another problem; give the file and the flags that it was submitted "
        "with");
  }
  CJ_ASSIGN_OR_RETURN(v1::FetchJobResponse whole, AwaitJob(jobs, job_));
  if (!whole.result().has_solution() && whole.result().verdict() == v1::VERDICT_CANCELLED) {
    return absl::FailedPreconditionError("the job was cancelled before it had a solution");
  }
  return std::move(*whole.mutable_result());
}

absl::StatusOr<v1::Result> SolvingFlags::Solve(Session& session, v1::Problem problem) {
  if (!request_id_.empty()) return Invalid("--request-id goes with --detach");
  if (names_a_job()) return Rejoin(session, problem);
  v1::SolveRequest request = RequestFor(std::move(problem));
  Watcher watcher;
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

std::string StatusName(v1::Verdict verdict) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::Verdict_Name(verdict), "VERDICT_"));
}

std::string Verdict(const v1::Result& result) {
  const std::string time = RoughTime(result.seconds());
  if (result.verdict() == v1::VERDICT_OPTIMAL) return "proved optimal in " + time;
  if (result.verdict() == v1::VERDICT_INFEASIBLE) return "proved infeasible in " + time;
  if (std::isinf(result.bound())) {
    return absl::StrFormat("not proved (%s after %s)", StatusName(result), time);
  }
  return absl::StrFormat("not proved (%s after %s): bound %.10g, gap %s", StatusName(result), time,
                         result.bound(), Gap(result.objective(), result.bound()));
}

absl::Status CheckOutput(const std::string& flag, const std::string& path, Format format) {
  CJ_RETURN_IF_ERROR(CheckExtension(flag, path, format));
  return CheckWritable(path);
}

absl::Status CheckWritable(const std::string& path) {
  if (std::error_code ignored; path.empty() || std::filesystem::is_fifo(path, ignored)) {
    return absl::OkStatus();
  }
  const absl::Status status = OutputFile::Open(path).status();
  return absl::IsResourceExhausted(status) ? absl::OkStatus() : status;
}

}  // namespace crossjoin::cli
