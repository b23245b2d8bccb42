#include "kernels/memory_budget.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace crossjoin {

bool MemoryLease::TryReserve(uint64_t bytes) {
  uint64_t reserved = budget_.reserved_;
  do {
    if (bytes > budget_.total_ - reserved) return false;
  } while (!budget_.reserved_.compare_exchange_weak(reserved, reserved + bytes));
  held_ += bytes;
  return true;
}

absl::Status MemoryLease::Require(absl::string_view purpose, uint64_t bytes) {
  const bool may_fit = bytes <= budget_.total_ - held_;
  while (!TryReserve(bytes)) {
    if (may_fit && budget_.reclaim_ && budget_.reclaim_()) continue;
    return absl::ResourceExhaustedError(absl::StrCat(
        purpose, " needs ", (bytes >> 20) + 1, " MiB, but the memory budget has ",
        (budget_.total_ - budget_.reserved_) >> 20, " of ", budget_.total_ >> 20, " MiB free"));
  }
  return absl::OkStatus();
}

uint64_t MemoryLease::Borrow(uint64_t bytes) {
  bytes = std::min(bytes, (budget_.total_ - budget_.reserved_) / 2);
  return budget_.lends_ && TryReserve(bytes) ? bytes : 0;
}

}  // namespace crossjoin
