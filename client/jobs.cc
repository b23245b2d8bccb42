#include "client/jobs.h"

#include "client/exchange.h"
#include "kernels/status_macros.h"
#include "wire/digest.h"
#include "wire/pieces.h"

namespace crossjoin {
namespace {

std::string JobMethod(const char* name) { return absl::StrCat("/crossjoin.v1.JobService/", name); }

template <typename Request>
Request About(const std::string& id) {
  Request request;
  request.set_id(id);
  return request;
}

}  // namespace

absl::StatusOr<v1::Operation> JobsClient::Submit(v1::SubmitJobRequest request,
                                                 const StopCheck& cancel) const {
  if (request.request_id().empty()) request.set_request_id(RandomId());
  const auto send = [&](Call& call) {
    SendInPieces(request, [&](google::protobuf::Message& piece, bool last) {
      static_cast<v1::SubmitJobRequest&>(piece).set_more(!last);
      return call.Write(piece, last);
    });
  };
  v1::Operation job;
  const absl::Status status =
      Exchange<v1::SubmitJobResponse>(channel_, JobMethod("SubmitJob"), Retry(reconnect_), cancel,
                                      send, [&](auto& response) { job = response.job(); });
  if (absl::IsUnimplemented(status)) {
    return absl::UnimplementedError("that server is too old to keep detached jobs");
  }
  CJ_RETURN_IF_ERROR(status);
  return job;
}

absl::StatusOr<v1::Operation> JobsClient::Get(const std::string& id,
                                              const StopCheck& cancel) const {
  CJ_ASSIGN_OR_RETURN(const auto response, AskFor<v1::GetJobResponse>(channel_, JobMethod("GetJob"),
                                                                      About<v1::GetJobRequest>(id),
                                                                      Retry(reconnect_), cancel));
  return response.job();
}

absl::StatusOr<v1::ListJobsResponse> JobsClient::List(const v1::ListJobsRequest& request,
                                                      const StopCheck& cancel) const {
  return AskFor<v1::ListJobsResponse>(channel_, JobMethod("ListJobs"), request, Retry(reconnect_),
                                      cancel);
}

absl::StatusOr<v1::Operation> JobsClient::Watch(const std::string& id, const Observer& observe,
                                                const StopCheck& cancel) const {
  v1::Operation job;
  CJ_RETURN_IF_ERROR(Exchange<v1::WatchJobResponse>(
      channel_, JobMethod("WatchJob"), Retry(reconnect_), cancel,
      [&](Call& call) { call.Write(About<v1::WatchJobRequest>(id), /*last=*/true); },
      [&](auto& response) {
        job = response.job();
        if (observe) observe(job);
      }));
  return job;
}

absl::StatusOr<v1::FetchJobResponse> JobsClient::Fetch(const std::string& id,
                                                       const StopCheck& cancel) const {
  return AskFor<v1::FetchJobResponse>(channel_, JobMethod("FetchJob"),
                                      About<v1::FetchJobRequest>(id), Retry(reconnect_), cancel);
}

absl::StatusOr<v1::FetchJobResponse> JobsClient::Wait(const std::string& id,
                                                      const Observer& observe,
                                                      const StopCheck& cancel) const {
  CJ_RETURN_IF_ERROR(Watch(id, observe, cancel).status());
  Retry retry(reconnect_);
  retry.Reached();
  return AskFor<v1::FetchJobResponse>(channel_, JobMethod("FetchJob"),
                                      About<v1::FetchJobRequest>(id), retry, cancel);
}

absl::StatusOr<v1::Operation> JobsClient::Cancel(const std::string& id,
                                                 const StopCheck& cancel) const {
  CJ_ASSIGN_OR_RETURN(
      const auto response,
      AskFor<v1::CancelJobResponse>(channel_, JobMethod("CancelJob"),
                                    About<v1::CancelJobRequest>(id), Retry(reconnect_), cancel));
  return response.job();
}

absl::Status JobsClient::Delete(const std::string& id, const StopCheck& cancel) const {
  return AskFor<v1::DeleteJobResponse>(channel_, JobMethod("DeleteJob"),
                                       About<v1::DeleteJobRequest>(id), Retry(reconnect_), cancel)
      .status();
}

}  // namespace crossjoin
