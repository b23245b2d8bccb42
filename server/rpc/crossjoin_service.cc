#include <thread>
#include <utility>

#include "crossjoin/v1/crossjoin.grpc.pb.h"
#include "kernels/status_macros.h"
#include "server/rpc/row_buffer.h"
#include "server/rpc/services.h"
#include "server/streams/enumerate.h"
#include "server/tasks/job.h"

namespace crossjoin {
namespace {

using grpc::ServerContext;

// Proxies end calls that are quiet. Work asks whether to stop many times a second, so that is where
// this beats; but only on the handler's thread, which does the call's other writing.
class Heartbeat {
 public:
  Heartbeat(StopCheck cancelled, std::function<void()> beat)
      : cancelled_(std::move(cancelled)), beat_(std::move(beat)) {}

  void Postpone() { next_ = absl::Now() + absl::Seconds(1); }

  bool operator()() {
    if (std::this_thread::get_id() == handler_ && absl::Now() >= next_) {
      beat_();
      Postpone();
    }
    return cancelled_();
  }

 private:
  const StopCheck cancelled_;
  const std::function<void()> beat_;
  const std::thread::id handler_ = std::this_thread::get_id();
  absl::Time next_ = absl::Now() + absl::Seconds(1);
};

class CrossjoinService final : public v1::CrossjoinService::Service {
 public:
  CrossjoinService(Gate& gate, Runtime& runtime, AttachedSolves& solves, StatusReport report)
      : gate_(gate), runtime_(runtime), solves_(solves), report_(std::move(report)) {
    // As the generated code does for a split stream, but with responses that are already bytes.
    const auto* service = v1::EnumerateRequest::descriptor()->file()->service(0);
    MarkMethodStreamed(
        service->FindMethodByName("Enumerate")->index(),
        new grpc::internal::SplitServerStreamingHandler<v1::EnumerateRequest, grpc::ByteBuffer>(
            [this](ServerContext* context, RowStreamer* stream) {
              return gate_.Handle("Enumerate", *context,
                                  [&](Rpc& rpc) { return StreamRows(rpc, *stream); });
            }));
  }

  grpc::Status Describe(ServerContext* context, const v1::DescribeRequest* request,
                        v1::DescribeResponse* response) override {
    return gate_.Handle("Describe", *context, [&](Rpc& rpc) {
      return DescribeSpace(runtime_, request->space(), rpc.cancelled(), *response);
    });
  }

  grpc::Status Count(ServerContext* context, const v1::CountRequest* request,
                     v1::CountResponse* response) override {
    return gate_.Handle("Count", *context, [&](Rpc& rpc) {
      CJ_ASSIGN_OR_RETURN(const BigInt rows, solves_.Watch([&](const auto& report) {
        return CountRows(runtime_, request->space(), rpc.cancelled(), report);
      }));
      response->set_rows(rows.get_str());
      return absl::OkStatus();
    });
  }

  grpc::Status StreamCount(ServerContext* context, const v1::StreamCountRequest* request,
                           grpc::ServerWriter<v1::StreamCountResponse>* stream) override {
    return gate_.Handle("Count", *context, [&](Rpc& rpc) {
      v1::StreamCountResponse response;
      Heartbeat heartbeat(rpc.cancelled(), [&] { stream->Write(response); });
      CJ_ASSIGN_OR_RETURN(const BigInt rows, solves_.Watch([&](const auto& report) {
        return CountRows(runtime_, request->space(), std::ref(heartbeat), [&](double fraction) {
          response.set_fraction(fraction);
          report(fraction);
        });
      }));
      response.set_rows(rows.get_str());
      stream->Write(response);
      return absl::OkStatus();
    });
  }

  grpc::Status Rank(ServerContext* context, const v1::RankRequest* request,
                    v1::RankResponse* response) override {
    return gate_.Handle("Rank", *context, [&](Rpc& rpc) {
      CJ_ASSIGN_OR_RETURN(const BigInt rank, RankRow(runtime_, *request, rpc.cancelled()));
      response->set_rank(rank.get_str());
      return absl::OkStatus();
    });
  }

  grpc::Status Solve(
      ServerContext* context,
      grpc::ServerReaderWriter<v1::SolveResponse, v1::SolveRequest>* stream) override {
    return gate_.Handle("Solve", *context, [&](Rpc& rpc) {
      v1::SolveRequest request;
      {
        MemoryLease upload(runtime_.memory);
        for (v1::SolveRequest piece; rpc.Receive(*stream, piece);) {
          CJ_RETURN_IF_ERROR(MergePiece(piece, request, upload));
        }
      }
      if (rpc.cancelled()()) return absl::CancelledError("the request was cut short");
      return solves_.Run(
          std::move(request), [&](const auto& response) { return stream->Write(response); },
          rpc.cancelled());
    });
  }

  grpc::Status StopSolve(ServerContext* context, const v1::StopSolveRequest* request,
                         v1::StopSolveResponse* /*response*/) override {
    return gate_.Handle("StopSolve", *context,
                        [&](Rpc& /*rpc*/) { return solves_.Stop(request->solve_id()); });
  }

  grpc::Status GetStatus(ServerContext* context, const v1::GetStatusRequest* /*request*/,
                         v1::GetStatusResponse* response) override {
    return gate_.Handle("GetStatus", *context, [&](Rpc& /*rpc*/) {
      *response = report_();
      return absl::OkStatus();
    });
  }

 private:
  using RowStreamer = grpc::ServerSplitStreamer<v1::EnumerateRequest, grpc::ByteBuffer>;

  absl::Status StreamRows(Rpc& rpc, RowStreamer& stream) {
    v1::EnumerateRequest request;
    if (!rpc.Receive(stream, request)) return Invalid("the request is missing or does not parse");
    Heartbeat heartbeat(rpc.cancelled(), [&] {
      stream.Write(ToRowBuffer(std::make_shared<v1::EnumerateResponse>()));
    });
    const auto write = [&](const auto& response) {
      const bool written = stream.Write(ToRowBuffer(response));
      heartbeat.Postpone();
      return written;
    };
    const auto evict = [&] {
      rpc.Abort(absl::UnavailableError(
          "the stream was not being read, and the server needed its place; resume it"));
    };
    return crossjoin::Enumerate(
        runtime_, request,
        {write, request.heartbeats() ? StopCheck(std::ref(heartbeat)) : rpc.cancelled(), evict});
  }

  Gate& gate_;
  Runtime& runtime_;
  AttachedSolves& solves_;
  const StatusReport report_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeCrossjoinService(Gate& gate, Runtime& runtime,
                                                    AttachedSolves& solves, StatusReport report) {
  return std::make_unique<CrossjoinService>(gate, runtime, solves, std::move(report));
}

}  // namespace crossjoin
