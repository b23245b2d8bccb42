#include "server/rpc/rpc.h"

#include <new>

#include "absl/strings/strip.h"
#include "grpc/grpc.h"
#include "server/tasks/job.h"
#include "server/telemetry/log.h"

namespace crossjoin {
namespace {

absl::string_view TokenOf(const grpc::ServerContext& context) {
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) return "";
  absl::string_view value(header->second.data(), header->second.size());
  return absl::ConsumePrefix(&value, "Bearer ") ? value : "";
}

}  // namespace

// Asking gRPC takes a lock and a system call, so the answer is kept for a moment.
bool Rpc::Cancelled() {
  constexpr int64_t kFreshNanoseconds = 5'000'000;
  const int64_t now = absl::GetCurrentTimeNanos();
  if (!cancelled_ && now - asked_ > kFreshNanoseconds &&
      now - asked_.exchange(now) > kFreshNanoseconds && context_.IsCancelled()) {
    cancelled_ = true;
  }
  return cancelled_;
}

void Rpc::Abort(const absl::Status& status) {
  const absl::MutexLock lock(&mutex_);
  if (!aborted_.ok()) return;
  aborted_ = status;
  cancelled_ = true;
  grpc_call_cancel_with_status(context_.c_call(), static_cast<grpc_status_code>(status.code()),
                               std::string(status.message()).c_str(), nullptr);
}

Gate::Gate(Metrics& metrics, const Secrets& secrets, absl::Duration upload_timeout)
    : metrics_(metrics),
      secrets_(secrets),
      upload_timeout_(std::min(upload_timeout, absl::Hours(1000))) {
  if (upload_timeout != absl::InfiniteDuration()) {
    watchdog_ = std::thread(&Gate::EndLateUploads, this);
  }
}

Gate::~Gate() {
  ended_.Notify();
  if (watchdog_.joinable()) watchdog_.join();
}

void Gate::EndLateUploads() {
  while (!ended_.WaitForNotificationWithTimeout(absl::Milliseconds(250))) {
    const absl::MutexLock lock(&mutex_);
    for (Rpc* call : calls_) {
      if (absl::GetCurrentTimeNanos() < call->due_) continue;
      call->Abort(absl::DeadlineExceededError(
          absl::StrCat("no more of the request came for ", absl::FormatDuration(upload_timeout_),
                       "; send it in pieces, and then close your side")));
    }
  }
}

absl::Status Gate::Run(grpc::ServerContext& context, absl::FunctionRef<absl::Status(Rpc&)> body) {
  if (!secrets_.Accepts(TokenOf(context))) {
    return absl::UnauthenticatedError("the bearer token is missing or wrong");
  }
  Rpc call(context, upload_timeout_);
  mutex_.Lock();
  const auto place = calls_.insert(calls_.end(), &call);
  mutex_.Unlock();
  absl::Status status;
  try {
    status = body(call);
  } catch (const std::bad_alloc&) {
    status = OutOfMemory();
  }
  const absl::MutexLock lock(&mutex_);
  calls_.erase(place);
  const absl::MutexLock its_lock(&call.mutex_);
  return call.aborted_.ok() ? status : call.aborted_;
}

grpc::Status Gate::Handle(const char* method, grpc::ServerContext& context,
                          absl::FunctionRef<absl::Status(Rpc&)> body, bool routine) {
  constexpr size_t kMostMessage = 2000;  // a status travels in a header, which clients cap at 8 KiB
  const absl::Time start = absl::Now();
  const std::string peer = context.peer();  // which a call forgets when it is cancelled
  const absl::Status status = Run(context, body);
  const std::string message(status.message().substr(0, kMostMessage));
  const double seconds = absl::ToDoubleSeconds(absl::Now() - start);
  metrics_.CountRequest(method, status.code(), seconds);
  // A worker answers "already exists" to a coordinator that is only looking for more of them.
  if (routine ? absl::IsUnauthenticated(status) : !absl::IsAlreadyExists(status)) {
    Log(Severity::kInfo, "request",
        {{"method", method},
         {"peer", peer},
         {"code", absl::StatusCodeToString(status.code())},
         {"seconds", seconds},
         {"error", message}});
  }
  return {static_cast<grpc::StatusCode>(status.code()), message};
}

}  // namespace crossjoin
