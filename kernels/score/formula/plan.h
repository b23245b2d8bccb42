// A program in doubles, for rows of one size: the fast path, which filters and never decides
// wrongly. While values are whole multiples of a unit and stay small, it keeps them as integers.
// Beyond that, a forward error analysis bounds how far each lane can be off; see Estimate.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_PLAN_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_PLAN_H_

#include <cstdint>
#include <variant>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "kernels/cpu/lanes.h"
#include "kernels/score/formula/estimate.h"
#include "kernels/score/formula/program.h"

namespace crossjoin::score {

// Plain data. Each step has a slot of its own.
struct Plan {
  using Slot = uint32_t;
  struct Use {
    Slot slot = 0;
    double scale = 1;
  };

  struct Step {
    Op op;
    Use a{};
    Use b{};
    Use condition{};
    uint32_t input = 0;
    double constant = 0;
    Margin margin{};
    bool rounds = false;
    bool shifts = false;  // an addition of a constant, which only changes the offset of `a`
    Estimate estimate{};  // its unit is that of an input alone
    Sides sides{};
  };

  struct Output {
    Use use;
    Estimate estimate;
  };

  // An input is a constant at this size, or is estimated.
  using Input = std::variant<Number, Estimate>;

  // `sides` says, for each root, which ends of its interval matter.
  static Plan Of(const Program& program, absl::Span<const Ref> roots, absl::Span<const Sides> sides,
                 absl::FunctionRef<Input(uint32_t input)> inputs);

  // The interval of a step that is no input, from those of the earlier slots.
  static Interval Bound(const Step& step, absl::Span<const Interval> slots);

  std::vector<Step> steps;
  std::vector<Output> outputs;  // for each root
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_PLAN_H_
