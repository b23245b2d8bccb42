// A worker that computes nothing: each shard takes a fixed time, and splits in two. Many of them
// fit on one machine, and show what a coordinator can feed. It prints its address.
// Usage: sleeping_worker_bench THREADS MILLISECONDS
#include <algorithm>
#include <deque>
#include <iostream>
#include <string>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "crossjoin/v1/worker.grpc.pb.h"
#include "grpcpp/grpcpp.h"
#include "wire/process.h"

namespace crossjoin {
namespace {

using Stream = grpc::ServerReaderWriter<v1::WorkResponse, v1::WorkRequest>;

class SleepingWorker final : public v1::WorkerService::Service {
 public:
  SleepingWorker(int threads, absl::Duration shard_time)
      : threads_(threads), shard_time_(shard_time) {}

  grpc::Status Probe(grpc::ServerContext* /*context*/, const v1::ProbeRequest* /*request*/,
                     v1::ProbeResponse* response) override {
    response->mutable_status()->set_version(Version());
    return grpc::Status::OK;
  }

  grpc::Status Work(grpc::ServerContext* /*context*/, Stream* stream) override {
    v1::WorkRequest request;
    if (!stream->Read(&request) || taken_.exchange(true)) return {grpc::ALREADY_EXISTS, ""};
    v1::WorkResponse response;
    response.mutable_acceptance()->set_has_job(true);
    response.mutable_acceptance()->set_slots(threads_ + 1);
    stream->Write(response);
    const std::jthread sender([&](const std::stop_token& stop) { Answer(*stream, stop); });
    // Each task goes to the thread that is free first.
    for (std::deque<absl::Time> free(threads_); stream->Read(&request); free.pop_front()) {
      free.push_back(std::max(free.front(), absl::Now()) + shard_time_);
      const absl::MutexLock lock(&mutex_);
      due_.emplace_back(free.back(), request.task().id());
    }
    return grpc::Status::OK;
  }

 private:
  void Answer(Stream& stream, const std::stop_token& stop) {
    v1::WorkResponse response;
    v1::ShardResult& result = *response.mutable_outcome()->mutable_shard();
    result.mutable_best()->set_cost(INFINITY);
    result.set_closed_bound(INFINITY);
    for (int half = 0; half < 2; ++half) result.add_open()->add_state(std::string(200, 'x'));
    const auto has_task = [this]() ABSL_NO_THREAD_SAFETY_ANALYSIS { return !due_.empty(); };
    while (!stop.stop_requested()) {
      if (!mutex_.LockWhenWithTimeout(absl::Condition(&has_task), absl::Seconds(1))) {
        mutex_.Unlock();
        continue;
      }
      const auto [time, id] = due_.front();
      due_.pop_front();
      mutex_.Unlock();
      absl::SleepFor(time - absl::Now());
      response.mutable_outcome()->set_id(id);
      stream.Write(response);
    }
  }

  const int threads_;
  const absl::Duration shard_time_;
  std::atomic<bool> taken_ = false;  // it serves one job in its life
  absl::Mutex mutex_;
  std::deque<std::pair<absl::Time, uint64_t>> due_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace
}  // namespace crossjoin

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  crossjoin::TuneProcess();
  crossjoin::SleepingWorker worker(std::stoi(argv[1]), absl::Milliseconds(std::stoi(argv[2])));
  grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  int port = 0;
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PING_STRIKES, 0);
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
      .RegisterService(&worker);
  const std::unique_ptr<grpc::Server> server = builder.BuildAndStart();
  std::cout << "127.0.0.1:" << port << '\n' << std::flush;
  server->Wait();
}
