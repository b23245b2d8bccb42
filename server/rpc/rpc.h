// What every handler does around its work: it checks the caller, times the request's arrival,
// converts the status and records it.
#pragma once

#include <atomic>
#include <list>
#include <thread>

#include "absl/functional/function_ref.h"
#include "absl/synchronization/mutex.h"
#include "absl/synchronization/notification.h"
#include "grpcpp/server_context.h"
#include "server/net/secrets.h"
#include "server/scheduling/runtime.h"

namespace crossjoin {

// One call in progress.
class Rpc {
 public:
  Rpc(grpc::ServerContext& context, absl::Duration upload_timeout)
      : context_(context), upload_timeout_(upload_timeout) {}

  // Whether it is cancelled or past its deadline. Thread-safe.
  StopCheck cancelled() {
    return [this] { return Cancelled(); };
  }

  // Ends the call from any thread, even while its handler waits for the client.
  void Abort(const absl::Status& status);

  // The next part of a request, which the client must send within the upload timeout.
  template <typename Stream, typename Message>
  bool Receive(Stream& stream, Message& message) {
    due_ = absl::GetCurrentTimeNanos() + absl::ToInt64Nanoseconds(upload_timeout_);
    const bool received = stream.Read(&message);
    due_ = kNever;
    return received;
  }

 private:
  friend class Gate;
  static constexpr int64_t kNever = INT64_MAX;

  bool Cancelled();

  grpc::ServerContext& context_;
  const absl::Duration upload_timeout_;
  std::atomic<int64_t> due_ = kNever;
  std::atomic<int64_t> asked_ = 0;
  std::atomic<bool> cancelled_ = false;
  absl::Mutex mutex_;
  absl::Status aborted_ ABSL_GUARDED_BY(mutex_);
};

// Thread-safe.
class Gate {
 public:
  // An infinite timeout needs no thread to watch it.
  Gate(Metrics& metrics, const Secrets& secrets, absl::Duration upload_timeout);
  ~Gate();

  // A `routine` call is logged only if it is refused.
  grpc::Status Handle(const char* method, grpc::ServerContext& context,
                      absl::FunctionRef<absl::Status(Rpc&)> body, bool routine = false);

 private:
  absl::Status Run(grpc::ServerContext& context, absl::FunctionRef<absl::Status(Rpc&)> body);
  void EndLateUploads();

  Metrics& metrics_;
  const Secrets& secrets_;
  const absl::Duration upload_timeout_;
  absl::Mutex mutex_;
  std::list<Rpc*> calls_ ABSL_GUARDED_BY(mutex_);
  absl::Notification ended_;
  std::thread watchdog_;
};

}  // namespace crossjoin
