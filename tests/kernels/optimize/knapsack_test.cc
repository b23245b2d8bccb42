#include "kernels/optimize/knapsack/knapsack.h"

#include <bit>
#include <random>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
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
    if (random() % 2 == 0) input.min_items = input.max_items.value_or(0);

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
    while (!search.done()) {  // with the least budget, so that every step is packed and unpacked
      Shard shard = *search.Next();
      if (trial % 2 == 0) shard.budget = 1;
      search.Merge(problem->Run(shard, {}).value());
    }
    ASSERT_EQ(search.best().exists(), best.has_value()) << trial;
    if (!best.has_value()) continue;
    ASSERT_TRUE(problem->Check(search.best()).ok()) << trial;
    ASSERT_EQ(problem->Describe(search.best()).value.Floor(1), *best) << trial;
  }
}

}  // namespace
}  // namespace crossjoin::knapsack
