// crossjoin status.
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/output/report.h"
#include "client/cli/session.h"

namespace crossjoin::cli {
namespace {

Json WorkersAsJson(const v1::GetStatusResponse& status) {
  auto workers = Json::array();
  for (const v1::WorkerStatus& worker : status.workers()) {
    workers.push_back({{"address", worker.address()},
                       {"healthy", worker.healthy()},
                       {"threads", worker.threads()},
                       {"devices", worker.devices()},
                       {"memory_reserved_bytes", worker.memory_reserved_bytes()},
                       {"memory_budget_bytes", worker.memory_budget_bytes()},
                       {"shards", worker.shards()},
                       {"last_error", worker.last_error()},
                       {"last_error_seconds", worker.last_error_seconds()}});
  }
  return workers;
}

// The workers, and whatever is amiss.
std::string Details(const v1::GetStatusResponse& status) {
  std::string text;
  bool usable = false;
  for (const v1::WorkerStatus& worker : status.workers()) {
    usable |= worker.healthy();
    absl::StrAppend(&text, "  ", Printable(worker.address(), 100), "  ",
                    worker.healthy() ? absl::StrCat("healthy, ", worker.threads(), " threads, ",
                                                    worker.shards(), " shards")
                                     : "unusable");
    if (!worker.last_error().empty()) {
      absl::StrAppend(&text, "; ", RoughTime(worker.last_error_seconds()),
                      " ago: ", Printable(worker.last_error(), 300));
    }
    text += '\n';
  }
  if (!status.workers().empty() && !usable) text += "no worker is usable, so no job can run\n";
  for (const std::string& fault : status.device_faults()) {
    absl::StrAppend(&text, "not in use: ", Printable(fault, 300), "\n");
  }
  return text;
}

class ShowStatus final : public Command {
 public:
  Usage Declare() override {
    return {"status",
            "Show a server's threads, devices, jobs, memory and workers",
            {{"Output",
              {{"--json", &json_, "Print one JSON object"},
               {"--health", &health_, "Print nothing, and succeed only if it is serving"}}}},
            "  crossjoin status --server 127.0.0.1:50051"};
  }

  absl::Status Run(Session& session) override {
    CJ_ASSIGN_OR_RETURN(const Client client, session.Connect());
    if (health_) return client.CheckHealth(Interrupted);
    CJ_ASSIGN_OR_RETURN(const v1::GetStatusResponse status, client.GetStatus(Interrupted));
    if (json_) {
      const Json object = {{"version", status.version()},
                           {"uptime_seconds", status.uptime_seconds()},
                           {"threads", status.threads()},
                           {"devices", status.devices()},
                           {"jobs", status.jobs()},
                           {"max_jobs", status.max_jobs()},
                           {"memory_reserved_bytes", status.memory_reserved_bytes()},
                           {"memory_budget_bytes", status.memory_budget_bytes()},
                           {"worker_targets", status.worker_targets()},
                           {"busy_workers", status.busy_workers()},
                           {"queued_jobs", status.queued_jobs()},
                           {"device_faults", status.device_faults()},
                           {"workers", WorkersAsJson(status)}};
      return Print({.whole = object}, /*json=*/true);
    }
    return Print(absl::StrFormat(
        "version  %s, up %s\nthreads  %d\ndevices  %s\njobs     %d of %d, %d queued\nmemory   %s "
        "reserved of "
        "%s\nworkers  %s\n%s",
        status.version(), RoughTime(status.uptime_seconds()), status.threads(),
        absl::StrJoin(status.devices(), ", "), status.jobs(), status.max_jobs(),
        status.queued_jobs(), RoughBytes(static_cast<double>(status.memory_reserved_bytes())),
        RoughBytes(static_cast<double>(status.memory_budget_bytes())),
        status.worker_targets().empty() ? "none"
                                        : absl::StrCat(absl::StrJoin(status.worker_targets(), ", "),
                                                       " (", status.busy_workers(), " busy)"),
        Details(status)));
  }

 private:
  bool json_ = false;
  bool health_ = false;
};

}  // namespace

std::unique_ptr<Command> StatusCommand() { return std::make_unique<ShowStatus>(); }

}  // namespace crossjoin::cli
