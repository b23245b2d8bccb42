#include "kernels/optimize/knapsack/knapsack.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/knapsack/frontier.h"
#include "kernels/status_macros.h"

namespace crossjoin::knapsack {
namespace {

// A frontier past this size splits into subtrees, which bounds the memory of a shard.
constexpr size_t kMostStates = 1 << 18;
constexpr size_t kMostTrail = 1 << 22;
constexpr uint64_t kShardBytes = 128 << 20;
constexpr uint64_t kStateWork = 40;

class Solver final : public Knapsack {
 public:
  Solver(Instance instance, int value_places, int weight_places)
      : instance_(std::move(instance)),
        plan_(Plan::For(instance_)),
        value_places_(value_places),
        weight_places_(weight_places) {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    CJ_RETURN_IF_ERROR(Check(shard.incumbent));
    ShardResult result{.best = shard.incumbent};
    if (!plan_.has_value()) return result;
    const bool by_count = instance_.limits_count();
    CJ_ASSIGN_OR_RETURN(Frontier frontier, Frontier::Unpack(*plan_, shard.subtree.state, by_count));
    std::optional<uint32_t> best_trail;
    Wide best = result.best.exists() ? TotalsOf(result.best).value : -kBeyondSums;
    if (plan_->base_totals().value > best) {
      best = plan_->base_totals().value;
      best_trail = 0;
    }
    // Values are whole units, so a bound must reach the next one.
    const auto next_unit = [&] {
      return std::nextafter(static_cast<long double>(best + 1), -HUGE_VALL);
    };
    long double needed = next_unit();
    const auto keep = [&](const Frontier::State& state) {
      if (state.totals.value > best && instance_.Allows(state.totals)) {
        best = state.totals.value;
        best_trail = state.trail;
        needed = next_unit();
      }
      return plan_->Bound(state.totals, frontier.step()) >= needed;
    };
    const auto is_open = [&] {
      return !frontier.states().empty() && frontier.step() < plan_->flips().size();
    };
    for (uint64_t work = 0; is_open() && work < shard.budget && !context.stop();) {
      work += kStateWork * frontier.states().size();
      frontier.Advance(by_count, keep);
      if (frontier.states().size() > kMostStates || frontier.trail_size() > kMostTrail) break;
    }
    if (best_trail.has_value()) result.best = {CostOf(best), frontier.Items(*best_trail)};
    if (is_open()) result.open = Split(frontier);
    return result;
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    const std::vector<uint32_t>& items = incumbent.choice;
    const bool valid =
        incumbent == Incumbent{} ||
        (AscendsBelow(items, instance_.items.size()) && instance_.Allows(TotalsOf(incumbent)) &&
         incumbent.cost == CostOf(TotalsOf(incumbent).value));
    return valid ? absl::OkStatus() : ForeignShard();
  }

  // Doubles cannot tell all values apart, so these two do not rely on the cost.
  bool Prefers(const Incumbent& a, const Incumbent& b) const override {
    if (!a.exists() || !b.exists()) return a.exists();
    return std::pair(-TotalsOf(a).value, a.choice) < std::pair(-TotalsOf(b).value, b.choice);
  }
  bool Closes(double bound, const Incumbent& best) const override {
    return bound > best.cost ||
           (bound == best.cost && std::abs(CostOf(1)) > 1e-14 * std::abs(bound));
  }

  Packing Describe(const Incumbent& best) const override {
    const Totals totals = TotalsOf(best);
    return {{FromWide(totals.value), -value_places_},
            {FromWide(totals.weight), -weight_places_},
            best.choice};
  }

 private:
  Totals TotalsOf(const Incumbent& incumbent) const {
    Totals totals;
    for (const uint32_t item : incumbent.choice) totals = totals + instance_.items[item];
    return totals;
  }

  double CostOf(Wide value) const { return Decimal{FromWide(-value), -value_places_}.ToDouble(); }

  std::vector<Subtree> Split(const Frontier& frontier) const {
    const std::vector<Frontier::State>& states = frontier.states();
    const size_t parts = states.size() > kMostStates ? 8 : 1;
    std::vector<Subtree> subtrees;
    for (size_t part = 0; part < parts; ++part) {
      const size_t first = states.size() * part / parts;
      const size_t end = states.size() * (part + 1) / parts;
      long double most = -1e36L;
      for (size_t i = first; i < end; ++i) {
        most = std::max(most, plan_->Bound(states[i].totals, frontier.step()));
      }
      subtrees.push_back({CostOf(static_cast<Wide>(std::floor(std::min(most, 1e36L)))),
                          frontier.Pack(first, end)});
    }
    return subtrees;
  }

  const Instance instance_;
  const std::optional<Plan> plan_;  // none if nothing is feasible
  const int value_places_;
  const int weight_places_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Knapsack>> Knapsack::Create(const Input& input,
                                                           const Resources& resources) {
  const size_t count = input.values.size();
  if (input.weights.size() != count) {
    return Invalid("there are ", count, " values but ", input.weights.size(), " weights");
  }
  if (count > kMaxItems) return Invalid("a knapsack takes at most ", kMaxItems, " items");
  const uint64_t shard_bytes = count < 20 ? uint64_t{200} << count : kShardBytes;
  CJ_RETURN_IF_ERROR(
      resources.memory.Require("the knapsack", 600 * count + resources.threads * shard_bytes));
  const absl::StatusOr<Decimal> capacity = Decimal::Parse(input.capacity);
  if (!capacity.ok()) return Invalid("the capacity: ", capacity.status().message());
  CJ_ASSIGN_OR_RETURN(const ScaledDecimals scaled_values, ScaledDecimals::Parse(input.values));
  CJ_ASSIGN_OR_RETURN(const ScaledDecimals scaled_weights, ScaledDecimals::Parse(input.weights));
  CJ_ASSIGN_OR_RETURN(const std::vector<Wide> values, scaled_values.Narrow("values"));
  CJ_ASSIGN_OR_RETURN(const std::vector<Wide> weights, scaled_weights.Narrow("weights"));
  if (scaled_values.places > 250) return Invalid("values may have at most 250 decimal places");

  Instance instance{.min_items = input.min_items,
                    .max_items = std::min<int64_t>(input.max_items.value_or(count), count)};
  BigInt divisor;
  Wide heaviest_subset = 0;
  for (size_t item = 0; item < count; ++item) {
    instance.items.push_back({weights[item], values[item], 1});
    divisor = gcd(divisor, scaled_weights.units[item]);
    heaviest_subset += std::max<Wide>(0, weights[item]);
  }
  // Capacity that no subset can use would only weaken the bound.
  BigInt usable = capacity->Floor(scaled_weights.places);
  if (divisor > 0) usable -= (usable % divisor + divisor) % divisor;
  instance.capacity = std::min(ToWide(usable), heaviest_subset);
  return std::make_unique<Solver>(std::move(instance), scaled_values.places, scaled_weights.places);
}

}  // namespace crossjoin::knapsack
