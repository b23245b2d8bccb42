// Two orders in which to decide the flips of a subtree. Either one proves it, and each is hopeless
// on some instances that the other finds easy, so they take turns; see turns.h. Not thread-safe.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "kernels/optimize/knapsack/frontier.h"
#include "kernels/optimize/scatter.h"

namespace crossjoin::knapsack {

// What all the shards of a search share.
template <typename Int>
struct Prepared {
  Prepared(const Instance& instance, Plan chosen)
      : plan(std::move(chosen)),
        from(plan.flips().size() + 1, CompletionBound<Int>(instance, plan)) {
    for (size_t flip = plan.flips().size(); flip-- > 0;) {
      from[flip] = from[flip + 1];
      from[flip].Include(plan.flips()[flip]);
    }
    const auto key = [&](uint32_t flip) {
      const Totals& change = plan.flips()[flip].change;
      return std::tuple(instance.limits_count() ? change.count : 0, change.weight, -change.value,
                        flip);
    };
    sorted.resize(plan.flips().size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::sort(sorted.begin(), sorted.end(),
              [&](uint32_t a, uint32_t b) { return key(a) < key(b); });
  }

  // Whether a better subset could have this flip.
  bool Matters(uint32_t flip, const Record<Int>& record) const {
    const Totals& change = plan.flips()[flip].change;
    return from[0].Bound(static_cast<Int>(change.weight), static_cast<Int>(change.value),
                         static_cast<int32_t>(change.count)) >= record.needed() ||
           change.value > record.value;
  }

  size_t flips() const { return plan.flips().size(); }

  Plan plan;
  std::vector<CompletionBound<Int>> from;  // of the flips from each one on
  std::vector<uint32_t> trades = plan.Trades();
  std::vector<uint32_t> sorted;  // the flips, as a frontier would have them
};

// Pisinger's expanding core: the flips of least loss first, so that the bound soon rules out the
// rest. As in Combo, the frontier is now and then paired with later flips, to fill the capacity.
template <typename Int>
class ByLoss {
 public:
  ByLoss(const Prepared<Int>& prepared, Frontier<Int> start, uint32_t decided)
      : prepared_(prepared), core_(std::move(start)), next_(decided) {}

  bool done() const { return core_.empty() || next_ == prepared_.flips(); }
  uint64_t work() const { return work_; }
  uint64_t bytes() const { return core_.bytes(); }
  uint32_t decided() const { return next_; }
  const Frontier<Int>& core() const { return core_; }
  RealFor<Int> Bound() const { return core_.Bound(prepared_.from[next_]); }

  void Advance(Record<Int>& record) {
    const uint32_t flip = next_++;
    if (!prepared_.Matters(flip, record)) return;
    work_ += core_.size() + 1;
    core_.Advance(flip, prepared_.from[next_], record);
  }

  void Step(Record<Int>& record, const StopCheck& stop) {
    Advance(record);
    if (work_ >= next_probe_ && !done()) Probe(record, stop);
  }

 private:
  // Two frontiers of S subsets make S^2 unions in time 2 S.
  void Probe(Record<Int>& record, const StopCheck& stop) {
    const auto pair_with_singles = [&](const Frontier<Int>& frontier,
                                       absl::FunctionRef<bool(uint32_t)> free) {
      frontier.Pair(
          Frontier<Int>::OfSingles(prepared_.plan, prepared_.sorted, free, record.by_count), record,
          stop);
    };
    pair_with_singles(core_, [&](uint32_t flip) { return flip >= next_; });
    // Neighbours among the flips of no loss are alike in weight, so those are taken scattered.
    const size_t alike = std::max<size_t>(prepared_.plan.doubtful(), next_ + 1) - next_;
    const Scatter scatter(alike);
    const auto later = [&](size_t at) { return next_ + (at < alike ? scatter(at) : at); };
    core_.Pair(Grow(prepared_.flips() - next_, later, record), record, stop);

    std::vector<bool> traded(prepared_.flips());
    const auto trade = [&](size_t at) {
      traded[prepared_.trades[at]] = true;
      return prepared_.trades[at];
    };
    pair_with_singles(Grow(prepared_.trades.size(), trade, record),
                      [&](uint32_t flip) { return !traded[flip]; });
    next_probe_ = 3 * work_;
  }

  // A frontier over the first of some flips, in about as much work as the core has had.
  Frontier<Int> Grow(size_t flips, absl::FunctionRef<uint32_t(size_t)> flip_at,
                     Record<Int>& record) const {
    Frontier<Int> frontier(prepared_.plan);
    for (uint64_t at = 0, work = 0; at < flips && work < std::min<uint64_t>(2 * work_, 1 << 17);
         ++at) {
      work += frontier.size() + 1;
      frontier.Advance(flip_at(at), prepared_.from[0], record);
    }
    return frontier;
  }

  const Prepared<Int>& prepared_;
  Frontier<Int> core_;
  uint32_t next_;
  uint64_t work_ = 0;
  uint64_t next_probe_ = 64;
};

// The paper's split of the list: one frontier takes flips from the heavy end and one from the light
// end, the smaller in turn, until they meet. It needs no help from the bound, and light items never
// multiply the subsets of heavy ones.
template <typename Int>
class FromBothEnds {
 public:
  FromBothEnds(const Prepared<Int>& prepared, Frontier<Int> start, uint32_t decided,
               const Record<Int>& record)
      : prepared_(prepared), heavy_(std::move(start)), light_(prepared.plan) {
    const std::vector<Plan::Flip>& flips = prepared.plan.flips();
    for (uint32_t flip = decided; flip < flips.size(); ++flip) {
      if (prepared.Matters(flip, record)) order_.push_back(flip);
    }
    const auto size = [&](uint32_t flip) {
      return std::max(flips[flip].change.weight, -flips[flip].change.weight);
    };
    std::stable_sort(order_.begin(), order_.end(),
                     [&](uint32_t a, uint32_t b) { return size(a) < size(b); });
    end_ = order_.size();
    lighter_.resize(end_ + 1, prepared.from.back());
    heavier_.resize(end_ + 1, prepared.from.back());
    for (uint32_t flip = 0; flip < decided; ++flip) heavier_[end_].Include(flips[flip]);
    for (size_t at = 0; at < end_; ++at) {
      (lighter_[at + 1] = lighter_[at]).Include(flips[order_[at]]);
      (heavier_[end_ - at - 1] = heavier_[end_ - at]).Include(flips[order_[end_ - at - 1]]);
    }
    work_ = 16 * end_;
  }

  bool done() const { return paired_ || heavy_.empty() || light_.empty(); }
  uint64_t work() const { return work_; }
  uint64_t bytes() const { return heavy_.bytes() + light_.bytes(); }

  void Step(Record<Int>& record, const StopCheck& stop) {
    if (first_ == end_) {
      paired_ = heavy_.Pair(light_, record, stop).has_value();
      return;
    }
    const bool light = light_.size() <= heavy_.size();
    const uint32_t flip = order_[light ? first_++ : --end_];
    if (!prepared_.Matters(flip, record)) return;
    Frontier<Int>& frontier = light ? light_ : heavy_;
    work_ += frontier.size() + 1;
    frontier.Advance(flip, light ? heavier_[first_] : lighter_[end_], record);
  }

 private:
  const Prepared<Int>& prepared_;
  Frontier<Int> heavy_;
  Frontier<Int> light_;
  std::vector<uint32_t> order_;  // the flips, lightest first
  size_t first_ = 0;             // of those that neither frontier has
  size_t end_;
  std::vector<CompletionBound<Int>> lighter_;  // of the flips before each position
  std::vector<CompletionBound<Int>> heavier_;  // of those from it on, and of the subtree's own
  uint64_t work_;
  bool paired_ = false;
};

}  // namespace crossjoin::knapsack
