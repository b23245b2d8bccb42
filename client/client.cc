#include "client/client.h"

#include <algorithm>
#include <utility>

#include "client/exchange.h"
#include "google/protobuf/wrappers.pb.h"
#include "kernels/status_macros.h"
#include "wire/pieces.h"

namespace crossjoin {
namespace {

constexpr double kDefaultCheckpointSeconds = 2;

std::string Method(const char* name) {
  return absl::StrCat("/crossjoin.v1.CrossjoinService/", name);
}

}  // namespace

absl::StatusOr<v1::DescribeResponse> Client::Describe(const v1::Space& space,
                                                      const StopCheck& cancel) const {
  v1::DescribeRequest request;
  *request.mutable_space() = space;
  return AskFor<v1::DescribeResponse>(channel_, Method("Describe"), request, Retry(reconnect_),
                                      cancel);
}

absl::StatusOr<BigInt> Client::Count(const v1::Space& space, const StopCheck& cancel,
                                     const std::function<void(double)>& progress) const {
  v1::CountRequest request;
  *request.mutable_space() = space;
  std::string rows;
  const auto send = [&](Call& call) { call.Write(request, /*last=*/true); };
  const auto receive = [&](v1::StreamCountResponse& response) {
    rows = response.rows();
    if (progress != nullptr && rows.empty()) {
      progress(response.has_fraction() ? response.fraction() : -1);
    }
  };
  // The two methods have the same fields, and an older server has only the second.
  absl::Status status;
  for (const char* method : {"StreamCount", "Count"}) {
    status = Exchange<v1::StreamCountResponse>(channel_, Method(method), Retry(reconnect_), cancel,
                                               send, receive);
    if (!absl::IsUnimplemented(status)) break;
  }
  CJ_RETURN_IF_ERROR(status);
  return ParseBigInt(rows, "the server's count");
}

absl::StatusOr<BigInt> Client::Rank(const v1::Space& space, absl::Span<const uint64_t> row,
                                    const StopCheck& cancel) const {
  v1::RankRequest request;
  *request.mutable_space() = space;
  request.mutable_row()->Assign(row.begin(), row.end());
  CJ_ASSIGN_OR_RETURN(
      const auto response,
      AskFor<v1::RankResponse>(channel_, Method("Rank"), request, Retry(reconnect_), cancel));
  return ParseBigInt(response.rank(), "the server's rank");
}

absl::StatusOr<v1::GetStatusResponse> Client::GetStatus(const StopCheck& cancel) const {
  return AskFor<v1::GetStatusResponse>(channel_, Method("GetStatus"), v1::GetStatusRequest(),
                                       Retry::Never(), cancel);
}

// The well-known types have the same fields as the health service's own messages.
absl::Status Client::CheckHealth(const StopCheck& cancel) const {
  constexpr int kServing = 1;
  CJ_ASSIGN_OR_RETURN(const auto health,
                      AskFor<google::protobuf::Int32Value>(channel_, "/grpc.health.v1.Health/Check",
                                                           google::protobuf::StringValue(),
                                                           Retry::Never(), cancel));
  return health.value() == kServing ? absl::OkStatus()
                                    : absl::UnavailableError("the server is not serving");
}

RowStream Client::Enumerate(v1::EnumerateRequest request, StopCheck cancel, bool plain_rows) const {
  request.set_factored(!plain_rows);
  request.set_heartbeats(true);
  return {channel_, Method("Enumerate"), std::move(request), Retry(reconnect_), std::move(cancel)};
}

// Leaves the latest checkpoint in `request`.
absl::StatusOr<v1::Result> Client::SolveOnce(v1::SolveRequest& request, const SolveHooks& hooks,
                                             Retry& retry) const {
  Call call(channel_, Method("Solve"), hooks.cancel);
  SendInPieces(request, [&](google::protobuf::Message& piece, bool last) {
    return call.Write(piece, last);
  });
  v1::Result result;
  v1::StopSolveRequest stop;
  bool stop_sent = false;
  std::string checkpoint;
  while (true) {
    if (hooks.cancel()) return absl::CancelledError("the solve was cancelled");
    if (!stop_sent && !stop.solve_id().empty() && hooks.stop()) {
      stop_sent = true;  // it fails only if the solve has ended anyway
      AskFor<v1::StopSolveResponse>(channel_, Method("StopSolve"), stop, Retry::Never(),
                                    hooks.cancel)
          .IgnoreError();
    }
    v1::SolveResponse response;
    const Call::Event event = call.Read(response, absl::Milliseconds(25));
    if (event == Call::Event::kEnd) break;
    if (event == Call::Event::kMessage) retry.Heard();
    if (response.has_progress()) {
      stop.set_solve_id(response.progress().solve_id());
      if (hooks.progress) hooks.progress(response.progress());
    }
    result.MergeFrom(response.result());
    checkpoint += response.checkpoint().data();
    if (response.checkpoint().last()) {
      if (hooks.checkpoint) CJ_RETURN_IF_ERROR(hooks.checkpoint(checkpoint));
      request.clear_checkpoint();
      AppendPieces(std::exchange(checkpoint, {}), *request.mutable_checkpoint());
    }
  }
  const absl::Status status = call.Finish();
  if (call.reached()) retry.Reached();
  CJ_RETURN_IF_ERROR(status);
  if (result.verdict() == v1::VERDICT_UNSPECIFIED) {
    return absl::DataLossError("the server sent no result");
  }
  return result;
}

absl::StatusOr<v1::Result> Client::Solve(v1::SolveRequest request, const SolveHooks& hooks) const {
  if (request.checkpoint_seconds() == 0 &&
      (hooks.checkpoint || reconnect_ > absl::ZeroDuration())) {
    request.set_checkpoint_seconds(kDefaultCheckpointSeconds);
  }
  const absl::Time start = absl::Now();
  const double time_limit = request.time_limit_seconds();
  double spent = 0;
  for (Retry retry(reconnect_);;) {
    absl::StatusOr<v1::Result> result = SolveOnce(request, hooks, retry);
    if (result.ok()) result->set_seconds(result->seconds() + spent);
    if (!retry.Again(result.status(), [&] { return hooks.cancel() || hooks.stop(); })) {
      return result;
    }
    spent = absl::ToDoubleSeconds(absl::Now() - start);
    if (request.has_time_limit_seconds()) {
      request.set_time_limit_seconds(std::max(0.0, time_limit - spent));
    }
  }
}

}  // namespace crossjoin
