// Parity with the CPU, on a simulated GPU and on a real one where there is one.
#include "kernels/cuda/cuda_backend.h"

#include <set>

#include "gtest/gtest.h"
#include "kernels/cuda/buffer.h"
#include "kernels/optimize/kmedoids/costs/points/embedding.h"
#include "kernels/optimize/kmedoids/search/bounded.h"
#include "kernels/optimize/search.h"
#include "tests/kernels/cpu/random_tile.h"
#include "tests/kernels/cuda/simulated_gpu.h"
#include "tests/kernels/optimize/kmedoids_cases.h"

namespace crossjoin::cuda {
namespace {

constexpr Batching kSmall{.chunk_bytes = 3000, .panel_rows = 100, .survivors = 1};

class Parity : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    std::unique_ptr<Gpu> gpu = std::make_unique<SimulatedGpu>(simulation_);
    if (GetParam() == "Real") {
      std::string reason;
      std::vector<std::unique_ptr<Gpu>> gpus = OpenGpus(reason);
      if (gpus.empty()) GTEST_SKIP() << "no real GPU: " << reason;
      gpu = std::move(gpus[0]);
    }
    gpu_ = gpu.get();
    backend_ = std::make_unique<CudaBackend>(std::move(gpu), kSmall);
  }

  Simulation simulation_;
  Gpu* gpu_ = nullptr;
  std::unique_ptr<CudaBackend> backend_;
};

TEST_P(Parity, ExpandsTilesToTheHostAndOnTheDevice) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 150; ++trial) {
    RandomTile sample(random);
    TileBatch batch;
    TileBatcher batcher(1 << 30,
                        [&](TileBatch whole) { return (batch = std::move(whole)).rows > 0; });
    std::vector<uint8_t> expected;
    for (int tiles = 1 + trial % 5; tiles > 0;
         --tiles, sample.tile.rows = 1 + sample.tile.rows / 2) {
      batcher.Take(sample.tile);
      for (const uint8_t byte : sample.Rows()) expected.push_back(byte);
      ++sample.left[1];
    }
    batcher.Flush();
    std::vector<uint8_t> rows(expected.size());
    ASSERT_TRUE(backend_->Expand(batch, rows.data()).ok());
    ASSERT_EQ(rows, expected) << trial;

    Buffer<uint8_t> callers(*gpu_);
    std::fill(rows.begin(), rows.end(), 0);
    ASSERT_TRUE(callers.Reserve(rows.size()).ok() &&
                backend_->ExpandOnDevice(batch, callers.get()).ok() &&
                callers.Download(rows.data(), rows.size()).ok());
    ASSERT_EQ(rows, expected) << trial;
  }
}

TEST_P(Parity, DistancesAndSavingsHaveTheSameBits) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 30; ++trial) {
    const kmedoids::Input input = kmedoids::AwkwardInput(random, trial % 10 == 0 ? 400 : 40, 1);
    const kmedoids::Selection all = kmedoids::Selection::All(input);
    if (input.metric == kmedoids::Metric::kPrecomputed) continue;
    const kmedoids::Embedding costs(input.data, input.data, input.metric, all);
    const size_t padded = costs.blocks() * kPointBlock;
    std::vector<AlignedVector<double>> results;
    for (Backend* backend : {&CpuBackend(), static_cast<Backend*>(backend_.get())}) {
      AlignedVector<double>& numbers = results.emplace_back(costs.candidates() * (padded + 1));
      ASSERT_TRUE(backend->Distances(*costs.view(), all.candidates, numbers.data()).ok());
      ASSERT_TRUE(backend
                      ->Savings(*costs.view(), all.candidates, numbers.data(),
                                &numbers[costs.candidates() * padded])
                      .ok());
    }
    ASSERT_TRUE(results[0] == results[1]) << trial;
  }
}

TEST_P(Parity, PricesInBatchesToTheSameBits) {
  using kmedoids::Metric;
  std::mt19937 random(5);
  for (const Metric metric :
       {Metric::kSquaredEuclidean, Metric::kEuclideanFloor, Metric::kEuclideanRound,
        Metric::kEuclideanCeiling, Metric::kHaversine, Metric::kCosine}) {
    const kmedoids::Input input{kmedoids::RandomPoints(150, 2, random), metric};
    const kmedoids::Selection all = kmedoids::Selection::All(input);
    const auto costs = MakeCosts(input, all, kInfinity, {}, kmedoids::kEagerPricing);
    const std::vector<double> prices = costs->Assign({3, 70, 99}, NeverStop)->second;
    const std::vector<double> enough(150, 0);
    const kmedoids::SavingsQuery query{all.candidates, prices, enough, 1e-3};
    simulation_.launches = 0;
    EXPECT_EQ(costs->Savings(query, {.device = backend_.get()}).value(),
              costs->Savings(query, {}).value());
    if (GetParam() == "Real") continue;
    EXPECT_GE(simulation_.launches, 3);
    simulation_.launches = 0;
    const RunContext interrupted{[&] { return simulation_.launches > 0; }, backend_.get()};
    EXPECT_TRUE(absl::IsCancelled(costs->Savings(query, interrupted).status()));
    EXPECT_EQ(simulation_.launches, 1);
  }
}

TEST_P(Parity, FindsTheSameSurvivorsWithTheLeastFirst) {
  std::mt19937 random(3);
  for (const uint32_t candidates : {2, 65, 140}) {
    const size_t length = kLevelBlock * (1 + candidates % 3);
    AlignedVector<Level> levels(candidates * length);
    for (Level& level : levels) level = random() % 64;
    std::vector<int64_t> rebates(candidates);
    for (int64_t& rebate : rebates) rebate = static_cast<int64_t>(random() % 50);
    std::vector<uint32_t> items(candidates - 1);
    std::iota(items.begin(), items.end(), 0);
    std::vector<std::set<std::tuple<int64_t, uint32_t, uint32_t>>> sets;
    for (Backend* backend : {&CpuBackend(), static_cast<Backend*>(backend_.get())}) {
      std::vector<Survivor> survivors;
      const int64_t threshold = std::ssize(levels) / candidates * (candidates == 2 ? 64 : 19);
      ASSERT_TRUE(backend
                      ->Filter({NewDataId(), length, levels.data(), rebates},
                               {items.size(), 1, items.data()}, threshold, survivors)
                      .ok());
      sets.emplace_back();
      for (const auto& [score, prefix, last] : survivors) {
        ASSERT_TRUE(sets.back().emplace(score, prefix, last).second);
      }
      ASSERT_EQ(survivors.at(0).score, std::get<0>(*sets.back().begin()));
    }
    ASSERT_EQ(sets[0], sets[1]);
  }
}

TEST_P(Parity, SolvesKMedoidsToTheSameMedoids) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 24; ++trial) {
    kmedoids::Input input = kmedoids::AwkwardInput(random, trial % 2 == 0 ? 10 : 50, 4);
    input.method = trial % 2 == 0 ? kmedoids::Method::kExhaustive : kmedoids::Method::kBounded;
    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    std::set<uint32_t> required(input.required.begin(), input.required.end());
    input.required.assign(required.begin(), required.end());
    const auto problem = (trial % 2 == 0 ? kmedoids::KMedoids::Create(input, {memory})
                                         : MakeBounded(input, {memory}, {kmedoids::kEagerPricing}))
                             .value();
    ASSERT_EQ(SolveHere(*problem, {.device = backend_.get()})->best(), SolveHere(*problem)->best())
        << trial;
  }
}

TEST_P(Parity, CopiesMoreThanItsStagingMemoryHolds) {
  std::vector<uint32_t> sent(2'500'001);
  std::iota(sent.begin(), sent.end(), 7);
  std::vector<uint32_t> back(sent.size());
  Buffer<uint32_t> buffer(*gpu_);
  ASSERT_TRUE(buffer.Send(sent).ok() && buffer.Download(back.data(), back.size()).ok());
  EXPECT_TRUE(back == sent);
}

TEST_P(Parity, PassesTheCheckAtStartUp) { EXPECT_EQ(CheckAgainstCpu(*backend_), absl::OkStatus()); }

INSTANTIATE_TEST_SUITE_P(Gpu, Parity, testing::Values("Simulated", "Real"),
                         [](const auto& kind) { return kind.param; });

TEST(CudaBackend, SurvivesTheFailureOfEveryCall) {
  Simulation simulation;
  int failures = 0;
  for (bool failed = true; failed; failures += failed ? 1 : 0) {
    CudaBackend backend(std::make_unique<SimulatedGpu>(simulation));
    simulation.calls_until_failure = failures;
    const absl::Status status = CheckAgainstCpu(backend);
    failed = simulation.calls_until_failure < 0;
    ASSERT_EQ(status.code(), failed ? absl::StatusCode::kAborted : absl::StatusCode::kOk);
    if (!failed) break;
    ASSERT_EQ(simulation.allocations, 0);
    if (failures % 8 == 0) {
      ASSERT_TRUE(CheckAgainstCpu(backend).ok());
    }
  }
  EXPECT_GT(failures, 40);
  EXPECT_EQ(simulation.allocations, 0);
}

TEST(CudaBackend, KeepsThePointsOfJobsThatTakeTurns) {
  Simulation simulation;
  CudaBackend backend(std::make_unique<SimulatedGpu>(simulation));
  const kmedoids::Input input{{16, 100, std::vector<double>(1600, 1)}};
  const kmedoids::Embedding costs(input.data, input.data, input.metric,
                                  kmedoids::Selection::All(input));
  const AlignedVector<double> prices(16, 1.0);
  const auto uploads = [&](uint64_t id) {
    PointsView points = *costs.view();
    points.id = id;
    double saving = 0;
    simulation.copied_bytes = 0;
    EXPECT_TRUE(backend.Savings(points, {0}, prices.data(), &saving).ok());
    EXPECT_EQ(saving, 16);
    return simulation.copied_bytes > 200;
  };
  EXPECT_TRUE(uploads(1) && uploads(2));
  EXPECT_FALSE(uploads(1) || uploads(2));
  for (uint64_t id = 3; id < 30; ++id) EXPECT_TRUE(uploads(id) && !uploads(1));
  EXPECT_TRUE(uploads(2));
}

TEST(SimulatedGrid, ExposesAMissingBarrier) {
  SimulatedBlock block;
  std::iota(block.threads.begin(), block.threads.end(), 0);
  std::array<uint32_t, kThreads + 1> chain{};
  block.Phase([&](uint32_t thread) { chain[thread + 1] = chain[thread] + 1; });
  EXPECT_NE(chain.back(), kThreads);
}

}  // namespace
}  // namespace crossjoin::cuda
