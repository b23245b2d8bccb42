// The C++ client. Requests and results are the messages of proto/crossjoin/v1. When the server goes
// away, a stream resumes from its next row and a solve from its last checkpoint. Thread-safe.
//
//   const Client client = Client::Connect("127.0.0.1:50051");
//   RowStream stream = client.Enumerate(request);
//   while (const RowBlock* block = stream.Next()) Use(block->cells, block->rows);
//   if (!stream.status().ok()) ...
#pragma once

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "client/jobs.h"
#include "client/retry.h"
#include "client/row_stream.h"
#include "crossjoin/v1/crossjoin.pb.h"
#include "kernels/algebra/big_int.h"
#include "wire/channel.h"

namespace crossjoin {

// All of these run on the thread that called Solve.
struct SolveHooks {
  std::function<void(const v1::Progress&)> progress;

  // Receives each checkpoint, which a later request can resume from. An error ends the solve.
  std::function<absl::Status(const std::string&)> checkpoint;

  // Asks for the best solution so far.
  StopCheck stop = NeverStop;

  // Abandons the solve.
  StopCheck cancel = NeverStop;
};

class Client {
 public:
  static constexpr absl::Duration kDefaultReconnect = absl::Seconds(30);

  // Connects on first use. Once a call has reached a server, the call waits up to `reconnect` for
  // it to come back.
  static Client Connect(const std::string& address, const Credentials& credentials = {},
                        absl::Duration reconnect = kDefaultReconnect) {
    return {Channel::To(address, {credentials}), reconnect};
  }

  Client(Channel channel, absl::Duration reconnect)
      : channel_(std::move(channel)), reconnect_(reconnect) {}

  absl::StatusOr<v1::DescribeResponse> Describe(const v1::Space& space,
                                                const StopCheck& cancel = NeverStop) const;
  // About each second, `progress` hears how much is done, from 0 to 1; or -1 if that is unknown.
  absl::StatusOr<BigInt> Count(const v1::Space& space, const StopCheck& cancel = NeverStop,
                               const std::function<void(double)>& progress = nullptr) const;
  absl::StatusOr<BigInt> Rank(const v1::Space& space, absl::Span<const uint64_t> row,
                              const StopCheck& cancel = NeverStop) const;
  absl::StatusOr<v1::GetStatusResponse> GetStatus(const StopCheck& cancel = NeverStop) const;

  // Succeeds if gRPC's standard health service says SERVING. That needs no token.
  absl::Status CheckHealth(const StopCheck& cancel = NeverStop) const;

  // The rows cross the wire as factors unless `plain_rows`; the request's own choice is ignored.
  RowStream Enumerate(v1::EnumerateRequest request, StopCheck cancel = NeverStop,
                      bool plain_rows = false) const;

  absl::StatusOr<v1::Result> Solve(v1::SolveRequest request, const SolveHooks& hooks = {}) const;

  JobsClient jobs() const { return {channel_, reconnect_}; }

 private:
  absl::StatusOr<v1::Result> SolveOnce(v1::SolveRequest& request, const SolveHooks& hooks,
                                       Retry& retry) const;

  Channel channel_;
  absl::Duration reconnect_;
};

}  // namespace crossjoin
