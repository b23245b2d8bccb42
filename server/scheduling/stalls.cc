#include "server/scheduling/stalls.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"

namespace crossjoin {
namespace {

constexpr absl::Duration kStalled = absl::Milliseconds(20);
constexpr absl::Duration kAbandoned = absl::Seconds(10);

}  // namespace

Stalls::Stream::Stream(Stalls& stalls, MemoryLease& memory, const std::function<void()>& evict)
    : stalls_(stalls), memory_(memory), evict_(evict) {
  const absl::MutexLock lock(&stalls_.mutex_);
  place_ = stalls_.streams_.insert(stalls_.streams_.end(), this);
}

Stalls::Stream::~Stream() {
  const absl::MutexLock lock(&stalls_.mutex_);
  stalls_.streams_.erase(place_);
}

bool Stalls::Stream::Write(absl::FunctionRef<bool()> write, uint64_t spare,
                           const StopCheck& cancelled) {
  {
    const absl::MutexLock lock(&mutex_);
    blocked_ = absl::Now();
    spare_ = spare;
  }
  const bool written = write();
  uint64_t lent = 0;
  {
    const absl::MutexLock lock(&mutex_);
    blocked_ = absl::InfiniteFuture();
    lent = std::exchange(lent_, 0);
  }
  // Streams that all wait here would wait for ever, so each may be evicted in turn.
  for (const absl::Time began = absl::Now();
       written && lent > 0 && !memory_.Require("", lent).ok();) {
    if (absl::Now() - began > kAbandoned) evict_();
    if (cancelled()) return false;
    absl::SleepFor(kStalled);
  }
  return written;
}

bool Stalls::Shrink() {
  const absl::MutexLock lock(&mutex_);
  bool freed = false;
  for (Stream* stream : streams_) {
    const absl::MutexLock own(&stream->mutex_);
    if (stream->blocked_ > absl::Now() - kStalled || stream->spare_ == 0) continue;
    stream->memory_.Release(stream->lent_ = std::exchange(stream->spare_, 0));
    freed = true;
  }
  return freed;
}

bool Stalls::EvictOne() {
  const absl::MutexLock lock(&mutex_);
  Stream* oldest = nullptr;
  absl::Time since = absl::Now() - kAbandoned;
  for (Stream* stream : streams_) {
    const absl::MutexLock own(&stream->mutex_);
    if (stream->blocked_ < since) std::tie(oldest, since) = std::pair(stream, stream->blocked_);
  }
  if (oldest == nullptr) return false;
  oldest->evict_();
  const auto gone = [&] {
    mutex_.AssertHeld();
    return std::find(streams_.begin(), streams_.end(), oldest) == streams_.end();
  };
  if (!mutex_.AwaitWithTimeout(absl::Condition(&gone), absl::Seconds(1))) return false;
  absl::SleepFor(kStalled);  // its place and its memory follow
  return true;
}

}  // namespace crossjoin
