// One attempt on a subtree. The two strategies share their best subset, and the one that has done
// less work takes the next step. When they outgrow the memory, the larger gives up. Not
// thread-safe.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "kernels/optimize/knapsack/strategies.h"

namespace crossjoin::knapsack {

template <typename Int>
class Turns {
 public:
  // The subtree is the subsets of `start`, over the first `decided` flips. The references outlive
  // this.
  Turns(const Prepared<Int>& prepared, const Frontier<Int>& start, uint32_t decided,
        Record<Int>& record, const StopCheck& stop)
      : prepared_(prepared),
        start_(start),
        decided_(decided),
        record_(record),
        stop_(stop),
        core_(std::in_place, prepared, start, decided) {}

  // An easy subtree is over before the second strategy would be ready. Returns whether it is
  // proved, like the next.
  bool TryCoreAlone(uint64_t most_work, uint64_t most_bytes) {
    most_work = std::min<uint64_t>(most_work, 8 * prepared_.flips());
    while (!core_->done() && core_->work() < most_work && core_->bytes() < most_bytes && !stop_()) {
      core_->Step(record_, stop_);
    }
    return core_->done();
  }

  bool Alternate(uint64_t most_work, uint64_t most_bytes) {
    ends_.emplace(prepared_, start_, decided_, record_);
    while ((core_ || ends_) && work_ < most_work && !stop_()) {
      if (BytesOf(core_) + BytesOf(ends_) > most_bytes) {
        DropLarger();
      } else if (core_ && (!ends_ || core_->work() <= ends_->work()) ? Step(*core_)
                                                                     : Step(*ends_)) {
        return true;
      }
    }
    return false;
  }

  // On the subtree's subsets that could beat the best.
  RealFor<Int> Bound() const { return core_ ? std::min(bound_, core_->Bound()) : bound_; }

 private:
  template <typename Strategy>
  static uint64_t BytesOf(const std::optional<Strategy>& strategy) {
    return strategy ? strategy->bytes() : 0;
  }

  template <typename Strategy>
  bool Step(Strategy& strategy) {
    const uint64_t before = strategy.work();
    strategy.Step(record_, stop_);
    work_ += strategy.work() - before;
    return strategy.done();
  }

  // The core is one frontier, and the ends are two.
  void DropLarger() {
    if (2 * BytesOf(core_) > BytesOf(ends_)) {
      bound_ = Bound();
      core_.reset();
    } else {
      ends_.reset();
    }
  }

  const Prepared<Int>& prepared_;
  const Frontier<Int>& start_;
  const uint32_t decided_;
  Record<Int>& record_;
  const StopCheck& stop_;
  std::optional<ByLoss<Int>> core_;
  std::optional<FromBothEnds<Int>> ends_;
  RealFor<Int> bound_ = core_->Bound();
  uint64_t work_ = 0;
};

}  // namespace crossjoin::knapsack
