// Serves one Solve call.
#pragma once

#include <functional>
#include <string>

#include "absl/status/status.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "server/runtime.h"

namespace crossjoin {

struct SolveCall {
  std::string id;
  std::function<bool(v1::SolveRequest&)> read;  // false at the end of the request
  std::function<bool(const v1::SolveResponse&)> write;
  StopCheck cancelled;  // the client has gone
  StopCheck stopped;    // the client wants the best so far
};

absl::Status Solve(Runtime& runtime, const SolveCall& call);

}  // namespace crossjoin
