#include "kernels/optimize/knapsack/knapsack.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "kernels/optimize/knapsack/turns.h"
#include "kernels/optimize/steps.h"
#include "kernels/status_macros.h"

namespace crossjoin::knapsack {
namespace {

constexpr uint64_t kShardBytes = 128 << 20;
constexpr uint64_t kBorrowedBytes = 640 << 20;  // for the last attempt on the root
constexpr uint32_t kAttempts = 4;
constexpr size_t kSplitStates = 1 << 18;

// A frontier over the plan's first flips. Its shard attempts to prove all of it, with eight times
// the work of the attempt before. After the last, the frontier grows and is cut in parts.
template <typename Int>
struct Subproblem {
  uint32_t decided;
  Frontier<Int> frontier;
  uint32_t attempts;
};

template <typename Int>
class Solver final : public Stepwise<Subproblem<Int>, Knapsack> {
 public:
  Solver(Instance instance, std::optional<Plan> plan, Wide unit, int value_places,
         int weight_places, MemoryLease& memory)
      : instance_(std::move(instance)),
        unit_(unit),
        value_places_(value_places),
        weight_places_(weight_places),
        memory_(memory) {
    if (plan.has_value()) prepared_.emplace(instance_, *std::move(plan));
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
  using Real = RealFor<Int>;

  using Node = Subproblem<Int>;
  using Step = typename Stepwise<Node, Knapsack>::Step;

  bool Settle(Step& /*step*/) const override { return !prepared_.has_value(); }

  absl::Status Root(Step& step) const override {
    return Expand({0, Frontier<Int>(prepared_->plan), 0}, step);
  }

  absl::Status Expand(Node node, Step& step) const override {
    Record<Int> record = RecordOf(step.best);
    if (node.attempts == kAttempts) {
      Split(std::move(node), record, step);
    } else if (const std::optional<Real> gain = Attempt(node, step.budget, record, step.stop)) {
      node.attempts += step.stop() ? 0 : 1;
      Open(node, *gain, step);
    }
    if (record.flips.has_value()) step.best = IncumbentOf(*record.flips);
    return absl::OkStatus();
  }

  // Returns a bound on the subtree, unless it is proved.
  std::optional<Real> Attempt(const Node& node, uint64_t budget, Record<Int>& record,
                              const StopCheck& stop) const {
    const uint64_t most_work =
        std::min<uint64_t>((budget << 3 * node.attempts) / 8, uint64_t{1} << 31);
    const uint64_t borrowed =
        node.decided == 0 && node.attempts > 1 ? memory_.Borrow(kBorrowedBytes) : 0;
    const absl::Cleanup give_back = [&] { memory_.Release(borrowed); };
    Turns<Int> turns(*prepared_, node.frontier, node.decided, record, stop);
    if (turns.TryCoreAlone(most_work, kShardBytes / 2) ||
        turns.Alternate(most_work, kShardBytes * 3 / 4 + borrowed)) {
      return std::nullopt;
    }
    return turns.Bound();
  }

  void Split(Node node, Record<Int>& record, Step& step) const {
    ByLoss<Int> core(*prepared_, std::move(node.frontier), node.decided);
    if (core.done()) return;
    const auto is_small = [&] {
      return core.core().size() <= kSplitStates && core.bytes() < kShardBytes / 2;
    };
    do {
      core.Advance(record);
    } while (!core.done() && is_small() && core.work() < step.budget && !step.stop());

    const size_t parts = core.done() ? 0 : std::min<size_t>(8, core.core().size());
    for (size_t index = 0; index < parts; ++index) {
      const Node part{core.decided(), core.core().Part(index, parts), kAttempts - 1};
      Open(part, part.frontier.Bound(prepared_->from[part.decided]), step);
    }
  }

  // No subset of the node gains more than `most` over the plan's base.
  void Open(const Node& node, Real most, Step& step) const {
    const auto gain = static_cast<Wide>(std::floor(std::clamp<long double>(most, -1e36L, 1e36L)));
    const Wide whole_units = gain - (gain % unit_ + unit_) % unit_;
    step.Open(std::max(step.bound, CostOf(prepared_->plan.base_totals().value + whole_units)),
              node);
  }

  std::string Pack(const Node& node) const override {
    StateWriter writer;
    node.frontier.Pack(writer.Put(node.decided));
    return writer.Put(node.attempts).Finish();
  }

  std::optional<Node> Unpack(absl::string_view bytes) const override {
    uint32_t decided = 0;
    uint32_t attempts = 0;
    StateReader reader(bytes);
    reader.Get(decided);
    auto frontier =
        Frontier<Int>::Unpack(prepared_->plan, decided, instance_.limits_count(), reader);
    if (!reader.complete()) reader.Get(attempts);  // checkpoints of version 1 end before it
    if (!frontier.ok() || !reader.complete() || attempts > kAttempts) return std::nullopt;
    return Node{decided, *std::move(frontier), attempts};
  }

  Record<Int> RecordOf(const Incumbent& best) const {
    Record<Int> record = Record<Int>::OfBase(instance_, prepared_->plan, unit_);
    const Wide gain = TotalsOf(best).value - prepared_->plan.base_totals().value;
    if (best.exists() && gain >= 0) {
      record.value = static_cast<Int>(gain);
      record.flips.reset();
    }
    return record;
  }

  Incumbent IncumbentOf(const std::vector<uint32_t>& flips) const {
    std::vector<bool> chosen = prepared_->plan.base();
    for (const uint32_t flip : flips) chosen[prepared_->plan.flips()[flip].item].flip();
    Incumbent incumbent;
    for (uint32_t item = 0; item < chosen.size(); ++item) {
      if (chosen[item]) incumbent.choice.push_back(item);
    }
    incumbent.cost = CostOf(TotalsOf(incumbent).value);
    return incumbent;
  }

  Totals TotalsOf(const Incumbent& incumbent) const {
    Totals totals;
    for (const uint32_t item : incumbent.choice) totals = totals + instance_.items[item];
    return totals;
  }

  double CostOf(Wide value) const { return Decimal{FromWide(-value), -value_places_}.ToDouble(); }

  const Instance instance_;
  std::optional<Prepared<Int>> prepared_;  // none if nothing is feasible
  const Wide unit_;                        // divides every value
  const int value_places_;
  const int weight_places_;
  MemoryLease& memory_;
};

// Whether doubles can bound its sums to well within a unit.
bool IsNarrow(const Instance& instance, const Plan& plan) {
  return std::all_of(instance.items.begin(), instance.items.end(), [&](const Totals& item) {
    const auto weight = std::abs(static_cast<long double>(item.weight));
    return std::max({weight, weight * plan.price(),
                     std::abs(static_cast<long double>(item.value))}) < kNarrowItem;
  });
}

}  // namespace

absl::StatusOr<std::unique_ptr<Knapsack>> Knapsack::Create(const Input& input,
                                                           const Resources& resources) {
  const size_t count = input.values.size();
  if (input.weights.size() != count) {
    return Invalid("there are ", count, " values but ", input.weights.size(), " weights");
  }
  if (count > kMaxItems) return Invalid("a knapsack takes at most ", kMaxItems, " items");
  const uint64_t shard_bytes = count < 18 ? uint64_t{512} << count : kShardBytes;
  CJ_RETURN_IF_ERROR(
      resources.memory.Require("the knapsack", 1000 * count + resources.threads * shard_bytes));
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
  BigInt value_divisor;
  Wide heaviest_subset = 0;
  for (size_t item = 0; item < count; ++item) {
    instance.items.push_back({weights[item], values[item], 1});
    divisor = gcd(divisor, scaled_weights.units[item]);
    value_divisor = gcd(value_divisor, scaled_values.units[item]);
    heaviest_subset += std::max<Wide>(0, weights[item]);
  }
  // Capacity that no subset can use would only weaken the bound.
  BigInt usable = capacity->Floor(scaled_weights.places);
  if (divisor > 0) usable -= (usable % divisor + divisor) % divisor;
  instance.capacity = std::min(ToWide(usable), heaviest_subset);
  std::optional<Plan> plan = Plan::For(instance);
  const auto make = [&]<typename Int>(Int /*zero*/) -> std::unique_ptr<Knapsack> {
    return std::make_unique<Solver<Int>>(
        std::move(instance), std::move(plan), std::max<Wide>(1, ToWide(value_divisor)),
        scaled_values.places, scaled_weights.places, resources.memory);
  };
  return plan.has_value() && IsNarrow(instance, *plan) ? make(int64_t{}) : make(Wide{});
}

}  // namespace crossjoin::knapsack
