// What each kind of Costs answers, against its own costs taken one pair at a time.
#include <tuple>

#include "gtest/gtest.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/costs/points/float_bound.h"
#include "kernels/optimize/kmedoids/costs/points/mismatch_costs.h"
#include "kernels/optimize/kmedoids/costs/points/moment_bound.h"
#include "kernels/optimize/kmedoids/costs/reduction.h"
#include "kernels/optimize/kmedoids/metrics.h"
#include "tests/kernels/cpu/every_target.h"
#include "tests/kernels/optimize/kmedoids_cases.h"

namespace crossjoin::kmedoids {
namespace {

using KMedoidsCosts = OnEveryTarget;

// Every metric, in clumps that may lie far from the origin or from each other, at any scale.
Input ClumpedInput(int trial, std::mt19937& random) {
  const auto metric = static_cast<Metric>(trial % 14);
  const size_t points = 20 + random() % 330;
  const size_t columns =
      metric == Metric::kHaversine ? 2
      : metric == Metric::kPrecomputed
          ? 40
          : (metric == Metric::kCorrelation ? 3 : 1) + random() % (trial % 3 == 0 ? 20 : 5);
  Input input{RandomPoints(points, columns, random), metric, {}, 1};
  const double scale = std::pow(10.0, static_cast<double>(random() % 13) - 6);
  const double shift = random() % 3 == 0 ? 1e8 : 0;
  for (size_t at = 0; at < input.data.values.size() && metric != Metric::kHaversine; ++at) {
    double& value = input.data.values[at];
    value = scale * (metric == Metric::kPrecomputed
                         ? std::abs(value)
                         : value + (trial % 5 > 0 || at / columns % 2 == 0 ? shift : 0));
  }
  for (size_t i = 0; i < points && trial % 3 == 1; ++i) {
    input.weights.push_back(std::exp(static_cast<double>(random() % 12)));
  }
  return metric == Metric::kPrecomputed && trial % 28 < 14 ? AsSparse(input) : input;
}

double PlainSaving(const Costs& costs, absl::Span<const double> prices, uint32_t candidate) {
  long double saving = 0;
  for (size_t i = 0; i < prices.size(); ++i) {
    saving += std::max(0.0L, static_cast<long double>(prices[i]) - costs.At(i, candidate));
  }
  return static_cast<double>(saving);
}

std::vector<double> SomePrices(const Costs& costs, std::mt19937& random) {
  std::vector<double> prices =
      costs.Assign(EvenSample(costs.candidates(), 2 + random() % 12), NeverStop)->second;
  for (double& price : prices) {
    price = std::min(price, 1e40) * std::uniform_real_distribution(0.8, 1.0)(random);
  }
  return prices;
}

TEST_P(KMedoidsCosts, AssignAndTileTheirPairs) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 32; ++trial) {
    const Input input = ClumpedInput(trial, random);
    const auto costs =
        MakeCosts(input, Reduction(input).selection, kInfinity, {trial % 2 * uint64_t{1} << 20});
    const std::vector<uint32_t> ids = EvenSample(costs->candidates(), 1 + random() % 90);
    const std::vector<double> limits = SomePrices(*costs, random);
    const size_t widest = 1 + random() % 80;
    const Assignment nearest = costs->Assign(ids, NeverStop).value();
    const Tiles tiles = costs->TilesOf(ids, limits, widest, NeverStop).value();
    const Rows rows = tiles.AsRows(costs->points());
    for (size_t i = 0; i < costs->points(); ++i) {
      std::vector<Entry> plain = {{kInfinity, kNobody}};
      for (uint32_t j = 0; j < ids.size(); ++j) plain.push_back({costs->At(i, ids[j]), j});
      std::sort(plain.begin(), plain.end());
      ASSERT_EQ(std::tuple(nearest.first[i], nearest.owners[i], nearest.second[i]),
                std::tuple(plain[0].cost, plain[0].candidate, plain[1].cost))
          << trial;
      ASSERT_LE(tiles[i / kPointBlock].candidates.size(), widest);
      ASSERT_TRUE(rows.cap(i) == limits[i] || (rows.cap(i) < limits[i] && ids.size() > widest))
          << trial;
      ASSERT_GE(plain[rows[i].size()].cost, rows.cap(i)) << trial;
      for (size_t at = 0; at < rows[i].size(); ++at) {
        ASSERT_EQ(std::pair(rows[i][at].cost, rows[i][at].candidate),
                  std::pair(plain[at].cost, plain[at].candidate))
            << trial;
      }
    }
  }
}

TEST_P(KMedoidsCosts, BoundSavingsAsTightlyAsAsked) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 48; ++trial) {
    const Input input = ClumpedInput(trial, random);
    const auto costs = MakeCosts(input, Reduction(input).selection, kInfinity, {}, kEagerPricing);
    const std::vector<uint32_t> ids = EvenSample(costs->candidates(), 70);
    const std::vector<double> prices = SomePrices(*costs, random);
    const std::vector<double> enough(ids.size(), PlainSaving(*costs, prices, ids[0]));
    const std::vector<double> exact = costs->Savings({ids, prices}, {}).value();
    const std::vector<double> bounds = costs->Savings({ids, prices, enough}, {}).value();
    for (size_t j = 0; j < ids.size(); ++j) {
      const double saving = PlainSaving(*costs, prices, ids[j]);
      ASSERT_GE(exact[j], saving) << trial;
      ASSERT_LE(exact[j], saving * (1 + 1e-12)) << trial;
      ASSERT_GE(bounds[j], saving) << trial;
      ASSERT_LE(bounds[j], std::max(exact[j], enough[j])) << trial;
    }
  }
}

TEST_P(KMedoidsCosts, EachStageOfTheCascadeIsAnUpperBoundAndUsuallyClose) {
  std::mt19937 random(3);
  int close_floats = 0;
  int close_moments = 0;
  for (int trial = 0; trial < 98; ++trial) {
    const Input input = ClumpedInput(trial, random);
    if (input.metric == Metric::kPrecomputed || TraitsOf(input.metric).counts_mismatches()) {
      continue;
    }
    const Selection selection = Reduction(input).selection;
    const auto costs = MakeCosts(input, selection, kInfinity);
    const Embedding embedding(input.data, input.data, input.metric, selection);
    const BoxTree tree(embedding);
    const std::vector<uint32_t> ids = EvenSample(costs->candidates(), 70);
    const std::vector<double> prices = SomePrices(*costs, random);
    const auto is_close = [&](const std::vector<double>& bounds, double factor) {
      double bounded = 0;
      double saved = 0;
      for (size_t j = 0; j < ids.size(); ++j) {
        const double saving = PlainSaving(*costs, prices, ids[j]);
        EXPECT_GE(bounds[j], saving) << trial;
        bounded += bounds[j];
        saved += saving;
      }
      return bounded <= factor * saved ? 1 : 0;
    };
    const BoxTree::Radii radii = tree.RadiiOf(prices);
    close_moments +=
        is_close(*MomentBound(embedding, tree, prices, 1).Savings(0, ids, radii, NeverStop), 1.5);
    if (!FloatBound::Suits(embedding) || costs->points() < 3) continue;
    close_floats +=
        is_close(*FloatBound(embedding, tree).Savings(ids, prices, radii, {}, {}), 1.001);
  }
  EXPECT_GT(close_floats, 15);
  EXPECT_GT(close_moments, 15);
}

TEST_P(KMedoidsCosts, CountMismatchesAsAPlainLoopDoes) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 30; ++trial) {
    const Input input = MixedInput(trial, 40, trial % 3 == 1 ? 140 : 6, random);
    const Matrix distances = DistancesOf(input).value();
    for (size_t at = 0; at < distances.values.size(); ++at) {
      ASSERT_NEAR(distances.values[at],
                  PlainDistance(input, at / distances.columns, at % distances.columns), 1e-15)
          << trial;
    }
  }
}

TEST(MomentBound, HoldsAtEveryLevel) {
  std::mt19937 random(4);
  for (const size_t columns : {2, 6}) {
    const Input input{RandomPoints(8000, columns, random), Metric::kSquaredEuclidean, {}, 1};
    const Selection selection = Reduction(input).selection;
    const auto costs = MakeCosts(input, selection, kInfinity);
    const Embedding embedding(input.data, input.data, input.metric, selection);
    const BoxTree tree(embedding);
    const std::vector<double> prices = costs->Assign(EvenSample(8000, 4), NeverStop)->second;
    const MomentBound moments(embedding, tree, prices, 1);
    ASSERT_GE(moments.levels(), 2);
    const std::vector<uint32_t> ids = {4000, 4001, 4002, 4003, 4004};
    const std::vector<double> exact = costs->Savings({ids, prices}, {}).value();
    for (size_t level = 0; level < moments.levels(); ++level) {
      const std::vector<double> bounds =
          moments.Savings(level, ids, tree.RadiiOf(prices), NeverStop).value();
      for (size_t j = 0; j < ids.size(); ++j) {
        EXPECT_GE(bounds[j], exact[j]);
        EXPECT_LE(bounds[j], exact[j] * (columns == 2 ? 1.05 : 1.6));
      }
    }
  }
}

RUN_ON_EVERY_TARGET(KMedoidsCosts);

}  // namespace
}  // namespace crossjoin::kmedoids
