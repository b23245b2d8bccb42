// Decides whether a broken call is worth making again, and waits before it is. Not thread-safe.
#pragma once

#include <optional>

#include "absl/status/status.h"
#include "absl/time/clock.h"
#include "kernels/stop_check.h"

namespace crossjoin {

class Retry {
 public:
  explicit Retry(absl::Duration patience) : patience_(patience) {}
  static Retry Never() { return Retry(absl::ZeroDuration()); }

  // Call this when a call went out on a working connection. Until then, no server is waited for.
  void Reached() { heard_ = true; }

  // Call this whenever the server answers.
  void Heard() {
    heard_ = true;
    lost_at_.reset();
  }

  bool Again(const absl::Status& status, const StopCheck& cancel) {
    // A server that comes back may be full with the other clients that waited for it.
    const bool passing =
        absl::IsUnavailable(status) || (lost_at_ && absl::IsResourceExhausted(status));
    if (!passing || !heard_) return false;
    if (!lost_at_.has_value()) lost_at_ = absl::Now();
    if (absl::Now() - *lost_at_ >= patience_ || cancel()) return false;
    absl::SleepFor(absl::Milliseconds(50));
    return true;
  }

 private:
  absl::Duration patience_;
  bool heard_ = false;
  std::optional<absl::Time> lost_at_;
};

}  // namespace crossjoin
