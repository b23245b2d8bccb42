#include <algorithm>

#include "kernels/generate/constraints/counting/stages.h"

namespace crossjoin {
namespace {

// Where no limit binds, a choice is a number with a digit for each stage.
class FreeTally final : public Tally {
 public:
  explicit FreeTally(const Stages& stages) : stages_(stages), count_(stages.impossible ? 0 : 1) {
    for (const Stage& stage : stages.stages) count_ *= stage.options.size();
  }

  const BigInt& count() const override { return count_; }

  std::vector<Choice> Choices(std::vector<BigInt> numbers,
                              const StopCheck& /*stop*/) const override {
    std::vector<Choice> choices;
    for (BigInt& number : numbers) {
      Choice& choice = choices.emplace_back();
      for (const Stage& stage : stages_.stages) {
        choice.push_back(
            mpz_fdiv_q_ui(number.get_mpz_t(), number.get_mpz_t(), stage.options.size()));
      }
    }
    return choices;
  }

 private:
  const Stages& stages_;
  BigInt count_;
};

}  // namespace

// Neither way knows its cost until it tries, so they take turns, with ten times as long each round.
// Both give up early when they can see that they will not finish.
std::unique_ptr<Tally> MakeTally(const Stages& stages, const TallyBudget& budget) {
  if (stages.impossible || stages.limits.empty()) return std::make_unique<FreeTally>(stages);
  TallyBudget round = budget;
  for (round.nanoseconds = 3e7;;
       round.nanoseconds = std::min(10 * round.nanoseconds, budget.nanoseconds)) {
    for (const auto way : {TallyByTable, TallyByHalves}) {
      if (std::unique_ptr<Tally> tally = way(stages, round)) return tally;
    }
    if (round.nanoseconds >= budget.nanoseconds || budget.stop()) return nullptr;
  }
}

}  // namespace crossjoin
