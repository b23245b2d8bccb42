// The K-medoids kernels against naive loops, on every instruction set.
#include <cmath>
#include <random>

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
    const auto norm = static_cast<Norm>(trial % 5);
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
      const double by_norm[] = {squares, std::sqrt(squares), std::floor(std::sqrt(squares)),
                                absolutes, largest};
      ASSERT_EQ(out[i], by_norm[trial % 5] * weights[i]);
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
    AlignedVector<double> unserved(costs.size(), 1.0);
    CountServed(costs, prices, unserved.data());
    double lanes[kPointBlock] = {};
    double minima = 0;
    for (size_t i = 0; i < costs.size(); ++i) {
      lanes[i % kPointBlock] += std::max(0.0, prices[i] - costs[i]);
      minima += std::min(costs[i], prices[i]);
      ASSERT_EQ(unserved[i], costs[i] < prices[i] ? 0 : 1);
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

TEST_P(KMedoidsKernel, MinPlusIsExactUntilItSaturatesAndNeverTooLarge) {
  std::mt19937 random(3);
  for (int trial = 0; trial < 40; ++trial) {
    const bool small = trial % 2 == 0;
    const size_t length = kLevelBlock * (1 + random() % (trial < 4 ? 150 : 9));
    const size_t left_rows = kLeftTile * (1 + random() % 3);
    const size_t right_rows = 1 + random() % 7;
    AlignedVector<Level> left(left_rows * length);
    AlignedVector<Level> right(right_rows * length);
    for (Level& level : left) level = random() % (small ? 64 : 256);
    for (Level& level : right) level = random();
    std::vector<uint32_t> sums(left_rows * right_rows, 7);
    MinPlus(left.data(), left_rows, right.data(), right_rows, length, sums.data());
    AlignedVector<Level> least(length);
    for (size_t pair = 0; pair < sums.size(); ++pair) {
      const Level* a = &left[pair / right_rows * length];
      const Level* b = &right[pair % right_rows * length];
      Minimum(a, b, length, least.data());
      uint32_t expected = 0;
      for (size_t i = 0; i < length; ++i) {
        ASSERT_EQ(least[i], std::min(a[i], b[i]));
        expected += least[i];
      }
      ASSERT_LE(sums[pair], expected);
      ASSERT_GE(sums[pair], small ? expected : expected / 4);
    }
  }
}

RUN_ON_EVERY_TARGET(KMedoidsKernel);

}  // namespace
}  // namespace crossjoin
