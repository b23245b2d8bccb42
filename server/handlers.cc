#include "server/handlers.h"

#include <atomic>
#include <new>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/container/flat_hash_map.h"
#include "crossjoin/v1/crossjoin.grpc.pb.h"
#include "crossjoin/v1/worker.grpc.pb.h"
#include "kernels/status_macros.h"
#include "server/jobs/enumerate.h"
#include "server/jobs/job.h"
#include "server/jobs/solve.h"
#include "server/jobs/work.h"
#include "server/log.h"
#include "server/row_buffer.h"
#include "wire/digest.h"

namespace crossjoin {
namespace {

using grpc::ServerContext;

// Whether a call is cancelled or past its deadline. Asking gRPC takes a lock and a system call,
// so the answer is kept for a moment.
class Cancellation {
 public:
  explicit Cancellation(const ServerContext& context) : context_(context) {}

  bool operator()() {
    constexpr int64_t kFreshNanoseconds = 5'000'000;
    const int64_t now = absl::GetCurrentTimeNanos();
    if (!cancelled_ && now - asked_ > kFreshNanoseconds &&
        now - asked_.exchange(now) > kFreshNanoseconds && context_.IsCancelled()) {
      cancelled_ = true;
    }
    return cancelled_;
  }

 private:
  const ServerContext& context_;
  std::atomic<int64_t> asked_ = 0;
  std::atomic<bool> cancelled_ = false;
};

class Handler {
 protected:
  Handler(Runtime& runtime, TokenCheck check) : runtime_(runtime), check_(std::move(check)) {}

  Runtime& runtime() { return runtime_; }

  grpc::Status Handle(const char* method, const ServerContext& context,
                      absl::FunctionRef<absl::Status(const StopCheck& cancelled)> body) {
    // A status travels in a header, which clients cap at 8 KiB.
    constexpr size_t kMostMessage = 2000;
    const absl::Time start = absl::Now();
    absl::Status status = check_(context);
    try {
      Cancellation cancellation(context);
      if (status.ok()) status = body(std::ref(cancellation));
    } catch (const std::bad_alloc&) {
      status = absl::ResourceExhaustedError("the server ran out of memory");
    }
    const std::string message(status.message().substr(0, kMostMessage));
    const double seconds = absl::ToDoubleSeconds(absl::Now() - start);
    runtime_.metrics.CountRequest(method, status.code(), seconds);
    if (!absl::IsAlreadyExists(status)) {  // that is only a coordinator looking for more workers
      Log(Severity::kInfo, "request",
          {{"method", method},
           {"peer", context.peer()},
           {"code", absl::StatusCodeToString(status.code())},
           {"seconds", seconds},
           {"error", message}});
    }
    return {static_cast<grpc::StatusCode>(status.code()), message};
  }

 private:
  Runtime& runtime_;
  const TokenCheck check_;
};

class CrossjoinHandler final : public v1::CrossjoinService::Service, Handler {
 public:
  CrossjoinHandler(Runtime& runtime, const TokenCheck& check) : Handler(runtime, check) {
    // As the generated code does for a split stream, but with responses that are already bytes.
    const auto* service = v1::EnumerateRequest::descriptor()->file()->service(0);
    MarkMethodStreamed(
        service->FindMethodByName("Enumerate")->index(),
        new grpc::internal::SplitServerStreamingHandler<v1::EnumerateRequest, grpc::ByteBuffer>(
            [this](ServerContext* context, RowStreamer* stream) {
              return StreamRows(*context, *stream);
            }));
  }

  grpc::Status Describe(ServerContext* context, const v1::DescribeRequest* request,
                        v1::DescribeResponse* response) override {
    return Handle("Describe", *context, [&](const StopCheck& cancelled) {
      CJ_ASSIGN_OR_RETURN(const auto job, SpaceJob(runtime(), request->space(), cancelled));
      job->listing().Describe(*response);
      return absl::OkStatus();
    });
  }

  grpc::Status Count(ServerContext* context, const v1::CountRequest* request,
                     v1::CountResponse* response) override {
    return Handle("Count", *context, [&](const StopCheck& cancelled) {
      CJ_ASSIGN_OR_RETURN(const BigInt rows, CountRows(runtime(), request->space(), cancelled));
      response->set_rows(rows.get_str());
      return absl::OkStatus();
    });
  }

  grpc::Status Rank(ServerContext* context, const v1::RankRequest* request,
                    v1::RankResponse* response) override {
    return Handle("Rank", *context, [&](const StopCheck& cancelled) {
      CJ_ASSIGN_OR_RETURN(const auto job, SpaceJob(runtime(), request->space(), cancelled));
      CJ_ASSIGN_OR_RETURN(const BigInt rank, job->listing().Rank(request->row(), cancelled));
      response->set_rank(rank.get_str());
      return absl::OkStatus();
    });
  }

  grpc::Status Solve(
      ServerContext* context,
      grpc::ServerReaderWriter<v1::SolveResponse, v1::SolveRequest>* stream) override {
    return Handle("Solve", *context, [&](const StopCheck& cancelled) {
      const std::string id = RandomId();
      std::atomic<bool> stopped = false;
      {
        const absl::MutexLock lock(&mutex_);
        solves_[id] = &stopped;
      }
      const absl::Cleanup forget = [&] {
        const absl::MutexLock lock(&mutex_);
        solves_.erase(id);
      };
      return crossjoin::Solve(
          runtime(), {.id = id,
                      .read = [&](auto& request) { return stream->Read(&request); },
                      .write = [&](const auto& response) { return stream->Write(response); },
                      .cancelled = cancelled,
                      .stopped = [&] { return stopped.load(); }});
    });
  }

  grpc::Status StopSolve(ServerContext* context, const v1::StopSolveRequest* request,
                         v1::StopSolveResponse* /*response*/) override {
    return Handle("StopSolve", *context, [&](const StopCheck& /*cancelled*/) {
      const absl::MutexLock lock(&mutex_);
      const auto solve = solves_.find(request->solve_id());
      if (solve == solves_.end()) return absl::NotFoundError("no running solve has that id");
      *solve->second = true;
      return absl::OkStatus();
    });
  }

  grpc::Status GetStatus(ServerContext* context, const v1::GetStatusRequest* /*request*/,
                         v1::GetStatusResponse* response) override {
    return Handle("GetStatus", *context, [&](const StopCheck& /*cancelled*/) {
      runtime().Report(*response);
      return absl::OkStatus();
    });
  }

 private:
  using RowStreamer = grpc::ServerSplitStreamer<v1::EnumerateRequest, grpc::ByteBuffer>;

  grpc::Status StreamRows(const ServerContext& context, RowStreamer& stream) {
    return Handle("Enumerate", context, [&](const StopCheck& cancelled) {
      v1::EnumerateRequest request;
      if (!stream.Read(&request)) return Invalid("the request is missing or does not parse");
      return crossjoin::Enumerate(
          runtime(), request,
          [&](const auto& response) { return stream.Write(ToRowBuffer(response)); }, cancelled);
    });
  }

  absl::Mutex mutex_;
  absl::flat_hash_map<std::string, std::atomic<bool>*> solves_ ABSL_GUARDED_BY(mutex_);
};

class WorkerHandler final : public v1::WorkerService::Service, Handler {
 public:
  WorkerHandler(Runtime& runtime, const TokenCheck& check) : Handler(runtime, check) {}

  grpc::Status Work(ServerContext* context,
                    grpc::ServerReaderWriter<v1::WorkResponse, v1::WorkRequest>* stream) override {
    return Handle("Work", *context, [&](const StopCheck& cancelled) {
      return crossjoin::Work(
          runtime(), {.read = [&](auto& request) { return stream->Read(&request); },
                      .write = [&](const auto& response) { return stream->Write(response); },
                      .cancelled = cancelled});
    });
  }
};

}  // namespace

std::vector<std::unique_ptr<grpc::Service>> MakeServices(Runtime& runtime,
                                                         const TokenCheck& check) {
  std::vector<std::unique_ptr<grpc::Service>> services;
  services.push_back(std::make_unique<CrossjoinHandler>(runtime, check));
  services.push_back(std::make_unique<WorkerHandler>(runtime, check));
  return services;
}

}  // namespace crossjoin
