// The recursion in the counting semiring, graded by the totals of the limits: dynamic programming.
//
//   count(stage + 1, totals + adds[option]) += count(stage, totals)
//
// The widest total is the exponent of a polynomial, so that a step is one pass over an array. The
// others make the grade. A total that can no longer leave its range is forgotten, and one that can
// no longer reach it is dropped. So a range of sizes that covers them all costs nothing, and a
// quota costs only while its items go by.
//
// Choices retraces the steps from the last stage back, for all its numbers at once. It keeps a few
// layers, and makes the others again by halving.
#include <algorithm>
#include <bit>
#include <numeric>

#include "kernels/generate/constraints/counting/grade_graph.h"
#include "kernels/generate/constraints/counting/stages.h"
#include "kernels/generate/constraints/counting/sum_counts.h"

namespace crossjoin {
namespace {

constexpr double kStepNanoseconds = 150;  // from one grade to the next, without the counts
constexpr double kByteNanoseconds = 0.08;

// What a stage does to the widest total, which ends within [low, high].
struct Shifts {
  std::vector<int64_t> adds;
  int64_t low;
  int64_t high;
};

std::vector<Shifts> ShiftsOf(const Stages& stages) {
  std::vector<Shifts> all;
  Shifts last{{}, 0, 0};
  for (const Stage& stage : stages.stages) {
    last.adds.assign(stage.options.size(), 0);
    if (!stage.effects.empty() && stage.effects[0].limit == 0) {
      const Stage::Effect& effect = stage.effects[0];
      const auto [least, most] = std::minmax_element(effect.adds.begin(), effect.adds.end());
      last = {effect.adds, std::max(last.low + *least, effect.low),
              std::min(last.high + *most, effect.high)};
    }
    all.push_back(last);
  }
  return all;
}

class TableTally final : public Tally {
 public:
  TableTally(GradeGraph graph, std::vector<Shifts> shifts, MemoryLease& memory)
      : graph_(std::move(graph)), shifts_(std::move(shifts)), memory_(memory) {
    for (const Shifts& each : shifts_) {
      layout_.lowest = std::min(layout_.lowest, each.low);
      layout_.highest = std::max(layout_.highest, each.high);
    }
  }
  ~TableTally() override { memory_.Release(reserved_); }

  // Starts with narrow counts, and starts again with wider ones whenever they prove too narrow.
  bool Count(const TallyBudget& budget) {
    for (;; layout_.count_bytes *= 2) {
      if (!Afford(budget)) return false;
      Layer layer = First();
      if (Advance(layer, 0, shifts_.size(), budget.stop)) {
        if (!layer.empty() && layer[0].has_value()) last_ = std::move(layer[0]);
        break;
      }
      if (budget.stop()) return false;
    }
    BigInt each;
    for (int64_t total = last_ ? last_->low() : 1; total <= (last_ ? last_->high() : 0); ++total) {
      last_->Get(total, each);
      count_ += each;
    }
    return true;
  }

  const BigInt& count() const override { return count_; }

  std::vector<Choice> Choices(std::vector<BigInt> numbers, const StopCheck& stop) const override {
    std::vector<Trail> trails(numbers.size());
    std::vector<size_t> order(numbers.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](size_t a, size_t b) { return numbers[a] < numbers[b]; });
    BigInt before;
    BigInt each;
    int64_t total = last_->low() - 1;
    for (const size_t index : order) {
      while (before + each <= numbers[index]) {
        before += each;
        last_->Get(++total, each);
      }
      trails[index] = {0, total, numbers[index] - before, Choice(shifts_.size())};
    }
    if (!Retrace(First(), 0, shifts_.size(), trails, stop)) return {};
    std::vector<Choice> choices;
    choices.reserve(trails.size());
    for (Trail& trail : trails) choices.push_back(std::move(trail.choice));
    return choices;
  }

 private:
  using Layer = std::vector<std::optional<SumCounts>>;  // for each grade

  // A choice whose later options are known: it is number `number` of those that come to this grade
  // and total.
  struct Trail {
    uint32_t grade;
    int64_t total;
    BigInt number;
    Choice choice;
  };

  static bool IsSelfShift(absl::Span<const uint32_t> next, const Shifts& shifts) {
    return next.size() == 2 && next[0] == next[1] && shifts.adds[0] == 0 && shifts.adds[1] != 0;
  }

  bool Afford(const TallyBudget& budget) {
    double nanoseconds = 0;
    bool in_place = true;
    for (size_t stage = 0; stage < shifts_.size() && graph_.grades(stage) > 0; ++stage) {
      const Shifts& shifts = shifts_[stage];
      const size_t passes =
          graph_.grades(stage) * (shifts.adds.size() - (shifts.adds[0] == 0 ? 1 : 0));
      nanoseconds += static_cast<double>(passes) *
                     SumCounts::Layout{shifts.low, shifts.high, layout_.count_bytes}.bytes() *
                     kByteNanoseconds;
      in_place =
          in_place && graph_.grades(stage) == 1 && IsSelfShift(graph_.Next(stage, 0), shifts);
    }
    const size_t layers =
        (in_place ? 1 : 2) + (budget.for_choices ? std::bit_width(shifts_.size()) + 1 : 0);
    const double bytes = static_cast<double>(layers * graph_.widest()) * (layout_.bytes() + 100);
    memory_.Release(std::exchange(reserved_, 0));
    if (nanoseconds > budget.nanoseconds || bytes > 1e15 ||
        !memory_.Require("counting", static_cast<uint64_t>(bytes)).ok()) {
      return false;
    }
    reserved_ = static_cast<uint64_t>(bytes);
    return true;
  }

  Layer First() const {
    Layer layer(1);
    layer[0].emplace(layout_).SetOne(0);
    return layer;
  }

  // Returns false if it is stopped, or the counts are too narrow.
  bool Advance(Layer& layer, size_t first, size_t end, const StopCheck& stop) const {
    for (size_t stage = first; stage < end; ++stage) {
      Layer later(graph_.grades(stage + 1));
      // Later grades first, so that the counts of an option that takes nothing can be moved.
      for (size_t grade = layer.size(); grade-- > 0;) {
        if (!layer[grade].has_value()) continue;
        if (stop() || !Step(*std::exchange(layer[grade], {}), graph_.Next(stage, grade),
                            shifts_[stage], later)) {
          return false;
        }
      }
      layer = std::move(later);
    }
    return true;
  }

  bool Step(SumCounts counts, absl::Span<const uint32_t> next, const Shifts& shifts,
            Layer& later) const {
    for (size_t option = next.size(); option-- > 0;) {
      if (next[option] == GradeGraph::kDead) continue;
      std::optional<SumCounts>& to = later[next[option]];
      const bool self_shift = option == 1 && IsSelfShift(next, shifts);
      if (!to.has_value() && (self_shift || (option == 0 && shifts.adds[0] == 0))) {
        const bool fits =
            !self_shift || counts.AddShifted(counts, shifts.adds[1], shifts.low, shifts.high);
        counts.Keep(shifts.low, shifts.high);
        to = std::move(counts);
        return fits;
      }
      if (!to.has_value()) to.emplace(layout_);
      if (!to->AddShifted(counts, shifts.adds[option], shifts.low, shifts.high)) return false;
    }
    return true;
  }

  // Takes the trails from layer `end` back to `layer`, which is number `first`.
  bool Retrace(Layer layer, size_t first, size_t end, std::vector<Trail>& trails,
               const StopCheck& stop) const {
    while (end - first > 1) {
      const size_t middle = first + (end - first) / 2;
      Layer later = layer;
      if (!Advance(later, first, middle, stop) ||
          !Retrace(std::move(later), middle, end, trails, stop)) {
        return false;
      }
      end = middle;
    }
    std::vector<std::vector<Trail*>> waiting(graph_.grades(end));
    for (Trail& trail : trails) waiting[trail.grade].push_back(&trail);
    BigInt ways;
    for (uint32_t grade = 0; grade < layer.size(); ++grade) {
      const absl::Span<const uint32_t> next = graph_.Next(first, grade);
      for (uint32_t option = 0; option < next.size() && layer[grade].has_value(); ++option) {
        if (next[option] == GradeGraph::kDead) continue;
        std::erase_if(waiting[next[option]], [&](Trail* trail) {
          const int64_t total = trail->total - shifts_[first].adds[option];
          layer[grade]->Get(total, ways);
          if (trail->number >= ways) {
            trail->number -= ways;
            return false;
          }
          trail->grade = grade;
          trail->total = total;
          trail->choice[first] = option;
          return true;
        });
      }
    }
    return !stop();
  }

  const GradeGraph graph_;
  const std::vector<Shifts> shifts_;
  MemoryLease& memory_;
  uint64_t reserved_ = 0;
  SumCounts::Layout layout_{0, 0, 4};
  std::optional<SumCounts> last_;  // after every stage, when one grade is left
  BigInt count_;
};

}  // namespace

std::unique_ptr<Tally> TallyByTable(const Stages& stages, const TallyBudget& budget) {
  constexpr double kMostSteps = 2e7;
  constexpr uint64_t kStepBytes = 24;
  const auto most_steps =
      static_cast<uint64_t>(std::min(kMostSteps, budget.nanoseconds / kStepNanoseconds));
  const uint64_t borrowed = budget.memory.Borrow(most_steps * kStepBytes);
  std::optional<GradeGraph> graph =
      GradeGraph::Of(stages, static_cast<double>(borrowed) / kStepBytes, budget.stop);
  budget.memory.Release(borrowed - (graph.has_value()
                                        ? static_cast<uint64_t>(graph->steps()) * sizeof(uint32_t)
                                        : 0));
  if (!graph.has_value()) return nullptr;
  auto tally = std::make_unique<TableTally>(*std::move(graph), ShiftsOf(stages), budget.memory);
  if (!tally->Count(budget)) return nullptr;
  return tally;
}

}  // namespace crossjoin
