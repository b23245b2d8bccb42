#include "kernels/optimize/knapsack/knapsack.h"

#include <bit>
#include <random>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "kernels/optimize/knapsack/strategies.h"
#include "kernels/optimize/search.h"

namespace crossjoin::knapsack {
namespace {

TEST(Knapsack, EqualsGenerateThenFilter) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const size_t count = random() % 12;
    const int64_t range = trial % 5 == 0 ? 100'000'000'000'000'000 : 1 + random() % 40;
    const int64_t shift = random() % 3 == 0 ? range / 3 : 0;
    const uint64_t style = random() % 4;
    std::vector<int64_t> values;
    std::vector<int64_t> weights;
    Input input;
    for (size_t i = 0; i < count; ++i) {
      weights.push_back(static_cast<int64_t>(random() % range) - shift);
      const int64_t styles[] = {static_cast<int64_t>(random() % range) - shift, weights[i],
                                weights[i] + 3, weights[i] - 3};
      values.push_back(styles[style]);
      input.weights.push_back(absl::StrCat(weights[i], "e-2"));
      input.values.push_back(absl::StrCat(values[i], "e-1"));
    }
    const int64_t capacity = static_cast<int64_t>(random() % (3 * range)) - shift;
    input.capacity = absl::StrCat(capacity, ".5e-2");
    if (random() % 2 == 0) input.max_items = random() % 8;
    if (random() % 2 == 0) input.min_items = random() % (input.max_items.value_or(count) + 2);

    std::optional<int64_t> best;
    for (uint32_t subset = 0; subset < 1U << count; ++subset) {
      int64_t value = 0;
      int64_t weight = 0;
      for (size_t i = 0; i < count; ++i) {
        value += (subset >> i & 1) * values[i];
        weight += (subset >> i & 1) * weights[i];
      }
      const auto items = static_cast<uint32_t>(std::popcount(subset));
      const bool fits = weight <= (capacity < 0 ? capacity - 1 : capacity);
      if (fits && items >= input.min_items && items <= input.max_items.value_or(99)) {
        best = std::max(best.value_or(value), value);
      }
    }

    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    const auto problem = Knapsack::Create(input, {memory}).value();
    Search search(*problem);
    while (!search.done()) {  // a tiny budget makes attempts fail, and frontiers split
      Shard shard = *search.Next();
      if (trial % 2 == 0) shard.budget = 1 + trial % 7 * 10;
      search.Merge(problem->Run(shard, {}).value());
    }
    ASSERT_EQ(search.best().exists(), best.has_value()) << trial;
    if (!best.has_value()) continue;
    ASSERT_TRUE(problem->Check(search.best()).ok()) << trial;
    ASSERT_EQ(problem->Describe(search.best()).value.Floor(1), *best) << trial;
  }
}

// Each alone, on instances past the reach of listing, against the table of the best value by
// weight.
TEST(Knapsack, EachStrategyEqualsBellmansTable) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 150; ++trial) {
    const int count = 20 + static_cast<int>(random() % 40);
    Instance instance{.capacity = 200 + random() % 1500, .max_items = count};
    if (trial % 3 == 0) instance.max_items = 3 + random() % 9;
    if (trial % 6 == 0) instance.min_items = random() % 4;
    for (int item = 0; item < count; ++item) {
      const int size = trial % 2 == 0 ? 400 >> random() % 5 : static_cast<int>(random() % 200);
      instance.items.push_back({size + 1 + random() % 9, size + random() % 9, 1});
    }
    const auto capacity = static_cast<int>(instance.capacity);
    std::vector<std::vector<int>> best(count + 1, std::vector<int>(capacity + 1, -1'000'000));
    best[0].assign(capacity + 1, 0);
    for (const Totals& item : instance.items) {
      for (int64_t items = instance.max_items; items > 0; --items) {
        for (auto room = static_cast<int>(item.weight); room <= capacity; ++room) {
          best[items][room] = std::max(best[items][room], best[items - 1][room - item.weight] +
                                                              static_cast<int>(item.value));
        }
      }
    }
    int expected = -1;
    for (int64_t items = instance.min_items; items <= instance.max_items; ++items) {
      expected = std::max(expected, best[items][capacity]);
    }

    const Prepared<int64_t> prepared(instance, Plan::For(instance).value());
    const Totals& base = prepared.plan.base_totals();
    const Record<int64_t> start = Record<int64_t>::OfBase(instance, prepared.plan, 1);
    const auto finish = [&](auto strategy) {
      Record<int64_t> record = start;
      while (!strategy.done()) strategy.Step(record, NeverStop);
      Totals totals = base;
      for (const uint32_t flip : record.flips.value()) {
        totals = totals + prepared.plan.flips()[flip].change;
      }
      return instance.Allows(totals) ? static_cast<int>(totals.value) : -2;
    };
    const Frontier<int64_t> root(prepared.plan);
    ASSERT_EQ(finish(ByLoss(prepared, root, 0)), expected) << trial;
    ASSERT_EQ(finish(FromBothEnds(prepared, root, 0, start)), expected) << trial;
  }
}

}  // namespace
}  // namespace crossjoin::knapsack
