#include "kernels/optimize/kmedoids/kmedoids.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/search/bounded.h"
#include "kernels/optimize/search.h"
#include "tests/kernels/cpu/every_target.h"
#include "tests/kernels/optimize/kmedoids_cases.h"

namespace crossjoin::kmedoids {
namespace {

struct Solved {
  Clustering clustering;
  double bound;
};

Solved SolveAll(Input input, bool scan_small_subtrees = true, uint64_t memory_bytes = 1 << 30) {
  MemoryBudget budget(memory_bytes);
  MemoryLease memory(budget);
  std::sort(input.required.begin(), input.required.end());
  input.required.erase(std::unique(input.required.begin(), input.required.end()),
                       input.required.end());
  const auto problem =
      (scan_small_subtrees ? KMedoids::Create(input, {memory})
                           : MakeBounded(input, {memory}, {.search = {.most_scan_work = 0}}))
          .value();
  const Search search = SolveHere(*problem).value();
  EXPECT_TRUE(search.done());
  return {problem->Describe(search.best()), search.LowerBound()};
}

Input OnALine(const std::vector<double>& points, uint32_t k) {
  return {.data = {points.size(), 1, points}, .k = k};
}

using ExhaustiveKMedoids = OnEveryTarget;

TEST_P(ExhaustiveKMedoids, EqualsBruteForceBitForBitTiesIncluded) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 400; ++trial) {
    Input input = trial % 40 == 0 ? AwkwardInput(random, 150, 2) : AwkwardInput(random, 13, 8);
    input.method = Method::kExhaustive;
    const Incumbent expected = BruteForce(input);
    const Clustering found = SolveAll(input).clustering;
    ASSERT_EQ(found.cost, expected.cost) << trial;
    ASSERT_EQ(found.medoids, expected.choice) << trial;
  }
}

RUN_ON_EVERY_TARGET(ExhaustiveKMedoids);

TEST(BoundedKMedoids, AgreesWithExhaustiveSearch) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 4000; ++trial) {
    Input input = trial % 10 == 0 ? AwkwardInput(random, 45, 4) : AwkwardInput(random, 16, 8);
    const Solved found = SolveAll(input, /*scan_small_subtrees=*/trial % 3 == 0);
    input.method = Method::kExhaustive;
    const double optimum = SolveAll(input).clustering.cost;
    ASSERT_LE(found.clustering.cost, optimum * (1 + kTolerance)) << trial;
    ASSERT_LE(found.bound, optimum * (1 + 1e-14)) << trial;
    ASSERT_GE(found.bound, optimum * (1 - kTolerance)) << trial;
    const auto whole = [](double value) { return value == std::floor(value); };
    if (input.metric != Metric::kEuclidean && optimum < 1e15 &&
        std::all_of(input.weights.begin(), input.weights.end(), whole) &&
        std::all_of(input.data.values.begin(), input.data.values.end(), whole)) {
      ASSERT_EQ(found.clustering.cost, optimum) << trial;
    }
    const std::vector<uint32_t>& medoids = found.clustering.medoids;
    ASSERT_EQ(std::set(medoids.begin(), medoids.end()).size(), input.k) << trial;
    ASSERT_THAT(medoids,
                testing::IsSupersetOf(std::set(input.required.begin(), input.required.end())));
  }
}

TEST(BoundedKMedoids, BranchesToTheOptimumWhateverItsCacheHolds) {
  for (uint32_t seed = 0; seed < 4; ++seed) {
    Input input = BranchingInput(34, 6, seed);
    const Clustering roomy = SolveAll(input, false).clustering;
    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    const auto problem = KMedoids::Create(input, {memory}).value();
    const uint64_t cache = 34 * ColumnCache::ColumnBytes(34);
    EXPECT_EQ(SolveAll(input, false, budget.reserved() - cache / 2).clustering.medoids,
              roomy.medoids);
    input.method = Method::kExhaustive;
    EXPECT_EQ(roomy.cost, SolveAll(input).clustering.cost);
  }
}

TEST(BoundedKMedoids, IsTrueWhereverItIsStopped) {
  Input input = BranchingInput(34, 8, 9);
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  const auto problem = KMedoids::Create(input, {memory}).value();
  input.method = Method::kExhaustive;
  const double optimum = SolveAll(input).clustering.cost;
  for (int allowed = 0; allowed < 3000; allowed += 1 + allowed / 2) {
    std::atomic<int> polls = 0;
    const Search search = SolveHere(*problem, {[&] { return ++polls > allowed; }}).value();
    EXPECT_LE(search.LowerBound(), optimum);
    EXPECT_GE(search.LowerBound(), 0);
    EXPECT_EQ(problem->Describe(search.best()).cost, search.best().cost);
  }
}

// Some points can be served by few candidates, or by none.
TEST(KMedoids, WithUnreachablePairsAgreesWithBruteForce) {
  std::mt19937 random(5);
  int infeasible = 0;
  for (int trial = 0; trial < 500; ++trial) {
    Input input = AwkwardInput(random, 13, 5);
    if (input.metric != Metric::kPrecomputed) continue;
    for (double& cost : input.data.values) cost = random() % 4 <= trial % 3U ? kInfinity : cost;
    const Incumbent expected = BruteForce(input);
    infeasible += expected.exists() ? 0 : 1;
    for (const Method method : {Method::kBounded, Method::kExhaustive}) {
      input.method = method;
      for (const Input& form : {input, AsSparse(input)}) {
        MemoryBudget budget(1 << 30);
        MemoryLease memory(budget);
        const auto problem = KMedoids::Create(form, {memory}).value();
        const Search search = SolveHere(*problem).value();
        ASSERT_EQ(search.best().exists(), expected.exists()) << trial;
        if (!expected.exists()) continue;
        ASSERT_NEAR(problem->Describe(search.best()).cost, expected.cost,
                    kTolerance * expected.cost)
            << trial;
      }
    }
  }
  EXPECT_GT(infeasible, 20);
  EXPECT_LT(infeasible, 120);
}

TEST(KMedoids, WithATableOfCandidatesAgreesWithBruteForce) {
  std::mt19937 random(6);
  for (int trial = 0; trial < 100; ++trial) {
    const size_t columns = 1 + random() % 3;
    Input input{.data = RandomPoints(1 + random() % 60, columns, random),
                .metric = static_cast<Metric>(trial % 5),
                .k = static_cast<uint32_t>(1 + trial % 4),
                .method = trial % 3 == 0 ? Method::kExhaustive : Method::kBounded,
                .candidates = RandomPoints(4 + random() % 10, columns, random)};
    const double optimum = BruteForce(input).cost;
    ASSERT_NEAR(SolveAll(input).clustering.cost, optimum, kTolerance * optimum) << trial;
  }
}

TEST(KMedoidsCases, BadSparseCostsNameTheirPair) {
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  for (const SparseCosts::Pair bad :
       {SparseCosts::Pair{0, 0, 2}, {2, 0, 1}, {0, 2, 1}, {1, 1, -1}, {1, 1, NAN}, {1, 1, 1e300}}) {
    const Input input{.metric = Metric::kPrecomputed, .k = 1, .sparse = {2, 2, {{0, 0, 1}, bad}}};
    EXPECT_THAT(std::string(KMedoids::Create(input, {memory}).status().message()),
                testing::StartsWith(absl::StrCat("the pair of point ", bad.point, " and candidate ",
                                                 bad.candidate)));
  }
}

TEST(KMedoidsCases, GiveTheirKnownAnswers) {
  const std::vector<double> costs = {0, 1, 9, 5, 0, 9, 5, 1, 0};
  const std::vector<double> transposed = {0, 5, 5, 1, 0, 1, 9, 9, 0};
  Input weighted = OnALine({0, 1, 10}, 1);
  weighted.weights = {1, 1, 3};
  const std::vector<std::pair<Input, Incumbent>> cases = {
      {OnALine({0, 1, 10}, 1), {82, {1}}},
      {weighted, {181, {2}}},
      {OnALine({1, 4, 9}, 3), {0, {0, 1, 2}}},
      {OnALine({16777216, 16777217, 16777218}, 1), {2, {1}}},
      {{{3, 3, costs}, Metric::kPrecomputed, {}, 1}, {2, {1}}},
      {{{3, 3, transposed}, Metric::kPrecomputed, {}, 1}, {6, {2}}}};
  for (const Method method : {Method::kBounded, Method::kExhaustive}) {
    for (auto [input, expected] : cases) {
      input.method = method;
      const Clustering found = SolveAll(input).clustering;
      EXPECT_EQ((Incumbent{found.cost, found.medoids}), expected);
    }
    Input duplicates = OnALine({0, 0, 0, 5}, 3);
    duplicates.method = method;
    const Clustering found = SolveAll(duplicates).clustering;
    EXPECT_EQ(found.cost, 0);
    EXPECT_THAT(found.labels, testing::IsSupersetOf({0, 1, 2}));
  }
}

TEST(KMedoidsCases, BadInputNamesItsRow) {
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  for (const double bad : {std::nan(""), kInfinity, 1e200}) {
    EXPECT_THAT(std::string(KMedoids::Create(OnALine({1, 2, bad}, 1), {memory}).status().message()),
                testing::StartsWith("row 2: "));
  }
  EXPECT_TRUE(absl::IsInvalidArgument(KMedoids::Create(OnALine({1, 4, 9}, 4), {memory}).status()));
  Input huge = OnALine(std::vector<double>(75000), 3);
  huge.method = Method::kExhaustive;
  EXPECT_TRUE(absl::IsResourceExhausted(KMedoids::Create(huge, {memory}).status()));
}

TEST(KMedoidsMetrics, CosineAndHaversineMatchTheirDefinitions) {
  const Matrix directions{3, 2, {2, 0, 0, 1e-200, -3, 3}};
  EXPECT_THAT(DistancesTo({1, 2, {5, 0}}, directions, Metric::kCosine)->values,
              testing::Pointwise(testing::DoubleNear(1e-15), {0.0, 1.0, 1 + std::sqrt(0.5)}));
  const double quarter = 6371.0088 * std::numbers::pi / 2;
  EXPECT_THAT(
      DistancesTo({1, 2, {0, 170}}, {3, 2, {90, 0, 0, -100, 0, -145}}, Metric::kHaversine)->values,
      testing::Pointwise(testing::DoubleNear(1e-8), {quarter, quarter, quarter / 2}));
}

}  // namespace
}  // namespace crossjoin::kmedoids
