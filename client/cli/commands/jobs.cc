// crossjoin jobs.
#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "client/cli/commands/answers.h"
#include "client/cli/commands/solving.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/session.h"

namespace crossjoin::cli {
namespace {

std::string StateOf(const v1::Operation& job) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::JobState_Name(job.state()), "JOB_STATE_"));
}

std::string UtcTime(double seconds) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", absl::UnixEpoch() + absl::Seconds(seconds),
                          absl::UTCTimeZone());
}

Json JobAsJson(const v1::Operation& job) {
  const v1::Progress& progress = job.progress();
  Json object = {{"id", job.id()},
                 {"state", StateOf(job)},
                 {"kind", job.kind()},
                 {"name", job.name()},
                 {"durable", job.durable()},
                 {"submitted", UtcTime(job.submit_time())},
                 {"seconds", progress.seconds()}};
  if (job.done()) object["expires"] = UtcTime(job.expiry_time());
  if (progress.has_objective()) object["objective"] = progress.objective();
  if (progress.has_bound()) object["bound"] = progress.bound();
  if (job.verdict() != v1::VERDICT_UNSPECIFIED) object["status"] = StatusName(job.verdict());
  if (!job.error().empty()) object["error"] = job.error();
  if (!job.warning().empty()) object["warning"] = job.warning();
  return object;
}

std::string JobAsLine(const v1::Operation& job) {
  const v1::Progress& progress = job.progress();
  const auto number = [](bool known, double value) {
    return known ? absl::StrFormat("%.9g", value) : "-";
  };
  const std::string& trouble = job.error().empty() ? job.warning() : job.error();
  return absl::StrFormat("%-32s  %-9s  %s  %13s  %13s  %s%s\n", Printable(job.id(), 64),
                         StateOf(job), UtcTime(job.submit_time()),
                         number(progress.has_objective(), progress.objective()),
                         number(progress.has_bound(), progress.bound()),
                         Printable(job.name().empty() ? job.kind() : job.name()),
                         trouble.empty() ? "" : ": " + Printable(trouble, 200));
}

class ManageJobs final : public Command {
 public:
  Usage Declare() override {
    return {"jobs",
            "List, wait for, cancel or delete the jobs that --detach left with a server",
            {{"Job",
              {{"ACTION",
                &action_,
                "cancel keeps the best so far; wait prints the result",
                {"list", "wait", "cancel", "delete"}},
               {"ID", &id_, "As --detach printed it"},
               {"--json", &json_, "Print JSON"}}}},
            R"(  crossjoin jobs list --server 127.0.0.1:50051
  crossjoin jobs wait ID --server 127.0.0.1:50051 --json)"};
  }

  absl::Status Run(Session& session) override {
    if (id_.has_value() == (action_ == "list")) {
      return Invalid("jobs ", action_, id_ ? " takes no id" : " needs the job's id");
    }
    CJ_ASSIGN_OR_RETURN(const JobsClient jobs, session.Jobs());
    if (action_ == "list") return List(jobs);
    if (action_ == "wait") return Wait(jobs);
    if (action_ == "delete") return jobs.Delete(*id_, Interrupted);
    CJ_ASSIGN_OR_RETURN(const v1::Operation job, jobs.Cancel(*id_, Interrupted));
    if (job.state() != v1::JOB_STATE_CANCELLED) {
      Tell(job.done() ? "the job had already ended" : "the job will end shortly");
    }
    return Print({.whole = JobAsJson(job)}, json_);
  }

 private:
  absl::Status List(const JobsClient& jobs) const {
    Json objects = Json::array();
    std::string text = absl::StrFormat("%-32s  %-9s  %-20s  %13s  %13s  name\n", "id", "state",
                                       "submitted", "best", "bound");
    v1::ListJobsRequest request;
    request.set_page_size(1000);
    do {
      CJ_ASSIGN_OR_RETURN(const v1::ListJobsResponse page, jobs.List(request, Interrupted));
      for (const v1::Operation& job : page.jobs()) {
        objects.push_back(JobAsJson(job));
        text += JobAsLine(job);
      }
      request.set_page_token(page.next_page_token());
    } while (!request.page_token().empty());
    return Print({objects, text}, json_);
  }

  absl::Status Wait(const JobsClient& jobs) const {
    CJ_ASSIGN_OR_RETURN(const v1::FetchJobResponse whole, AwaitJob(jobs, *id_));
    const v1::Result& result = whole.result();
    if (!result.has_solution() && result.verdict() == v1::VERDICT_CANCELLED) {
      return Print({{{"status", StatusName(result)}, {"seconds", result.seconds()}},
                    "cancelled before it had a solution\n"},
                   json_);
    }
    const std::string& kind = whole.job().kind();
    for (const auto& [known, report] : kReporters) {
      if (kind == known) return Print(report(whole.legend(), result), json_);
    }
    return absl::UnimplementedError("this version cannot print the result of a job of the kind " +
                                    Quoted(kind));
  }

  std::string action_;
  std::optional<std::string> id_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> JobsCommand() { return std::make_unique<ManageJobs>(); }

}  // namespace crossjoin::cli
