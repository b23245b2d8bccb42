// The best rows, against sorting the filtered space.
#include "kernels/optimize/best_rows/best_rows.h"

#include "kernels/optimize/search.h"
#include "tests/kernels/generate/random_constraints.h"

namespace crossjoin::best_rows {
namespace {

// With shards so short that every search has many, and a checkpoint between any two.
Incumbent SolveInCrumbs(const Problem& problem) {
  for (Checkpoint saved{.open = {{}}};;) {
    Search search(problem, std::move(saved));
    EXPECT_TRUE(problem.Check(search.best()).ok());
    std::vector<Shard> shards;
    while (const Shard* shard = search.Next()) shards.push_back(*shard);
    for (Shard& shard : shards) {
      shard.budget = 400;
      search.Merge(problem.Run(shard, {}).value());
    }
    if (search.done()) return search.best();
    saved = search.Save();
  }
}

TEST(BestRows, AreTheFirstOfTheSortedRows) {
  MemoryBudget budget(1 << 30);
  for (uint32_t seed = 0; seed < 800; ++seed) {
    SCOPED_TRACE(seed);
    RandomConstraints each(seed, true);
    const Objective objective{"a", each.Below(2) == 0,
                              static_cast<uint32_t>(1 + each.Below(seed % 2 == 0 ? 3 : 40))};
    const int sign = objective.minimize ? 1 : -1;
    std::stable_sort(each.rows.begin(), each.rows.end(),
                     [&](const oracle::Row& a, const oracle::Row& b) {
                       return sign * each.TenthsOf(a, 0) < sign * each.TenthsOf(b, 0);
                     });
    each.rows.resize(std::min<size_t>(each.rows.size(), objective.top));

    MemoryLease memory(budget);
    const auto problem =
        BestRows::Create(Space::Create(each.spec).value(), each.constraints, objective, {memory})
            .value();
    const Incumbent best = SolveHere(*problem)->best();
    ASSERT_EQ(SolveInCrumbs(*problem), best);
    oracle::Rows found;
    for (const auto& [score, row] : problem->Describe(best)) {
      ASSERT_EQ(score.Floor(1), each.TenthsOf(row, 0));
      found.push_back(row);
    }
    ASSERT_EQ(found, each.rows);
  }
}

TEST(BestRows, NeedNotVisitEveryTie) {
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  const Space space = Space::Create(Combinations(300, 20)).value();
  const Constraints equal{{{"a", std::vector<std::string>(300, "1")}}};
  const auto problem = BestRows::Create(space, equal, {"a", false, 50}, {memory}).value();
  const std::vector<ScoredRow> rows = problem->Describe(SolveHere(*problem)->best());
  ASSERT_EQ(rows.size(), 50);
  EXPECT_EQ(space.Rank(rows.back().row).value(), 49);
}

TEST(BestRows, RefuseWhatTheyDidNotMake) {
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  const Constraints constraints{.columns = {{"a", {"1", "2", "3"}}}, .conflicts = {{1, 2}}};
  const auto problem =
      BestRows::Create(Space::Create(Combinations(3, 2)).value(), constraints, {"a"}, {memory})
          .value();
  EXPECT_TRUE(problem->Check({-4, {2, 0, 2}}).ok());
  for (const Incumbent& bad : {Incumbent{-5, {2, 1, 2}},
                               {-9, {2, 0, 2}},
                               {-6, {2, 2, 2}},
                               {-3, {1, 2}},
                               {-1, {2, 0, 7}},
                               {-1, {2, 0}}}) {
    EXPECT_FALSE(problem->Check(bad).ok());
  }
  EXPECT_FALSE(problem->Run({{0, "nonsense"}, {}, 1000}, {}).ok());
}

}  // namespace
}  // namespace crossjoin::best_rows
