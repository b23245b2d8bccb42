#include "server/scheduling/remote_crew.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "server/log.h"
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

RemoteCrew::RemoteCrew(Runtime& runtime, const v1::WorkRequest& job, std::string digest,
                       TaskConveyor& tasks)
    : runtime_(runtime), job_(job), tasks_(tasks), last_heard_(absl::Now()) {
  v1::Offer& offer = *offer_.mutable_offer();
  offer.set_version(Version());
  offer.set_run_id(RandomId());
  offer.set_job_digest(std::move(digest));
  recruiter_ = std::thread([this] { Recruit(); });
}

RemoteCrew::~RemoteCrew() {
  dismissed_.Notify();
  recruiter_.join();
  for (Link& link : links_) link.thread.join();
}

absl::Status RemoteCrew::Tend() {
  const absl::Duration wait = runtime_.workers.options().wait;
  const absl::MutexLock lock(&mutex_);
  if (working_ > 0 || absl::Now() - last_heard_ < wait) return absl::OkStatus();
  // Not kUnavailable, which would make the client try again.
  return absl::FailedPreconditionError(absl::StrCat(
      "no worker has taken the job for ", absl::FormatDuration(wait),
      "; the last attempt said: ", last_error_.ok() ? "nothing" : last_error_.message()));
}

void RemoteCrew::Halt() {
  constexpr absl::Duration kMoment = absl::Seconds(1);
  halted_ = true;
  const absl::MutexLock lock(&mutex_);
  mutex_.AwaitWithTimeout(
      absl::Condition(+[](int* working) { return *working == 0; }, &working_), kMoment);
}

// Offers the job along each channel until its workers start to repeat, and again after a pause.
void RemoteCrew::Recruit() {
  absl::Duration pause = absl::Milliseconds(20);
  do {
    links_.remove_if([](Link& link) {
      if (link.ended) link.thread.join();
      return !link.thread.joinable();
    });
    if (halted_) continue;
    if (slots_ > 0 && tasks_.unclaimed() == 0) continue;
    const std::vector<Channel> channels = runtime_.workers.Channels();
    for (const Channel& channel : channels) {
      const size_t tries = 1 + links_.size() / channels.size();
      for (size_t refusals = 0; refusals < tries && !dismissed_.HasBeenNotified();) {
        refusals = TryLink(channel) ? 0 : refusals + 1;
      }
    }
    pause = std::min(2 * pause, absl::Milliseconds(250 + 5 * links_.size()));
  } while (!dismissed_.WaitForNotificationWithTimeout(pause));
}

bool RemoteCrew::TryLink(const Channel& channel) {
  Link& link = links_.emplace_back();
  link.thread = std::thread([this, channel, &link] {
    const absl::Status status = RunLink(channel, link);
    if (!absl::IsAlreadyExists(status) && !halted_ && !dismissed_.HasBeenNotified()) {
      if (link.accepted) Log(Severity::kWarning, "worker_lost", {{"error", status.ToString()}});
      const absl::MutexLock lock(&mutex_);
      last_error_ = status;
    }
    if (!link.answered.HasBeenNotified()) link.answered.Notify();
    link.ended = true;
  });
  link.answered.WaitForNotificationWithTimeout(absl::Milliseconds(100));
  return link.accepted;
}

absl::Status RemoteCrew::RunLink(const Channel& channel, Link& link) {
  Call call(channel, "/crossjoin.v1.WorkerService/Work",
            [this] { return dismissed_.HasBeenNotified(); });
  v1::WorkResponse response;
  if (!call.Write(offer_) || call.Read(response) != Call::Event::kMessage) return Broken(call);
  link.accepted = true;
  link.answered.Notify();
  const size_t slots = std::clamp<size_t>(response.acceptance().slots(), 1, kMaxSlots);
  if (!response.acceptance().has_job()) {
    runtime_.metrics.CountUpload();
    if (!Send(call, job_)) return Broken(call);
  }
  return Feed(call, slots);
}

absl::Status RemoteCrew::Feed(Call& call, size_t slots) {
  std::set<uint64_t> out;
  bool delivered = false;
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
    if (delivered) last_heard_ = absl::Now();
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
    delivered = true;
    runtime_.metrics.CountShard("worker");
    tasks_.Finish(id, std::move(*response.mutable_outcome()));
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
