// What prepares and speeds the search for a hyperplane, against that search with no help.
#include <numeric>
#include <random>

#include "gtest/gtest.h"
#include "kernels/cpu/sides.h"
#include "kernels/geometry/separator.h"
#include "kernels/optimize/classify/planes/direction_boxes.h"
#include "kernels/optimize/classify/planes/inseparable.h"
#include "kernels/optimize/classify/planes/nearest_point.h"
#include "kernels/optimize/classify/two_classes.h"
#include "kernels/optimize/search.h"
#include "tests/kernels/cpu/every_target.h"

namespace crossjoin::classify {
namespace {

// On a coarse grid or a fine one, with labels that a hyperplane mostly explains.
Input NoisyClasses(std::mt19937& random, size_t rows, size_t features) {
  const uint32_t side = random() % 2 == 0 ? 5 : 100'000;
  const uint32_t noise = 2 + random() % 20;
  const bool weighted = random() % 3 == 0;
  Input input{.features = {features, {}}};
  for (size_t row = 0; row < rows; ++row) {
    uint64_t sum = 0;
    for (size_t c = 0; c < features; ++c) {
      input.features.values.push_back(std::to_string(sum += random() % side));
    }
    input.labels.push_back((2 * sum > features * (side - 1)) != (random() % noise == 0) ? 1 : 0);
    if (weighted) input.weights.push_back(std::to_string(1 + random() % 9));
  }
  return input;
}

// The least loss, by scoring every plane exactly.
uint64_t LeastLoss(const geometry::Configuration& vectors, const std::vector<uint64_t>& weights) {
  uint64_t least = std::accumulate(weights.begin(), weights.end(), uint64_t{0});
  ForEachFlat(
      vectors, NeverStop, [&](const geometry::Signs& signs, const std::vector<uint32_t>& zeros) {
        uint64_t sides[3] = {};
        for (size_t i = 0; i < signs.size(); ++i) sides[signs[i] + 1] += weights[i];
        const uint64_t off = std::min(sides[0], sides[2]);
        std::vector<uint64_t> on(zeros.size());
        for (size_t z = 0; z < zeros.size(); ++z) on[z] = weights[zeros[z]];
        if (off < least) {
          least = std::min(
              least,
              off + (zeros.size() < vectors.rank() ? 0 : LeastLoss(vectors.Subset(zeros), on)));
        }
        return true;
      });
  return least;
}

TEST(Planes, FitsBoundsAndShortlistsKeepTheOptimum) {
  std::mt19937 random(1);
  int tight = 0;
  int shortened = 0;
  for (int trial = 0; trial < 18; ++trial) {
    const size_t features = 2 + trial % 3;
    const Input input = NoisyClasses(random, std::array{130, 36, 18}[trial % 3], features);
    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    const TwoClasses data(TrainingSet::Create(input, memory).value());
    const uint64_t least = LeastLoss(*data.oriented, data.tally.weights);

    Tope best = FitLocally(*data.whitened, data.tally.weights, {0}, NeverStop);
    ASSERT_GE(best.loss, least) << trial;
    const uint64_t packed =
        PackInseparable(data.set, data.tally, *data.whitened, best, 1e9, NeverStop);
    ASSERT_LE(packed, least) << trial;
    ASSERT_EQ(packed > 0, least > 0) << trial;
    tight += 2 * packed > least ? 1 : 0;

    const Shortlist shortlist =
        NarrowDirections(*data.whitened, *data.search, best, 1e9, NeverStop);
    ASSERT_LE(shortlist.bound, least) << trial;
    shortened += shortlist.vectors.size() < data.tally.rows.size() ? 1 : 0;
    data.search->Search({0, data.search->PencilsAmong(shortlist.vectors.size())}, best, NeverStop,
                        shortlist.vectors);
    ASSERT_EQ(best.loss, least) << trial;

    const auto problem = Classifier::Create(input, {memory}).value();
    ASSERT_EQ(problem->Describe(SolveHere(*problem)->best()).errors, least + data.tally.unavoidable)
        << trial;
  }
  EXPECT_GT(tight, 9);
  EXPECT_GT(shortened, 4);
}

TEST(Planes, TheNearestPointAgreesWithExactLinearProgramming) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 150; ++trial) {
    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    const TwoClasses data(
        TrainingSet::Create(NoisyClasses(random, 3 + random() % 20, 1 + trial % 7), memory)
            .value());
    if (data.tally.rows.empty()) continue;
    std::vector<uint32_t> all(data.tally.rows.size());
    std::iota(all.begin(), all.end(), 0);
    const NearestPoint nearest = NearestPoint::Of(data.whitened->vectors(), all, NeverStop);
    ASSERT_EQ(nearest.is_origin, !geometry::Separator(data.oriented->vectors()).has_value())
        << trial;
    ASSERT_TRUE(
        nearest.is_origin
            ? !geometry::Separator(data.oriented->Subset(nearest.support).vectors()).has_value()
            : data.whitened->Wrong(nearest.direction).empty())
        << trial;
  }
}

using PlanesKernel = OnEveryTarget;

TEST_P(PlanesKernel, TheSweepKeepsEveryLightPlaneAndFewOthers) {
  std::mt19937 random(3);
  size_t dropped = 0;
  for (int trial = 0; trial < 30; ++trial) {
    const size_t size = 60 + random() % 200;
    const int64_t side = trial % 2 == 0 ? 4 : 5000;
    std::vector<std::array<int64_t, 3>> exact(size);
    std::vector<float> floats[4];
    for (auto& ray : exact) {
      for (int64_t& entry : ray) entry = static_cast<int64_t>(random() % (2 * side)) - side / 2;
      const double length = std::max(1.0, std::sqrt(static_cast<double>(std::inner_product(
                                              ray.begin(), ray.end(), ray.begin(), int64_t{0}))));
      for (size_t c = 0; c < 3; ++c) {
        floats[c].push_back(static_cast<float>(static_cast<double>(ray[c]) / length));
      }
      floats[3].push_back(1);
    }
    for (std::vector<float>& each : floats) each.resize(size + kRayPadding);
    const size_t limit = size / (3 + random() % 4);
    std::vector<uint32_t> kept(size);
    std::iota(kept.begin(), kept.end(), 0);
    kept.resize(
        SweepPlanes({floats[0].data(), floats[1].data(), floats[2].data(), floats[3].data(), size},
                    0, static_cast<float>(limit), absl::MakeSpan(kept)));
    dropped += size - kept.size();
    for (uint32_t k = 0; k < size; ++k) {
      size_t sides[3] = {};
      for (const auto& ray : exact) {
        int64_t volume = 0;
        for (size_t c = 0; c < 3; ++c) {
          volume += ray[c] * (exact[0][(c + 1) % 3] * exact[k][(c + 2) % 3] -
                              exact[0][(c + 2) % 3] * exact[k][(c + 1) % 3]);
        }
        ++sides[1 + std::clamp<int64_t>(volume, -1, 1)];
      }
      ASSERT_TRUE(std::min(sides[0], sides[2]) >= limit ||
                  std::binary_search(kept.begin(), kept.end(), k))
          << trial;
    }
  }
  EXPECT_GT(dropped, 1500U);
}

RUN_ON_EVERY_TARGET(PlanesKernel);

}  // namespace
}  // namespace crossjoin::classify
