// Jobs reserve memory before they allocate it, so that a process refuses work instead of being
// killed for it.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace crossjoin {

// Thread-safe. Outlives its leases.
class MemoryBudget {
 public:
  // When a reservation does not fit, `reclaim` is called until it fits or that returns false.
  explicit MemoryBudget(uint64_t bytes, std::function<bool()> reclaim = nullptr)
      : total_(bytes), reclaim_(std::move(reclaim)) {}

  // One that lends nothing to caches, and so shows what a job must have.
  struct WithoutCaches {};
  MemoryBudget(uint64_t bytes, WithoutCaches /*tag*/) : total_(bytes), lends_(false) {}

  uint64_t total() const { return total_; }
  uint64_t reserved() const { return reserved_; }

 private:
  friend class MemoryLease;

  const uint64_t total_;
  const std::function<bool()> reclaim_;
  const bool lends_ = true;
  std::atomic<uint64_t> reserved_ = 0;
};

// One job's reservations, all returned when it ends. Thread-safe.
class MemoryLease {
 public:
  explicit MemoryLease(MemoryBudget& budget) : budget_(budget) {}
  MemoryLease(const MemoryLease&) = delete;
  MemoryLease& operator=(const MemoryLease&) = delete;
  ~MemoryLease() { budget_.reserved_ -= held_; }

  // Fails with kResourceExhausted, naming `purpose`.
  absl::Status Require(absl::string_view purpose, uint64_t bytes);

  // For caches: reserves up to `bytes`, but leaves half of what is free. Returns how much.
  uint64_t Borrow(uint64_t bytes);

  // Returns some of what it has reserved.
  void Release(uint64_t bytes) {
    held_ -= bytes;
    budget_.reserved_ -= bytes;
  }

 private:
  bool TryReserve(uint64_t bytes);

  MemoryBudget& budget_;
  std::atomic<uint64_t> held_ = 0;
};

}  // namespace crossjoin
