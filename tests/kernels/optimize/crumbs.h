// Runs a search in the most awkward way.
#ifndef CROSSJOIN_TESTS_KERNELS_OPTIMIZE_CRUMBS_H_
#define CROSSJOIN_TESTS_KERNELS_OPTIMIZE_CRUMBS_H_

#include <utility>
#include <vector>

#include "gtest/gtest.h"
#include "kernels/optimize/search.h"

namespace crossjoin {

// With shards so short that every search has many, and a checkpoint between any two.
inline Incumbent SolveInCrumbs(const Problem& problem, const RunContext& context = {}) {
  for (Checkpoint saved{.open = {{}}};;) {
    Search search(problem, std::move(saved));
    EXPECT_TRUE(problem.Check(search.best()).ok());
    std::vector<Shard> shards;
    while (const Shard* shard = search.Next()) shards.push_back(*shard);
    for (Shard& shard : shards) {
      shard.budget = 400;
      search.Merge(problem.Run(shard, context).value());
    }
    if (search.done()) return search.best();
    saved = search.Save();
  }
}

}  // namespace crossjoin

#endif  // CROSSJOIN_TESTS_KERNELS_OPTIMIZE_CRUMBS_H_
