// The K-medoids kernels against naive loops, on every instruction set.
#include <algorithm>
#include <cmath>
#include <random>
#include <tuple>

#include "kernels/cpu/distances.h"
#include "kernels/cpu/min_plus.h"
#include "kernels/cpu/savings.h"
#include "tests/kernels/cpu/every_target.h"

namespace crossjoin {
namespace {

using KMedoidsKernel = OnEveryTarget;

template <typename Array>
void FillRandomly(Array& array, size_t size, double low, double high, std::mt19937& random) {
  for (size_t i = 0; i < size; ++i) array[i] = std::uniform_real_distribution(low, high)(random);
}

TEST_P(KMedoidsKernel, DistancesHaveTheBitsOfAPlainLoop) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const size_t blocks = 1 + random() % 4;
    const size_t dimensions = 1 + random() % 11;
    const auto norm = static_cast<Norm>(trial % 7);
    AlignedVector<double> points(blocks * dimensions * kPointBlock);
    AlignedVector<double> weights(blocks * kPointBlock);
    AlignedVector<double> out(weights.size());
    std::vector<double> origin(dimensions);
    FillRandomly(points, points.size(), -50, 50, random);
    FillRandomly(weights, weights.size(), 0, 3, random);
    FillRandomly(origin, dimensions, -50, 50, random);
    Distances(norm, points.data(), blocks, dimensions, origin.data(), weights.data(), out.data());
    for (size_t i = 0; i < out.size(); ++i) {
      double squares = 0;
      double absolutes = 0;
      double largest = 0;
      for (size_t axis = 0; axis < dimensions; ++axis) {
        const double gap =
            points[(i / kPointBlock * dimensions + axis) * kPointBlock + i % kPointBlock] -
            origin[axis];
        squares += gap * gap;
        absolutes += std::abs(gap);
        largest = std::max(largest, std::abs(gap));
      }
      const double by_norm[] = {squares,
                                std::sqrt(squares),
                                std::floor(std::sqrt(squares)),
                                absolutes,
                                largest,
                                std::round(std::sqrt(squares)),
                                std::ceil(std::sqrt(squares))};
      ASSERT_EQ(out[i], by_norm[trial % 7] * weights[i]);
    }
  }
}

TEST_P(KMedoidsKernel, SavingsHaveTheBitsOfTheirStatedOrder) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 60; ++trial) {
    Blocked costs(1 + random() % 150);
    Blocked prices(costs.blocks());
    FillRandomly(costs, costs.size(), 0, trial % 2 == 0 ? 1 : 40, random);
    FillRandomly(prices, costs.size(), 0, 1, random);
    costs.NoteMinima();
    prices.NoteMaxima();
    std::vector<uint16_t> masks(costs.blocks());
    MarkBelow(costs.data(), prices.data(), absl::MakeSpan(masks));
    double lanes[kPointBlock] = {};
    double minima = 0;
    for (size_t i = 0; i < costs.size(); ++i) {
      lanes[i % kPointBlock] += std::max(0.0, prices[i] - costs[i]);
      minima += std::min(costs[i], prices[i]);
      ASSERT_EQ((masks[i / kPointBlock] >> i % kPointBlock & 1) != 0,
                costs[i] < prices[i % kPointBlock]);
    }
    for (size_t half = kPointBlock / 2; half > 0; half /= 2) {
      for (size_t lane = 0; lane < half; ++lane) lanes[lane] += lanes[lane + half];
    }
    ASSERT_EQ(Saving(costs, prices), lanes[0]);
    alignas(64) double partial_sums[kPointBlock] = {};
    AddSavings(costs.data(), prices.data(), 1, partial_sums);
    AddSavings(&costs[kPointBlock], &prices[kPointBlock], costs.blocks() - 1, partial_sums);
    ASSERT_EQ(FoldSavings(partial_sums), lanes[0]);
    ASSERT_NEAR(SumOfMinima({costs.data(), prices.data()}, costs.blocks()), minima, 1e-9);
  }
}

struct RandomLevels {
  RandomLevels(size_t rows, size_t length, std::mt19937& random)
      : levels(rows * length), rebates(rows) {
    for (Level& level : levels) level = random();
    for (int64_t& rebate : rebates) rebate = static_cast<int64_t>(random() % (10 * length));
  }
  LevelRows view() const { return {levels.data(), rebates}; }

  AlignedVector<Level> levels;
  std::vector<int64_t> rebates;
};

TEST_P(KMedoidsKernel, MinPlusFindsExactlyThePairsWithinTheThresholdForAnyHead) {
  using Pairs = std::vector<std::tuple<int64_t, uint32_t, uint32_t>>;
  std::mt19937 random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const size_t blocks = 1 + random() % (trial < 2 ? 150 : 6);
    const size_t length = kLevelBlock * blocks;
    const RandomLevels left(1 + random() % 35, length, random);
    const RandomLevels right(1 + random() % (trial % 8 == 7 ? 140 : 7), length, random);
    Pairs expected;
    AlignedVector<Level> least(length);
    for (uint32_t a = 0; a < left.rebates.size(); ++a) {
      for (uint32_t b = 0; b < right.rebates.size(); ++b) {
        Minimum(&left.levels[a * length], &right.levels[b * length], length, least.data());
        int64_t score = -left.rebates[a] - right.rebates[b];
        for (size_t i = 0; i < length; ++i) {
          ASSERT_EQ(least[i], std::min(left.levels[a * length + i], right.levels[b * length + i]));
          score += least[i];
        }
        expected.emplace_back(score, a, b);
      }
    }
    std::sort(expected.begin(), expected.end());
    const int64_t threshold = std::get<0>(expected[random() % expected.size()]) - trial % 2;
    std::erase_if(expected, [&](const auto& pair) { return std::get<0>(pair) > threshold; });

    std::vector<Survivor> survivors;
    const size_t head = trial % 4 < 2 ? length : kLevelBlock * (1 + random() % blocks);
    MinPlus(left.view(), right.view(), length, head, threshold, survivors);
    Pairs found;
    for (const auto [score, a, b] : survivors) found.emplace_back(score, a, b);
    std::sort(found.begin(), found.end());
    ASSERT_EQ(found, expected) << trial;
  }
}

RUN_ON_EVERY_TARGET(KMedoidsKernel);

}  // namespace
}  // namespace crossjoin
