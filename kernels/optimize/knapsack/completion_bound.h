// The Lagrangian bound on what some undecided flips can add to a partial subset. With a price on
// weight and a fee on each item, any completion is worth
//
//   value + price * (the weight that it adds) + fee * (the items that it adds) - its flips' losses
//
// All totals here are changes from the plan's base.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "kernels/optimize/knapsack/plan.h"

namespace crossjoin::knapsack {

// Sums are of type Int: int64_t for items below kNarrowItem, and otherwise Wide.
inline constexpr int64_t kNarrowItem = int64_t{1} << 40;

template <typename Int>
using RealFor = std::conditional_t<std::is_same_v<Int, int64_t>, double, long double>;

template <typename Int>
class CompletionBound {
 public:
  using Real = RealFor<Int>;

  // With no flips.
  CompletionBound(const Instance& instance, const Plan& plan)
      : spare_(static_cast<Int>(instance.capacity - plan.base_totals().weight)),
        unpaid_(static_cast<int32_t>(plan.paid_count() - plan.base_totals().count)),
        price_(static_cast<Real>(plan.price())),
        fee_(static_cast<Real>(plan.fee())) {}

  void Include(const Plan::Flip& flip) {
    const auto weight = static_cast<Int>(flip.change.weight);
    const Real loss = std::max<Real>(0, static_cast<Real>(flip.loss) * (1 - kRounding));
    gains_ = (gains_ + std::max<Real>(0, static_cast<Real>(-flip.loss))) * (1 + kRounding);
    least_loss_ = std::min(least_loss_, loss);
    (weight < 0 ? sheddable_ : addable_) += weight < 0 ? -weight : weight;
    Real& slope = weight < 0 ? loss_to_shed_ : loss_to_fill_;
    if (weight != 0) slope = std::min(slope, loss / std::abs(ToReal(weight)));
  }

  // No feasible subset that beats the base, and differs from this one by one or more of the flips,
  // is worth more.
  Real Bound(Int weight, Int value, int32_t count) const {
    const Real room = ToReal(std::min(spare_ - weight, addable_));
    const Real worth = ToReal(value);
    const Real fees = fee_ * static_cast<Real>(unpaid_ - count);
    const Real loss = std::max(std::max(least_loss_, room * loss_to_fill_), -room * loss_to_shed_);
    const Real size = std::abs(worth) + std::abs(price_ * room) + std::abs(fees) + gains_ + loss;
    const Real bound = worth + price_ * room + fees + gains_ - loss + kRounding * size;
    return weight - spare_ > sheddable_ ? -kEndless : bound;
  }

  static Real ToReal(Int whole) {  // the 64-bit conversion is many times faster
    return whole == static_cast<int64_t>(whole) ? static_cast<Real>(static_cast<int64_t>(whole))
                                                : static_cast<Real>(whole);
  }

  static constexpr Real kEndless = 1e200;
  static constexpr Real kRounding = 16 * std::numeric_limits<Real>::epsilon();

 private:
  Int spare_;
  int32_t unpaid_;
  Real price_;
  Real fee_;
  Int addable_ = 0;
  Int sheddable_ = 0;
  Real gains_ = 0;  // of the flips that lose nothing, rounding included
  Real least_loss_ = kEndless;
  Real loss_to_shed_ = kEndless;  // for each unit of weight
  Real loss_to_fill_ = price_;
};

}  // namespace crossjoin::knapsack
