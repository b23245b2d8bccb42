// The paths of large inputs, taken by small ones under shrunken settings, against exhaustive
// search.
#include <map>
#include <set>

#include "gtest/gtest.h"
#include "kernels/optimize/kmedoids/search/bounded.h"
#include "kernels/optimize/kmedoids/search/stage.h"
#include "kernels/optimize/search.h"
#include "tests/kernels/cpu/every_target.h"
#include "tests/kernels/optimize/kmedoids_cases.h"

namespace crossjoin::kmedoids {
namespace {

// Short lists, narrow tiles, and no exhaustive finish.
Settings Shrunken(bool heuristics) {
  return {.pricing = kEagerPricing,
          .ascent = {.shortlist_base = 3,
                     .shortlist_per_medoid = 2,
                     .sweeps = 8,
                     .tile_bytes = 0,
                     .least_tile_width = 20},
          .search = {.heuristics = heuristics, .most_scan_work = 0}};
}

Settings WithForks(Settings settings, bool samples) {
  settings.spread = {.dear_pricing = 1000,
                     .part_work = 1500,
                     .part_points = samples ? size_t{14} : 1000,
                     .part_points_per_medoid = 1,
                     .climb_work = 0,
                     .least_pool = 1,
                     .part_shortlists = 1,
                     .scout_points_per_medoid = 2};
  return settings;
}

Settings WithIslands(Settings settings) {
  settings.ascent.least_tile_width = 64;
  settings.islands = {.least_medoids = 2, .largest_share = 1, .count_rounds = 100, .parts = 3};
  return settings;
}

// Separate clumps whose costs are random, so that each has a gap of its own.
Input Clumps(std::mt19937& random, bool whole_costs) {
  const size_t clump = 5 + random() % 3;
  const size_t size = clump * (2 + random() % 2);
  Input input{{size + size, size, {}},
              Metric::kPrecomputed,
              {},
              static_cast<uint32_t>(size / clump + 1 + random() % 4)};
  for (size_t at = 0; at < 2 * size * size; ++at) {
    const bool near = at / size / 2 / clump == at % size / clump;
    const double cost = std::uniform_real_distribution(0.0, 50.0)(random) + (near ? 0 : 60);
    input.data.values.push_back(whole_costs ? std::floor(cost) : cost);
  }
  if (random() % 4 == 0) input.required = {static_cast<uint32_t>(random() % size)};
  return input;
}

Input Cloud(int trial, std::mt19937& random) {
  const auto metric = static_cast<Metric>(trial % 13 + (trial % 13 >= 7 ? 1 : 0));  // of points
  if (metric >= Metric::kHamming) {
    Input mixed =
        MixedInput(static_cast<int>(metric) - static_cast<int>(Metric::kHamming), 48, 12, random);
    mixed.k = 1 + trial % 4;
    return mixed;
  }
  Input input{
      RandomPoints(36 + random() % 20, metric == Metric::kHaversine ? 2 : 2 + random() % 5, random),
      metric,
      {},
      static_cast<uint32_t>(1 + trial % 4)};
  for (size_t i = 0; i < input.data.rows && trial % 3 == 0; ++i) {
    input.weights.push_back(static_cast<double>(1 + random() % 9));
  }
  return input;
}

class KMedoidsPaths : public testing::Test {
 protected:
  std::unique_ptr<KMedoids> Make(const Input& input, const Settings& settings) {
    return MakeBounded(input, {memory_}, settings).value();
  }

  // Also checks every bound on the way, and counts the shards of each stage.
  void ExpectOptimum(Input input, const Settings& settings) {
    const auto problem = Make(input, settings);
    input.method = Method::kExhaustive;
    const auto oracle = KMedoids::Create(input, {memory_}).value();
    const double optimum = SolveHere(*oracle)->best().cost;
    Search search(*problem);
    while (!search.done()) {
      while (search.Next() != nullptr) {
      }
      const Shard shard = search.oldest();
      ShardResult result = problem->Run(shard, {}).value();
      const Stage stage = StageOf(shard);
      ++shards_[stage];
      if (stage == Stage::kIslands && !shard.part.has_value() && result.open.empty()) {
        ++proofs_by_islands_;
      }
      search.Merge(std::move(result));
      ASSERT_LE(search.LowerBound(), optimum * (1 + 1e-13));
    }
    ASSERT_GE(search.LowerBound(), optimum * (1 - kTolerance));
    ASSERT_LE(problem->Describe(search.best()).cost, optimum * (1 + kTolerance));
  }

  static Stage StageOf(const Shard& shard) {
    Stage stage = Stage::kNode;
    StateReader(shard.part.has_value() ? *shard.part->state : shard.subtree.state).Get(stage);
    return stage;
  }

  // Between them, they pass through every stage.
  std::vector<std::unique_ptr<KMedoids>> Specimens() {
    std::mt19937 random(7);
    std::vector<std::unique_ptr<KMedoids>> problems;
    problems.push_back(Make(Cloud(7, random), WithForks(Shrunken(true), true)));
    problems.push_back(Make(BranchingInput(24, 4, 1), WithForks(Shrunken(true), false)));
    for (int i = 0; i < 6; ++i) {
      problems.push_back(Make(Clumps(random, true), WithIslands(Shrunken(true))));
    }
    return problems;
  }

  MemoryBudget budget_{uint64_t{1} << 40};
  MemoryLease memory_{budget_};
  std::map<Stage, int> shards_;
  int proofs_by_islands_ = 0;
};

TEST_F(KMedoidsPaths, ForkedPricingsAndAscentsFindTheOptimum) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 70 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const Input input = trial % 5 == 4 ? BranchingInput(30, 3, trial) : Cloud(trial, random);
    ExpectOptimum(trial % 10 == 9 ? AsSparse(input) : input,
                  WithForks(Shrunken(trial % 2 == 0), trial % 3 > 0));
  }
  for (const Stage stage :
       {Stage::kRoughPricing, Stage::kScouting, Stage::kPricing, Stage::kClimbing}) {
    EXPECT_GT(shards_[stage], 30);
  }
}

TEST_F(KMedoidsPaths, BranchingOnRegionsOrOnCandidatesFindsTheOptimum) {
  for (int trial = 0; trial < 12 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    Settings settings = Shrunken(trial % 4 < 2);
    settings.search.least_overlap = trial % 2 == 0 ? 0 : kInfinity;
    ExpectOptimum(BranchingInput(32, 5, trial / 2), settings);
  }
}

TEST_F(KMedoidsPaths, IslandsFindTheOptimum) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 400 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    const Input input = trial % 10 == 0 ? Cloud(trial + 3, random) : Clumps(random, trial % 4 < 2);
    ExpectOptimum(trial % 10 == 5 ? AsSparse(input) : input, WithIslands(Shrunken(trial % 2 == 0)));
  }
  EXPECT_GT(proofs_by_islands_, 60);
}

TEST_F(KMedoidsPaths, AwkwardInputsTakeThemToo) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 600 && !HasFailure(); ++trial) {
    SCOPED_TRACE(trial);
    Input input = AwkwardInput(random, 30, 4);
    input.required.resize(std::min<size_t>(input.required.size(), 1));
    ExpectOptimum(input, WithIslands(WithForks(Shrunken(trial % 2 == 0), trial % 3 == 0)));
  }
}

TEST_F(KMedoidsPaths, ASearchResumesFromEveryCheckpointExactlyAsItWouldGoOn) {
  for (const auto& problem : Specimens()) {
    const Checkpoint unbroken = SolveHere(*problem)->Save();
    Checkpoint saved = Search(*problem).Save();
    while (!saved.open.empty() || !saved.running.empty()) {
      Search search(*problem, saved);
      while (search.Next() != nullptr) {
      }
      ++shards_[StageOf(search.oldest())];
      search.Merge(problem->Run(search.oldest(), {}).value());
      saved = search.Save();
    }
    EXPECT_EQ(saved.best, unbroken.best);
    EXPECT_EQ(saved.merged, unbroken.merged);
  }
  EXPECT_EQ(shards_.size(), 6);
}

TEST_F(KMedoidsPaths, ShardsThatAreStoppedAnywhereLoseNoSolution) {
  std::mt19937 random(4);
  for (const auto& problem : Specimens()) {
    const double optimum = SolveHere(*problem)->best().cost;
    Search search(*problem);
    while (!search.done()) {
      while (search.Next() != nullptr) {
      }
      std::atomic<int> polls = random() % 2 == 0 ? static_cast<int>(random() % 40) : 1 << 30;
      search.Merge(problem->Run(search.oldest(), {[&] { return --polls < 0; }}).value());
      ASSERT_LE(search.LowerBound(), optimum * (1 + 1e-13));
    }
    EXPECT_NEAR(search.best().cost, optimum, kTolerance * optimum);
  }
}

TEST_F(KMedoidsPaths, DamagedShardsAreRefusedOrSurvived) {
  std::mt19937 random(5);
  int refused = 0;
  for (const auto& problem : Specimens()) {
    Search search(*problem);
    for (int shards = 0; !search.done() && shards < 60; ++shards) {
      while (search.Next() != nullptr) {
      }
      for (int trial = 0; trial < 8 && shards > 0; ++trial) {
        Shard shard = search.oldest();
        shard.budget = 1;
        std::string part = shard.part.has_value() ? *shard.part->state : "";
        std::vector<std::string>& answers = shard.subtree.answers;
        std::string& bytes = shard.part.has_value() ? part
                             : answers.empty() || trial % 2 == 0
                                 ? shard.subtree.state
                                 : answers[random() % answers.size()];
        bytes[random() % bytes.size()] = static_cast<char>(random() % 2 == 0 ? random() : 255);
        if (shard.part.has_value()) shard.part->state = std::make_shared<std::string>(part);
        refused += problem->Run(shard, {}).ok() ? 0 : 1;
      }
      search.Merge(problem->Run(search.oldest(), {}).value());
    }
  }
  EXPECT_GT(refused, 100);
}

TEST(KMedoidsTargets, AllTakeTheSameSteps) {
  std::mt19937 random(6);
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  for (int trial = 0; trial < 7; ++trial) {
    Input input = Cloud(trial, random);
    input.k = 2 + trial % 2;
    const auto problem = MakeBounded(input, {memory}, WithForks(Shrunken(true), true)).value();
    std::set<std::tuple<Incumbent, double, uint64_t>> outcomes;
    for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target);
      const Checkpoint end = SolveHere(*problem)->Save();
      outcomes.emplace(end.best, end.closed_bound, end.merged);
    }
    hwy::SetSupportedTargetsForTest(0);
    EXPECT_EQ(outcomes.size(), 1) << trial;
  }
}

}  // namespace
}  // namespace crossjoin::kmedoids
