// Subset sum, beside the textbook table of reachable sums as bit sets.
// Usage: cheques_bench CAPACITY WEIGHT...
#include <cstdio>
#include <string>
#include <vector>

#include "kernels/optimize/knapsack/knapsack.h"
#include "kernels/optimize/search.h"
#include "tests/bench/stopwatch.h"

namespace crossjoin {
namespace {

// It finds only the best sum, which spares it a table for each item.
uint64_t ByBitSet(const std::vector<std::string>& weights, uint64_t capacity) {
  std::vector<uint64_t> reached(capacity / 64 + 1);
  std::vector<uint64_t> next(reached.size());
  reached[0] = 1;
  for (const std::string& weight : weights) {
    const size_t words = std::stoull(weight) / 64;
    const size_t bits = std::stoull(weight) % 64;
    if (words >= reached.size()) continue;
    std::copy_n(reached.begin(), words, next.begin());
    next[words] = reached[words] | reached[0] << bits;
    for (size_t w = words + 1; w < reached.size(); ++w) {
      next[w] =
          reached[w] | reached[w - words] << bits | reached[w - words - 1] >> 1 >> (63 - bits);
    }
    reached.swap(next);
  }
  while ((reached[capacity / 64] >> capacity % 64 & 1) == 0) --capacity;
  return capacity;
}

BigInt BySearch(const std::vector<std::string>& weights, const std::string& capacity) {
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  const auto problem = knapsack::Knapsack::Create({weights, weights, capacity}, {memory}).value();
  return problem->Describe(SolveHere(*problem)->best()).value.Floor(0);
}

}  // namespace
}  // namespace crossjoin

int main(int count, char** args) {
  if (count < 3) return 2;
  const std::vector<std::string> weights(args + 2, args + count);
  crossjoin::BigInt sums[2];
  const std::vector<double> rates =
      crossjoin::BestRates({[&] {
                              sums[0] = crossjoin::BySearch(weights, args[1]);
                              return 1;
                            },
                            [&] {
                              sums[1] = crossjoin::ByBitSet(weights, std::stoull(args[1]));
                              return 1;
                            }},
                           9);
  std::printf("| %zu | %.3g | %.3g | %.3g |\n", weights.size(), 1e3 / rates[0], 1e3 / rates[1],
              rates[0] / rates[1]);
  return sums[0] == sums[1] ? 0 : 1;
}
