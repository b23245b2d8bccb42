// crossjoin status.
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/progress_line.h"
#include "client/cli/session.h"
#include "nlohmann/json.hpp"

namespace crossjoin::cli {
namespace {

class ShowStatus final : public Command {
 public:
  Usage Declare() override {
    return {"status",
            "Show a server's threads, devices, jobs and memory",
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
      const nlohmann::ordered_json object = {
          {"version", status.version()},
          {"uptime_seconds", status.uptime_seconds()},
          {"threads", status.threads()},
          {"devices", status.devices()},
          {"jobs", status.jobs()},
          {"max_jobs", status.max_jobs()},
          {"memory_reserved_bytes", status.memory_reserved_bytes()},
          {"memory_budget_bytes", status.memory_budget_bytes()},
          {"worker_targets", status.worker_targets()},
          {"busy_workers", status.busy_workers()}};
      return Print(object.dump() + "\n");
    }
    return Print(absl::StrFormat(
        "version  %s, up %s\nthreads  %d\ndevices  %s\njobs     %d of %d\nmemory   %s reserved of "
        "%s\nworkers  %s\n",
        status.version(), RoughTime(status.uptime_seconds()), status.threads(),
        absl::StrJoin(status.devices(), ", "), status.jobs(), status.max_jobs(),
        RoughBytes(static_cast<double>(status.memory_reserved_bytes())),
        RoughBytes(static_cast<double>(status.memory_budget_bytes())),
        status.worker_targets().empty() ? "none"
                                        : absl::StrCat(absl::StrJoin(status.worker_targets(), ", "),
                                                       " (", status.busy_workers(), " busy)")));
  }

 private:
  bool json_ = false;
  bool health_ = false;
};

}  // namespace

std::unique_ptr<Command> StatusCommand() { return std::make_unique<ShowStatus>(); }

}  // namespace crossjoin::cli
