// The best rows, against sorting the filtered space.
#include "kernels/optimize/best_rows/best_rows.h"

#include "kernels/optimize/search.h"
#include "tests/kernels/generate/random_constraints.h"
#include "tests/kernels/optimize/crumbs.h"

namespace crossjoin::best_rows {
namespace {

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

// Crumbs make the root give way to the other variants, which a short search never meets.
TEST(BestRows, AreTheSameInEveryVariant) {
  MemoryBudget budget(1 << 30);
  std::mt19937 random(1);
  for (int trial = 0; trial < 150; ++trial) {
    SCOPED_TRACE(trial);
    const SpaceSpec specs[] = {Combinations(14, 5),
                               {.n = 14, .min_k = 2, .max_k = 4, .repeat = true},
                               {.family = Family::kProduct, .lengths = {5, 4, 5}}};
    const int scale = trial % 5 == 0 ? 10'000'000 : 1;  // too wide for a table in whole units
    Constraints constraints{.columns = {{"score", {}}, {"cost", {}}, {"role", {}}, {"link", {}}}};
    for (int item = 0; item < 14; ++item) {
      const int64_t cost = random() % (40 * scale);
      const int64_t values[] = {trial % 2 == 0
                                    ? cost + static_cast<int64_t>(random() % 2)
                                    : static_cast<int64_t>(random() % 9) + (item == 1 ? 9 : 0),
                                cost, item / 3, item == 1 ? -2 : item / 2 == 3};
      for (int column = 0; column < 4; ++column) {
        constraints.columns[column].values.push_back(std::to_string(values[column]));
      }
    }
    constraints.sums = {{"cost", {}, std::to_string(61 * scale)}, {"link", "0"}};
    constraints.quotas = {{"role", "0", 0, 1}};
    const bool minimize = trial % 4 == 0;
    if (minimize) std::swap(constraints.sums[0].least, constraints.sums[0].most);
    MemoryLease memory(budget);
    const auto problem = BestRows::Create(Space::Create(specs[trial % 3]).value(), constraints,
                                          {"score", minimize, 7}, {memory})
                             .value();
    ASSERT_EQ(SolveInCrumbs(*problem), SolveHere(*problem)->best());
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
