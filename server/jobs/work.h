// Serves one Work call: a worker's side of the link that a coordinator feeds.
#pragma once

#include <functional>

#include "absl/status/status.h"
#include "crossjoin/v1/worker.pb.h"
#include "server/runtime.h"

namespace crossjoin {

struct WorkCall {
  std::function<bool(v1::WorkRequest&)> read;
  std::function<bool(const v1::WorkResponse&)> write;  // may run beside `read`
  StopCheck cancelled;
};

absl::Status Work(Runtime& runtime, const WorkCall& call);

}  // namespace crossjoin
