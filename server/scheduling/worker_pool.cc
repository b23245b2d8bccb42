#include "server/scheduling/worker_pool.h"

#include <algorithm>
#include <utility>

#include "absl/algorithm/container.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "crossjoin/v1/worker.pb.h"
#include "grpcpp/channel.h"
#include "server/telemetry/log.h"
#include "wire/process.h"

namespace crossjoin {
namespace {

constexpr absl::Duration kProbeInterval = absl::Milliseconds(1500);
constexpr absl::Duration kProbePatience = absl::Seconds(2);

// A worker that has left a target of several is listed for this long.
constexpr absl::Duration kRemembered = absl::Minutes(10);

}  // namespace

WorkerPool::WorkerPool(WorkerOptions options)
    : names_(std::move(options.targets)),
      wait_(options.wait),
      channel_options_{std::move(options.credentials), options.patience, /*to_workers=*/true} {
  const absl::MutexLock lock(&mutex_);
  targets_ = Open();
  if (!empty()) prober_ = std::thread([this] { Watch(); });
}

WorkerPool::~WorkerPool() {
  ended_.Notify();
  if (prober_.joinable()) prober_.join();
}

std::vector<WorkerPool::Target> WorkerPool::Open() const {
  std::vector<Target> targets;
  for (const std::string& name : names_) {
    targets.push_back({name, Channel::To(name, channel_options_)});
    targets.back().channel.transport->GetState(/*try_to_connect=*/true);
  }
  return targets;
}

std::vector<WorkerPool::Target> WorkerPool::Targets() const {
  const absl::MutexLock lock(&mutex_);
  return targets_;
}

void WorkerPool::SetCredentials(const Credentials& credentials) {
  const absl::MutexLock lock(&mutex_);
  if (std::exchange(channel_options_.credentials, credentials) == credentials) return;
  targets_ = Open();
  reopen_ = true;
}

// Each round resolves the names afresh, on channels of its own, so that no job takes its turns.
// Jobs get those channels once they are probed.
void WorkerPool::Watch() {
  constexpr absl::Duration kSettling = absl::Milliseconds(150);
  do {
    std::vector<Target> fresh = Targets();
    for (Target& target : fresh) {
      target.channel = target.channel.Refreshed();
      target.channel.transport->GetState(/*try_to_connect=*/true);
    }
    if (ended_.WaitForNotificationWithTimeout(kSettling)) return;
    for (Target& target : fresh) Probe(target);
    const absl::MutexLock lock(&mutex_);
    probed_ = true;
    if (!std::exchange(reopen_, false)) std::swap(targets_, fresh);
  } while (!ended_.WaitForNotificationWithTimeout(kProbeInterval));
}

void WorkerPool::Probe(Target& target) {
  target.addresses.clear();
  while (!ended_.HasBeenNotified()) {
    const absl::Time deadline = absl::Now() + kProbePatience;
    Call call(target.channel, "/crossjoin.v1.WorkerService/Probe",
              [&] { return ended_.HasBeenNotified() || absl::Now() > deadline; });
    if (absl::c_linear_search(target.addresses, call.peer())) {
      if (call.Write(v1::ProbeRequest(), /*last=*/true)) call.Finish().IgnoreError();
      return NoteAbsent(target, absl::OkStatus());
    }
    v1::ProbeResponse response;
    const bool answered = call.Write(v1::ProbeRequest(), /*last=*/true) &&
                          call.Read(response) == Call::Event::kMessage;
    absl::Status status = call.Finish();
    if (ended_.HasBeenNotified()) return;
    if (absl::IsCancelled(status)) status = absl::UnavailableError("it does not answer");
    if (!call.reached()) return NoteAbsent(target, status);
    if (absl::IsUnimplemented(status)) status = absl::OkStatus();  // its jobs will tell
    if (answered && response.status().version() != Version()) {
      status = absl::FailedPreconditionError(
          absl::StrCat("it runs version ", response.status().version(), ", not ", Version()));
    }
    target.addresses.push_back(call.peer());
    const absl::MutexLock lock(&mutex_);
    NoteProbe(target.name, call.peer(), status, response.status());
  }
}

void WorkerPool::NoteProbe(const std::string& target, const std::string& address,
                           const absl::Status& status, const v1::GetStatusResponse& answer) {
  Worker& worker = workers_[address];
  worker.target = target;
  if (!std::exchange(worker.probed, true) || worker.status.healthy() != status.ok()) {
    Log(status.ok() ? Severity::kInfo : Severity::kWarning,
        status.ok() ? "worker_up" : "worker_down",
        {{"worker", address}, {"error", std::string(status.message())}});
  }
  worker.status.set_healthy(status.ok());
  if (!status.ok()) {
    worker.status.set_last_error(std::string(status.message()));
    worker.failed = absl::Now();
    return;
  }
  worker.answered = absl::Now();
  worker.status.set_threads(answer.threads());
  *worker.status.mutable_devices() = answer.devices();
  worker.status.set_memory_reserved_bytes(answer.memory_reserved_bytes());
  worker.status.set_memory_budget_bytes(answer.memory_budget_bytes());
}

// Of the target's workers that this round did not reach. With none known, the target stands in.
void WorkerPool::NoteAbsent(const Target& target, const absl::Status& unreached) {
  const absl::MutexLock lock(&mutex_);
  std::erase_if(workers_, [&](const auto& entry) {
    const auto& [address, worker] = entry;
    return worker.target == target.name && !target.addresses.empty() &&
           !absl::c_linear_search(target.addresses, address) &&
           (address == target.name || absl::Now() - worker.answered > kRemembered);
  });
  bool any = false;
  for (const auto& [address, worker] : workers_) {
    if (worker.target != target.name) continue;
    any = true;
    if (absl::c_linear_search(target.addresses, address)) continue;
    NoteProbe(target.name, address,
              unreached.ok() ? absl::UnavailableError("it cannot be reached, or is not serving")
                             : unreached,
              {});
  }
  if (!any && !unreached.ok()) NoteProbe(target.name, target.name, unreached, {});
}

void WorkerPool::NoteFailure(const std::string& target, const std::string& address,
                             const absl::Status& status) {
  Log(Severity::kWarning, "worker_lost", {{"worker", address}, {"error", status.ToString()}});
  const absl::MutexLock lock(&mutex_);
  Worker& worker = workers_[address];
  worker.target = target;
  worker.status.set_last_error(std::string(status.message()));
  worker.failed = absl::Now();
}

void WorkerPool::NoteShard(const std::string& address) {
  const absl::MutexLock lock(&mutex_);
  if (const auto worker = workers_.find(address); worker != workers_.end()) {
    worker->second.status.set_shards(worker->second.status.shards() + 1);
  }
}

size_t WorkerPool::healthy() const {
  const absl::MutexLock lock(&mutex_);
  return absl::c_count_if(workers_,
                          [](const auto& entry) { return entry.second.status.healthy(); });
}

void WorkerPool::Report(v1::GetStatusResponse& status) const {
  status.mutable_worker_targets()->Assign(names_.begin(), names_.end());
  status.set_busy_workers(busy);
  const absl::MutexLock lock(&mutex_);
  // Just after the start, the first probes are worth a moment's wait.
  if (!empty()) mutex_.AwaitWithTimeout(absl::Condition(&probed_), kProbePatience);
  for (const auto& [address, worker] : workers_) {
    v1::WorkerStatus& listed = *status.add_workers() = worker.status;
    listed.set_address(address);
    if (listed.last_error().empty()) continue;
    listed.set_last_error_seconds(absl::ToDoubleSeconds(absl::Now() - worker.failed));
  }
}

}  // namespace crossjoin
