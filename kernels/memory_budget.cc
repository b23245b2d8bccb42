#include "kernels/memory_budget.h"

#include <algorithm>

#include "absl/strings/str_cat.h"

namespace crossjoin {

absl::Status MemoryLease::Require(absl::string_view purpose, uint64_t bytes) {
  uint64_t reserved = budget_.reserved_;
  do {
    if (const uint64_t free = budget_.total_ - reserved; bytes > free) {
      return absl::ResourceExhaustedError(
          absl::StrCat(purpose, " needs ", (bytes >> 20) + 1, " MiB, but the memory budget has ",
                       free >> 20, " of ", budget_.total_ >> 20, " MiB free"));
    }
  } while (!budget_.reserved_.compare_exchange_weak(reserved, reserved + bytes));
  held_ += bytes;
  return absl::OkStatus();
}

uint64_t MemoryLease::Borrow(uint64_t bytes) {
  bytes = std::min(bytes, (budget_.total_ - budget_.reserved_) / 2);
  return Require("a cache", bytes).ok() ? bytes : 0;
}

}  // namespace crossjoin
