// Serves one Work call: a worker's side of the link that a coordinator feeds.
#pragma once

#include <functional>

#include "absl/status/status.h"
#include "crossjoin/v1/worker.pb.h"
#include "server/scheduling/runtime.h"

namespace crossjoin {

struct WorkCall {
  using Read = std::function<bool(v1::WorkRequest&)>;

  Read receive;                                        // what is due now
  Read await;                                          // what may take any time to come
  std::function<bool(const v1::WorkResponse&)> write;  // may run beside those
  StopCheck cancelled;
};

absl::Status Work(Runtime& runtime, const WorkCall& call);

}  // namespace crossjoin
