#include <utility>

#include "absl/cleanup/cleanup.h"
#include "crossjoin/v1/jobs.grpc.pb.h"
#include "kernels/status_macros.h"
#include "server/rpc/services.h"
#include "server/tasks/job.h"
#include "wire/pieces.h"

namespace crossjoin {
namespace {

using grpc::ServerContext;

class JobService final : public v1::JobService::Service {
 public:
  JobService(Gate& gate, Runtime& runtime, DetachedJobs& jobs)
      : gate_(gate), runtime_(runtime), jobs_(jobs), uploads_(runtime.memory.total()) {}

  grpc::Status SubmitJob(ServerContext* context, grpc::ServerReader<v1::SubmitJobRequest>* stream,
                         v1::SubmitJobResponse* response) override {
    return gate_.Handle("SubmitJob", *context, [&](Rpc& rpc) {
      MemoryLease upload(uploads_);
      v1::SubmitJobRequest request;
      bool more = true;
      for (v1::SubmitJobRequest piece; rpc.Receive(*stream, piece); more = piece.more()) {
        CJ_RETURN_IF_ERROR(MergePiece(piece, request, upload));
      }
      if (more || rpc.cancelled()()) return Invalid("the request was cut short");
      CJ_ASSIGN_OR_RETURN(*response->mutable_job(),
                          jobs_.Submit(std::move(request), rpc.cancelled()));
      return absl::OkStatus();
    });
  }

  grpc::Status GetJob(ServerContext* context, const v1::GetJobRequest* request,
                      v1::GetJobResponse* response) override {
    return gate_.Handle("GetJob", *context, [&](Rpc& /*rpc*/) {
      CJ_ASSIGN_OR_RETURN(*response->mutable_job(), jobs_.Get(request->id()));
      return absl::OkStatus();
    });
  }

  grpc::Status ListJobs(ServerContext* context, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* response) override {
    return gate_.Handle("ListJobs", *context, [&](Rpc& /*rpc*/) {
      CJ_ASSIGN_OR_RETURN(*response, jobs_.List(*request));
      return absl::OkStatus();
    });
  }

  grpc::Status WatchJob(ServerContext* context, const v1::WatchJobRequest* request,
                        grpc::ServerWriter<v1::WatchJobResponse>* stream) override {
    return gate_.Handle("WatchJob", *context, [&](Rpc& rpc) {
      constexpr int kMostWatchers = 128;  // each has a thread
      const absl::Cleanup leave = [&] { --watchers_; };
      if (++watchers_ > kMostWatchers) {
        return absl::ResourceExhaustedError("too many clients are watching jobs; poll with GetJob");
      }
      for (absl::Duration patience; !rpc.cancelled()() && !runtime_.draining;
           patience = absl::Milliseconds(200)) {
        v1::WatchJobResponse response;
        CJ_ASSIGN_OR_RETURN(*response.mutable_job(), jobs_.Get(request->id(), patience));
        if (!stream->Write(response) || response.job().done()) return absl::OkStatus();
      }
      return runtime_.draining ? absl::UnavailableError("the server is shutting down")
                               : absl::CancelledError("the watch was cancelled");
    });
  }

  grpc::Status FetchJob(ServerContext* context, const v1::FetchJobRequest* request,
                        grpc::ServerWriter<v1::FetchJobResponse>* stream) override {
    return gate_.Handle("FetchJob", *context, [&](Rpc& /*rpc*/) {
      CJ_ASSIGN_OR_RETURN(const v1::FetchJobResponse whole, jobs_.Fetch(request->id()));
      SendInPieces(whole, [&](google::protobuf::Message& piece, bool /*last*/) {
        return stream->Write(static_cast<v1::FetchJobResponse&>(piece));
      });
      return absl::OkStatus();
    });
  }

  grpc::Status CancelJob(ServerContext* context, const v1::CancelJobRequest* request,
                         v1::CancelJobResponse* response) override {
    return gate_.Handle("CancelJob", *context, [&](Rpc& /*rpc*/) {
      CJ_ASSIGN_OR_RETURN(*response->mutable_job(), jobs_.Cancel(request->id()));
      return absl::OkStatus();
    });
  }

  grpc::Status DeleteJob(ServerContext* context, const v1::DeleteJobRequest* request,
                         v1::DeleteJobResponse* /*response*/) override {
    return gate_.Handle("DeleteJob", *context,
                        [&](Rpc& /*rpc*/) { return jobs_.Delete(request->id()); });
  }

 private:
  Gate& gate_;
  const Runtime& runtime_;
  DetachedJobs& jobs_;
  MemoryBudget
      uploads_;  // apart from the jobs' budget, so that a full server still takes a job to queue
  std::atomic<int> watchers_ = 0;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeJobService(Gate& gate, Runtime& runtime, DetachedJobs& jobs) {
  return std::make_unique<JobService>(gate, runtime, jobs);
}

}  // namespace crossjoin
