// The qualifying rows of a constrained space, counted and numbered without listing them.
#pragma once

#include <deque>
#include <memory>
#include <vector>

#include "kernels/generate/constraints/counting/stages.h"

namespace crossjoin {

class CountedRows {
 public:
  // Null if there is no way within the budget. `space` and `rules` outlive it.
  static std::unique_ptr<CountedRows> Of(const Space& space, const Rules& rules,
                                         const TallyBudget& budget);

  const BigInt& count() const { return count_; }

  // The cells of the rows with these numbers. Empty if it is stopped.
  std::vector<std::vector<uint64_t>> Rows(const std::vector<BigInt>& numbers,
                                          const StopCheck& stop) const;

 private:
  // Each choice of the tally makes a row in each of several orders.
  struct Part {
    Stages stages;
    BigInt orders;
    std::unique_ptr<Tally> tally{};
  };

  explicit CountedRows(const Drawing& drawing) : drawing_(drawing) {}

  bool Add(std::optional<Stages> stages, BigInt orders, const TallyBudget& budget);
  std::vector<uint64_t> RowOf(const Part& part, const Tally::Choice& choice, BigInt order) const;

  const Drawing& drawing_;
  bool by_slot_ = false;  // whether a stage is a slot, and not an item
  std::deque<Part> parts_;
  BigInt count_;
};

}  // namespace crossjoin
