#include "crossjoin/v1/worker.grpc.pb.h"
#include "server/rpc/services.h"
#include "server/rpc/work.h"

namespace crossjoin {
namespace {

class WorkerService final : public v1::WorkerService::Service {
 public:
  WorkerService(Gate& gate, Runtime& runtime) : gate_(gate), runtime_(runtime) {}

  grpc::Status Work(grpc::ServerContext* context,
                    grpc::ServerReaderWriter<v1::WorkResponse, v1::WorkRequest>* stream) override {
    return gate_.Handle("Work", *context, [&](Rpc& rpc) {
      return crossjoin::Work(
          runtime_, {.receive = [&](auto& request) { return rpc.Receive(*stream, request); },
                     .await = [&](auto& request) { return stream->Read(&request); },
                     .write = [&](const auto& response) { return stream->Write(response); },
                     .cancelled = rpc.cancelled()});
    });
  }

  grpc::Status Probe(grpc::ServerContext* context, const v1::ProbeRequest* /*request*/,
                     v1::ProbeResponse* response) override {
    const auto report = [&](Rpc& /*rpc*/) {
      if (runtime_.draining) return absl::UnavailableError("the worker is shutting down");
      runtime_.Report(*response->mutable_status());
      return absl::OkStatus();
    };
    return gate_.Handle("Probe", *context, report, /*routine=*/true);
  }

 private:
  Gate& gate_;
  Runtime& runtime_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeWorkerService(Gate& gate, Runtime& runtime) {
  return std::make_unique<WorkerService>(gate, runtime);
}

}  // namespace crossjoin
