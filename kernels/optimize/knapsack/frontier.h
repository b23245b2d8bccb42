// The partial subsets over some flips that thinning leaves, after Nemhauser and Ullmann:
//
//   Frontier(flips + [f]) = thin(Frontier(flips) x (leave + f))
//
// where a subset goes if another is no heavier and worth no less, or if its bound cannot beat the
// best. With a limit on the count, only subsets of one size compete. Not thread-safe.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/huge_pages.h"
#include "kernels/optimize/knapsack/completion_bound.h"
#include "kernels/optimize/knapsack/trail.h"
#include "kernels/optimize/problem.h"
#include "kernels/optimize/state_codec.h"

namespace crossjoin::knapsack {

// The best subset so far, and what a better one must meet, all as changes from the base.
template <typename Int>
struct Record {
  static Record OfBase(const Instance& instance, const Plan& plan, Wide unit) {
    const Totals& base = plan.base_totals();
    return {.spare = static_cast<Int>(instance.capacity - base.weight),
            .fewest = static_cast<int32_t>(instance.min_items - base.count),
            .most = static_cast<int32_t>(instance.max_items - base.count),
            .by_count = instance.limits_count(),
            .unit = static_cast<Int>(unit),
            .value = 0,
            .flips = std::vector<uint32_t>()};
  }

  bool Allows(Int weight, int32_t count) const {
    return weight <= spare && count >= fewest && count <= most;
  }

  // The least bound that could be better.
  RealFor<Int> needed() const {
    return std::nextafter(CompletionBound<Int>::ToReal(value + unit),
                          -CompletionBound<Int>::kEndless);
  }

  Int spare;
  int32_t fewest;
  int32_t most;
  bool by_count;
  Int unit;  // divides every value
  Int value;
  std::optional<std::vector<uint32_t>> flips{};  // if this shard found it
};

template <typename Int>
class Frontier {
 public:
  struct State {
    Int weight;
    Int value;
    int32_t count;
    uint32_t end;  // in the trail
  };

  // The base alone. `plan` outlives it.
  explicit Frontier(const Plan& plan) : plan_(&plan) {}

  // The subsets of just one flip, of those that are `free`. `flips` is sorted as a frontier is.
  static Frontier OfSingles(const Plan& plan, const std::vector<uint32_t>& flips,
                            absl::FunctionRef<bool(uint32_t)> free, bool by_count) {
    Frontier singles(plan);
    singles.states_.clear();
    for (const uint32_t flip : flips) {
      State state = singles.ChangeOf(flip);
      if (!free(flip) || (!singles.empty() && !Follows(state, singles.states_.back(), by_count))) {
        continue;
      }
      state.end = singles.trail_.Extend(0, flip);
      singles.states_.push_back(state);
    }
    return singles;
  }

  size_t size() const { return states_.size(); }
  bool empty() const { return states_.empty(); }

  // The most memory that it touches during the next Advance.
  uint64_t bytes() const {
    return (most_states_ + std::max(most_states_, 2 * size())) * sizeof(State) +
           std::max(trail_.links.capacity(), 2 * (trail_.links.size() + size())) *
               sizeof(Trail::Link);
  }

  // Decides one more flip. `rest` has all those that are still undecided here.
  void Advance(uint32_t flip, const CompletionBound<Int>& rest, Record<Int>& record) {
    if (trail_.links.size() > 2 * (live_links_ + size()) + 4096) {
      trail_.Collect(states_);
      live_links_ = trail_.links.size();
    }
    std::swap(states_, spare_);
    if (states_.capacity() < 2 * spare_.size()) {
      states_ = States();
      ReserveHuge(states_, 4 * spare_.size());
    }
    states_.resize(2 * spare_.size());
    State* out = states_.data();
    // The subsets of each size come from those of that size, and the flipped ones of its neighbour.
    const State change = ChangeOf(flip);
    Run left = spare_;
    for (Run flipped = spare_; !left.empty() || !flipped.empty();) {
      const int32_t count = std::min(left.empty() ? INT32_MAX : left[0].count,
                                     flipped.empty() ? INT32_MAX : flipped[0].count + change.count);
      out = Merge(TakeRun(left, count, record), TakeRun(flipped, count - change.count, record),
                  change, out);
    }
    states_.resize(out - states_.data());
    most_states_ = std::max(most_states_, size());
    Sift(flip, rest, record);
  }

  // Horowitz and Sahni's meeting in the middle: records the best union of a subset of this and one
  // of `other`, whose flips are different ones. Returns the work, or nothing if stopped.
  std::optional<uint64_t> Pair(const Frontier& other, Record<Int>& record,
                               const StopCheck& stop) const {
    uint64_t work = 0;
    for (Run ours = states_; !ours.empty();) {
      const Run rising = TakeRun(ours, ours[0].count, record);
      for (Run theirs = other.states_; !theirs.empty();) {
        const Run falling = TakeRun(theirs, theirs[0].count, record);
        if (record.by_count && !record.Allows(record.spare, rising[0].count + falling[0].count)) {
          continue;
        }
        PairRuns(rising, other, falling, record);
        work += rising.size() + falling.size();
      }
      if (stop()) return std::nullopt;
    }
    return work;
  }

  RealFor<Int> Bound(const CompletionBound<Int>& rest) const {
    RealFor<Int> most = -CompletionBound<Int>::kEndless;
    for (const State& state : states_) {
      most = std::max(most, rest.Bound(state.weight, state.value, state.count));
    }
    return most;
  }

  Frontier Part(size_t index, size_t parts) const {
    Frontier part(*plan_);
    part.states_.assign(states_.begin() + size() * index / parts,
                        states_.begin() + size() * (index + 1) / parts);
    part.trail_ = trail_;
    part.trail_.Collect(part.states_);
    return part;
  }

  // Requires that its flips were decided in the plan's order.
  void Pack(StateWriter& writer) const {
    std::vector<uint32_t> ends;
    for (const State& state : states_) ends.push_back(state.end);
    writer.Put(trail_.links).Put(ends);
  }

  // `decided` is the number of its flips.
  static absl::StatusOr<Frontier> Unpack(const Plan& plan, uint32_t decided, bool by_count,
                                         StateReader& reader) {
    Frontier frontier(plan);
    std::vector<Trail::Link>& links = frontier.trail_.links;
    std::vector<uint32_t> ends;
    if (!reader.Get(links).Get(ends).ok() || links.empty() || decided > plan.flips().size()) {
      return ForeignShard();
    }
    std::vector<State> linked(1);
    for (uint32_t at = 1; at < links.size(); ++at) {
      const auto [flip, before] = links[at];
      if (flip >= decided || before >= at || (before != 0 && links[before].flip >= flip)) {
        return ForeignShard();
      }
      const State start = linked[before];
      const State change = frontier.ChangeOf(flip);
      linked.push_back({start.weight + change.weight, start.value + change.value,
                        start.count + change.count, at});
    }
    frontier.states_.clear();
    for (const uint32_t end : ends) {
      if (end >= linked.size()) return ForeignShard();
      if (!frontier.empty() && !Follows(linked[end], frontier.states_.back(), by_count)) {
        return ForeignShard();
      }
      frontier.states_.push_back(linked[end]);
    }
    return frontier;
  }

 private:
  static constexpr uint32_t kFlipped = 1U << 31;  // in `end`: its link is yet to be made

  using States = AlignedVector<State>;
  using Run = std::span<const State>;  // of subsets that compete: weights and values both ascend

  static bool Follows(const State& later, const State& earlier, bool by_count) {
    if (by_count && later.count != earlier.count) return later.count > earlier.count;
    return later.weight > earlier.weight && later.value > earlier.value;
  }

  State ChangeOf(uint32_t flip) const {
    const Totals& change = plan_->flips()[flip].change;
    return {static_cast<Int>(change.weight), static_cast<Int>(change.value),
            static_cast<int32_t>(change.count), 0};
  }

  static Run TakeRun(Run& states, int32_t count, const Record<Int>& record) {
    const auto end = std::partition_point(states.begin(), states.end(), [&](const State& state) {
      return !record.by_count || state.count <= count;
    });
    const Run run(states.begin(), end);
    states = states.subspan(run.size());
    return run;
  }

  // Writes the union of the two runs without the dominated states, and returns its end.
  static State* Merge(Run left, Run flipped, State change, State* out) {
    Int last_value = std::is_same_v<Int, Wide> ? static_cast<Int>(-kBeyondSums) : INT64_MIN;
    const auto put = [&](const State& state) {
      if (state.value <= last_value) return;
      last_value = state.value;
      *out++ = state;
    };
    auto kept = left.begin();
    for (const State& before : flipped) {
      const Int weight = before.weight + change.weight;
      const Int value = before.value + change.value;
      for (; kept != left.end() && kept->weight < weight; ++kept) put(*kept);
      if (kept != left.end() && kept->weight == weight && kept->value >= value) continue;
      put({weight, value, before.count + change.count, before.end | kFlipped});
    }
    std::for_each(kept, left.end(), put);
    return out;
  }

  // Drops the hopeless states, links the flipped ones, and records the best. `rest` is a copy, so
  // that it stays in registers.
  void Sift(uint32_t flip, const CompletionBound<Int> rest, Record<Int>& record) {
    RealFor<Int> needed = record.needed();
    std::optional<uint32_t> best_end;
    Int best = record.value;
    State* out = states_.data();
    for (State state : states_) {
      const bool better = state.value > best && record.Allows(state.weight, state.count);
      const bool hopeful = rest.Bound(state.weight, state.value, state.count) >= needed;
      if (!better && !hopeful) continue;
      if (state.end >= kFlipped) state.end = trail_.Extend(state.end - kFlipped, flip);
      *out = state;
      out += hopeful ? 1 : 0;
      if (!better) continue;
      best_end = state.end;
      best = record.value = state.value;
      needed = record.needed();
    }
    states_.resize(out - states_.data());
    if (best_end.has_value()) trail_.AppendFlips(*best_end, record.flips.emplace());
  }

  void PairRuns(Run rising, const Frontier& other, Run falling, Record<Int>& record) const {
    const State* best[2] = {};
    for (const State& state : rising) {
      while (!falling.empty() && state.weight + falling.back().weight > record.spare) {
        falling = falling.first(falling.size() - 1);
      }
      if (falling.empty()) break;
      if (state.value + falling.back().value <= record.value) continue;
      record.value = state.value + falling.back().value;
      best[0] = &state;
      best[1] = &falling.back();
    }
    if (best[0] == nullptr) return;
    trail_.AppendFlips(best[0]->end, record.flips.emplace());
    other.trail_.AppendFlips(best[1]->end, *record.flips);
  }

  const Plan* plan_;
  States states_ = {State{}};  // by ascending weight, within each count if they are apart
  States spare_;
  size_t most_states_ = 0;
  Trail trail_;
  size_t live_links_ = 0;  // after the last collection
};

}  // namespace crossjoin::knapsack
