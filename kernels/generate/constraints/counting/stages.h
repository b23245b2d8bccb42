// A constrained space as a list of independent decisions, with linear limits on what they add up
// to. The ways to count without listing work on this.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "kernels/generate/constraints/rules.h"

namespace crossjoin {

// For combinations, how many copies of one item to take. For a product, which item of one list.
struct Stage {
  struct Option {
    uint32_t item;
    uint32_t copies;
  };

  // What the stage does to one limit.
  struct Effect {
    uint32_t limit;
    std::vector<int64_t> adds;  // for each option
    int64_t low = 0;            // a total outside [low, high] after this stage cannot end in range
    int64_t high = 0;
    int64_t safe_low = 0;  // and one within [safe_low, safe_high] must
    int64_t safe_high = 0;
    bool last = false;  // no later stage touches the limit
  };

  std::vector<Option> options;
  std::vector<Effect> effects;  // ascending by limit
};

struct Stages {
  struct Range {
    int64_t least;
    int64_t most;
  };

  // The ways to choose from `min_k` to `max_k` items, in no order; or, with `lists`, one item from
  // each. Empty if the totals would not fit in 62 bits, or the stages would be too large.
  static std::optional<Stages> Of(const Rules& rules, uint32_t min_k, uint32_t max_k,
                                  const std::vector<std::pair<uint32_t, uint32_t>>* lists);

  // Works out the bounds of each effect. Call it after reordering the stages.
  void Bound();

  std::vector<Stage> stages;
  std::vector<Range> limits;  // that some choice breaks; limit 0 has the widest range of totals
  bool impossible = false;    // some limit is met by no choice
};

// The choices that meet the limits, counted, and numbered in an order of its own.
class Tally {
 public:
  virtual ~Tally() = default;

  virtual const BigInt& count() const = 0;

  // For each number, the option that it takes at each stage. Empty if it is stopped.
  using Choice = std::vector<uint32_t>;
  virtual std::vector<Choice> Choices(std::vector<BigInt> numbers, const StopCheck& stop) const = 0;
};

// What a way to count may use. It gives up, and returns null, rather than pass either limit.
struct TallyBudget {
  MemoryLease& memory;
  double nanoseconds;  // roughly
  bool for_choices;    // whether Choices will be called
  const StopCheck& stop;
};

// `stages` outlives the tally, and has a limit.
std::unique_ptr<Tally> TallyByTable(const Stages& stages, const TallyBudget& budget);
std::unique_ptr<Tally> TallyByHalves(const Stages& stages, const TallyBudget& budget);

// Takes the quicker way. Null if neither fits the budget.
std::unique_ptr<Tally> MakeTally(const Stages& stages, const TallyBudget& budget);

}  // namespace crossjoin
