#include "server/scheduling/remote_executor.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "wire/digest.h"
#include "wire/pieces.h"
#include "wire/process.h"

namespace crossjoin {
namespace {

constexpr size_t kMaxSlots = 1024;

bool Send(Call& call, const v1::WorkRequest& request) {
  return SendInPieces(request, [&](google::protobuf::Message& piece, bool last) {
    static_cast<v1::WorkRequest&>(piece).set_more(!last);
    return call.Write(piece);
  });
}

absl::Status Broken(Call& call) {
  const absl::Status status = call.Finish();
  return status.ok() ? absl::UnavailableError("the worker ended the call") : status;
}

}  // namespace

RemoteExecutor::RemoteExecutor(Runtime& runtime, const v1::WorkRequest& job, std::string digest,
                               TaskQueue& tasks, absl::Duration wait)
    : runtime_(runtime), job_(job), tasks_(tasks), wait_(wait), last_heard_(absl::Now()) {
  v1::Offer& offer = *offer_.mutable_offer();
  offer.set_version(Version());
  offer.set_run_id(RandomId());
  offer.set_job_digest(std::move(digest));
  recruiter_ = std::thread([this] { Recruit(); });
}

RemoteExecutor::~RemoteExecutor() {
  dismissed_.Notify();
  recruiter_.join();
  for (Link& link : links_) link.thread.join();
}

absl::Status RemoteExecutor::Tend() {
  const absl::MutexLock lock(&mutex_);
  if (working_ > 0 || absl::Now() - last_heard_ < wait_) return absl::OkStatus();
  // Not kUnavailable, which would make the client try again.
  return absl::FailedPreconditionError(absl::StrCat("no worker has taken the job for ",
                                                    absl::FormatDuration(wait_),
                                                    "; the last attempt said: ", last_error_));
}

void RemoteExecutor::Halt() {
  constexpr absl::Duration kMoment = absl::Seconds(1);
  halted_ = true;
  const absl::MutexLock lock(&mutex_);
  mutex_.AwaitWithTimeout(
      absl::Condition(+[](int* working) { return *working == 0; }, &working_), kMoment);
}

void RemoteExecutor::Recruit() {
  constexpr absl::Duration kLongestPause = absl::Milliseconds(250);
  absl::Duration pause = absl::Milliseconds(20);
  do {
    links_.remove_if([](Link& link) {
      if (link.ended) link.thread.join();
      return !link.thread.joinable();
    });
    if (halted_ || (slots_ > 0 && tasks_.unclaimed() == 0)) continue;
    for (const WorkerPool::Target& target : runtime_.workers.Targets()) {
      Offer(target, /*trusts_probes=*/pause == kLongestPause);
    }
    pause = std::min(2 * pause, kLongestPause);
  } while (!dismissed_.WaitForNotificationWithTimeout(pause));
}

// Offers the job along a channel until its workers start to repeat.
void RemoteExecutor::Offer(const WorkerPool::Target& target, bool trusts_probes) {
  const size_t linked = std::count_if(links_.begin(), links_.end(), [&](const Link& link) {
    return link.target == target.name && link.accepted && !link.ended;
  });
  const size_t paused =
      std::count_if(target.addresses.begin(), target.addresses.end(),
                    [&](const std::string& address) { return IsPaused(address); });
  if (trusts_probes && !target.addresses.empty() && linked + paused >= target.addresses.size()) {
    return;
  }
  for (size_t refusals = 0; refusals <= linked + paused && !dismissed_.HasBeenNotified();) {
    refusals = TryLink(target) ? 0 : refusals + 1;
  }
}

bool RemoteExecutor::IsPaused(const std::string& address) {
  const absl::MutexLock lock(&mutex_);
  const auto backoff = backoffs_.find(address);
  return backoff != backoffs_.end() && absl::Now() < backoff->second.until;
}

void RemoteExecutor::NoteFailure(const Link& link, const absl::Status& status) {
  constexpr absl::Duration kLongestBackoff = absl::Seconds(15);
  if (!link.address.empty()) runtime_.workers.NoteFailure(link.target, link.address, status);
  const absl::MutexLock lock(&mutex_);
  last_error_ =
      absl::StrCat(link.address.empty() ? link.target : link.address, ": ", status.message());
  if (link.address.empty()) return;
  // A worker that merely went away may be back at once.
  const absl::Duration least =
      absl::IsUnavailable(status) ? absl::Milliseconds(100) : absl::Seconds(1);
  Backoff& backoff = backoffs_[link.address];
  backoff.pause = std::clamp(link.delivered ? least : 2 * backoff.pause, least, kLongestBackoff);
  backoff.until = absl::Now() + backoff.pause;
}

bool RemoteExecutor::TryLink(const WorkerPool::Target& target) {
  Link& link = links_.emplace_back(target.name);
  link.thread = std::thread([this, channel = target.channel, &link] {
    const absl::Status status = RunLink(channel, link);
    if (!absl::IsAlreadyExists(status) && !halted_ && !dismissed_.HasBeenNotified()) {
      NoteFailure(link, status);
    }
    if (!link.answered.HasBeenNotified()) link.answered.Notify();
    link.ended = true;
  });
  link.answered.WaitForNotificationWithTimeout(absl::Milliseconds(100));
  return link.accepted;
}

absl::Status RemoteExecutor::RunLink(const Channel& channel, Link& link) {
  Call call(channel, "/crossjoin.v1.WorkerService/Work",
            [this] { return dismissed_.HasBeenNotified(); });
  link.address = call.peer();
  if (IsPaused(link.address)) return absl::AlreadyExistsError("the worker has had its turn");
  v1::WorkResponse response;
  if (!call.Write(offer_) || call.Read(response) != Call::Event::kMessage) return Broken(call);
  link.accepted = true;
  link.answered.Notify();
  const size_t slots = std::clamp<size_t>(response.acceptance().slots(), 1, kMaxSlots);
  if (!response.acceptance().has_job()) {
    runtime_.metrics.CountUpload();
    if (!Send(call, job_)) return Broken(call);
  }
  return Feed(call, slots, link);
}

absl::Status RemoteExecutor::Feed(Call& call, size_t slots, Link& link) {
  std::set<uint64_t> out;
  {
    const absl::MutexLock lock(&mutex_);
    ++working_;
  }
  slots_ += slots;
  ++runtime_.workers.busy;
  const absl::Cleanup leave = [&] {
    for (const uint64_t id : out) {
      if (!dismissed_.HasBeenNotified()) tasks_.HandBack(id);
    }
    --runtime_.workers.busy;
    slots_ -= slots;
    const absl::MutexLock lock(&mutex_);
    --working_;
    // A worker that accepts and then always fails must not keep the job alive.
    if (link.delivered) last_heard_ = absl::Now();
  };

  for (bool told_to_halt = false; !dismissed_.HasBeenNotified() && !(halted_ && out.empty());) {
    if (halted_ && !std::exchange(told_to_halt, true)) {
      v1::WorkRequest request;
      request.mutable_halt();
      if (!Send(call, request)) return Broken(call);
    }
    while (out.size() < slots && !halted_) {
      const auto claim = tasks_.Take(absl::Milliseconds(out.empty() ? 25 : 0));
      if (!claim.has_value()) break;
      out.insert(claim->id);
      v1::WorkRequest request;
      *request.mutable_task() = claim->task->Whole();
      request.mutable_task()->set_id(claim->id);
      if (!Send(call, request)) return Broken(call);
    }
    v1::WorkResponse response;
    const int wait = out.empty() ? 0 : out.size() + 1 < slots ? 5 : 25;
    const Call::Event event = call.Read(response, absl::Milliseconds(wait));
    if (event == Call::Event::kEnd) return Broken(call);
    if (event == Call::Event::kTimeout) continue;
    const uint64_t id = response.outcome().id();
    if (!response.has_outcome() || out.erase(id) == 0) {
      return absl::DataLossError("the worker answered a task that it was not given");
    }
    link.delivered = true;
    runtime_.workers.NoteShard(link.address);
    runtime_.metrics.CountShard("worker");
    tasks_.Finish(id, std::move(*response.mutable_outcome()));
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
