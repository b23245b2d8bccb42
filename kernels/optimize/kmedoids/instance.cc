#include "kernels/optimize/kmedoids/instance.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::kmedoids {
namespace {

constexpr double kExactIntegers = 0x1p52;

}  // namespace

double Instance::CostOf(absl::Span<const uint32_t> medoids) const {
  double cost = costs.CostOf(medoids);
  for (const uint32_t id : medoids) cost += opening(id);
  return cost;
}

bool Instance::Admits(absl::Span<const uint32_t> medoids) const {
  return count.Holds(medoids.size()) && AscendsBelow(medoids, costs.candidates()) &&
         std::includes(medoids.begin(), medoids.end(), required.begin(), required.end());
}

absl::Status Instance::Check(const Incumbent& incumbent) const {
  const bool valid = incumbent == Incumbent{} ||
                     (incumbent.cost >= 0 && incumbent.cost < ceiling && Admits(incumbent.choice));
  return valid ? absl::OkStatus() : ForeignShard();
}

double Instance::ClosingBound(double best_cost) const {
  if (tolerance > 0) return std::min(ceiling, best_cost - tolerance);
  if (cost_step == 1 && best_cost < kExactIntegers) return std::nextafter(best_cost - 1, kInfinity);
  // The rest of the tolerance covers the rounding of the costs themselves.
  return std::min(
      {ceiling, best_cost * (1 - 0.75 * kTolerance), best_cost * (1 + kTolerance) - cost_step});
}

double Ledger::Tighten(double bound) const {
  const double step = instance.cost_step;
  if (step == 0 || !(best.cost < kExactIntegers)) return bound;
  if (step == 1) return std::ceil(bound);
  constexpr double kShade =
      1 - 0.25 * kTolerance;  // costs are only near to multiples of a fraction
  return std::max(bound, std::ceil(bound * kShade / step) * step * kShade);
}

bool Ledger::Discard(double bound) {
  if (bound < closing_bound()) return false;
  closed_bound = std::min(closed_bound, Tighten(bound));
  return true;
}

bool Ledger::Offer(Incumbent found) {
  if (!(found.cost < std::min(best.cost, instance.ceiling)) || !instance.Admits(found.choice)) {
    return false;
  }
  best = std::move(found);
  return true;
}

}  // namespace crossjoin::kmedoids
