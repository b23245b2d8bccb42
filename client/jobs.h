// Solves that outlive this process; see Client::jobs. Every call rides out a restart of the server,
// and a retried submission makes one job. Thread-safe.
//
//   const v1::Operation job = *client.jobs().Submit(request);
//   ...
//   const v1::Result result = client.jobs().Wait(job.id())->result();
#pragma once

#include <functional>
#include <string>
#include <utility>

#include "absl/status/statusor.h"
#include "crossjoin/v1/jobs.pb.h"
#include "wire/channel.h"

namespace crossjoin {

// `cancel` abandons a call, and never the job.
class JobsClient {
 public:
  using Observer = std::function<void(const v1::Operation&)>;

  JobsClient(Channel channel, absl::Duration reconnect)
      : channel_(std::move(channel)), reconnect_(reconnect) {}

  // Chooses a request id if there is none.
  absl::StatusOr<v1::Operation> Submit(v1::SubmitJobRequest request,
                                       const StopCheck& cancel = NeverStop) const;

  absl::StatusOr<v1::Operation> Get(const std::string& id,
                                    const StopCheck& cancel = NeverStop) const;
  absl::StatusOr<v1::ListJobsResponse> List(const v1::ListJobsRequest& request = {},
                                            const StopCheck& cancel = NeverStop) const;

  // Calls `observe` a few times a second, and returns the job when it is done.
  absl::StatusOr<v1::Operation> Watch(const std::string& id, const Observer& observe,
                                      const StopCheck& cancel = NeverStop) const;

  // Of a job that is done. Fails with the job's own error if it failed.
  absl::StatusOr<v1::FetchJobResponse> Fetch(const std::string& id,
                                             const StopCheck& cancel = NeverStop) const;

  // Watch, and then Fetch.
  absl::StatusOr<v1::FetchJobResponse> Wait(const std::string& id,
                                            const Observer& observe = nullptr,
                                            const StopCheck& cancel = NeverStop) const;

  // The job keeps its best so far.
  absl::StatusOr<v1::Operation> Cancel(const std::string& id,
                                       const StopCheck& cancel = NeverStop) const;

  absl::Status Delete(const std::string& id, const StopCheck& cancel = NeverStop) const;

 private:
  Channel channel_;
  absl::Duration reconnect_;
};

}  // namespace crossjoin
