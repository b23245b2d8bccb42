// The fast paths of the classifiers against plainer routes to the same answers. The end-to-end
// tests check those routes against linear programming.
#include "kernels/optimize/classify/classify.h"

#include <numeric>
#include <random>
#include <set>

#include "kernels/geometry/bit_sets.h"
#include "kernels/geometry/plane_table.h"
#include "kernels/geometry/separator.h"
#include "kernels/geometry/topes.h"
#include "kernels/optimize/classify/planes/lightest_tope.h"
#include "kernels/optimize/search.h"
#include "tests/kernels/cpu/every_target.h"
#include "tests/kernels/generate/listing.h"

namespace crossjoin::classify {
namespace {

using geometry::Signs;
using geometry::Vector;

// On a tiny grid; or a hair's breadth from it, where floating point cannot tell.
std::vector<Vector> AwkwardVectors(std::mt19937& random, size_t count, size_t rank) {
  const BigInt scale = random() % 2 == 0 ? BigInt(1) : BigInt(BigInt(1) << (10 + random() % 70));
  std::vector<Vector> vectors(count, Vector{scale});
  for (Vector& vector : vectors) {
    while (vector.size() < rank) {
      vector.emplace_back(scale * (random() % 3) + (scale > 1 ? random() % 3 : 0));
    }
    if (random() % 2 == 0) {
      std::transform(vector.begin(), vector.end(), vector.begin(), std::negate<BigInt>());
    }
  }
  return vectors;
}

TEST(Geometry, TopesAreExactlyThePatternsThatHaveASeparator) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const std::vector<Vector> vectors = AwkwardVectors(random, 1 + random() % 7, 1 + trial % 4);
    const std::vector<Signs> topes = Topes(geometry::Configuration(vectors), NeverStop).value();
    for (uint32_t pattern = 0; pattern < 1U << vectors.size(); ++pattern) {
      Signs signs;
      std::vector<Vector> oriented = vectors;
      for (Vector& vector : oriented) {
        signs.push_back((pattern >> signs.size() & 1) != 0 ? 1 : -1);
        for (BigInt& entry : vector) entry *= signs.back();
      }
      ASSERT_EQ(std::count(topes.begin(), topes.end(), signs),
                geometry::Separator(oriented).has_value() ? 1 : 0)
          << trial;
    }
  }
}

using ClassifyKernel = OnEveryTarget;

TEST_P(ClassifyKernel, TheFloatFilterNeverLosesTheLightestTope) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 30; ++trial) {
    const size_t rank = 2 + trial % 4;
    const geometry::Configuration configuration(
        AwkwardVectors(random, 1 + random() % (rank < 4 ? 24 : 11), rank));
    std::vector<uint64_t> weights(configuration.size());
    for (uint64_t& weight : weights) weight = 1 + random() % 3;
    uint64_t expected = 1000;
    const std::vector<Signs> topes = Topes(configuration, NeverStop).value();
    for (const Signs& tope : topes) {
      expected = std::min<uint64_t>(
          expected,
          std::inner_product(weights.begin(), weights.end(), tope.begin(), 0, std::plus<>(),
                             [](int weight, int sign) { return sign < 0 ? weight : 0; }));
    }
    const LightestTope search(configuration, weights);
    Tope best{1000, {}};
    search.Search(search.pencils().all(), best, NeverStop);
    ASSERT_EQ(best.loss, expected) << trial;
  }
}

// 190 points make more planes than one range holds.
TEST_P(ClassifyKernel, EachPlaneIsStoredOnceAtARevolvingDoorRankOfItsPoints) {
  std::mt19937 random(5);
  for (const size_t count : {7, 64, 190}) {
    std::vector<Vector> points(count, Vector{1});
    for (Vector& point : points) point.insert(point.end(), {random() % 9, random() % 9});
    const geometry::Configuration configuration(points);
    const auto signs_of = [&](const oracle::Row& pair) {
      const auto gap = [&](size_t i, size_t c) {
        return points[i][c].get_si() - points[pair[0]][c].get_si();
      };
      Signs signs;
      for (size_t i = 0; i < count; ++i) {
        const int64_t area = gap(pair[1], 1) * gap(i, 2) - gap(pair[1], 2) * gap(i, 1);
        signs.push_back(static_cast<int8_t>(std::clamp<int64_t>(area, -1, 1)));
      }
      return std::max(signs, geometry::Negated(signs));
    };
    const auto pairs =
        Listing({.order = Order::kRevolvingDoor, .n = count, .min_k = 2, .max_k = 2});
    std::set<Signs> expected;
    std::multiset<Signs> stored;
    auto pair = pairs.begin();
    for (geometry::PlaneTable table(configuration); !table.at_end() && table.Advance(NeverStop);) {
      for (size_t offset = 0; offset < table.size(); ++offset) {
        const Signs truth = signs_of(*pair++);
        if (truth != Signs(count)) expected.insert(truth);
        const std::optional<geometry::Sides> plane = table.At(offset);
        if (!plane.has_value()) continue;
        Signs signs(count);
        for (size_t i = 0; i < count; ++i) {
          if (TestBit(plane->above, i)) ++signs[i];
          if (TestBit(plane->below, i)) --signs[i];
        }
        ASSERT_EQ(std::max(signs, geometry::Negated(signs)), truth);
        stored.insert(truth);
      }
    }
    EXPECT_EQ(pair, pairs.end());
    EXPECT_TRUE(std::equal(stored.begin(), stored.end(), expected.begin(), expected.end()));
  }
}

TEST_P(ClassifyKernel, CountsPairedBits) {
  std::mt19937_64 random(3);
  std::vector<Bits> sets(21, Bits(3));
  for (Bits& set : sets) std::generate(set.begin(), set.end(), std::ref(random));
  const BitTable table({sets.begin(), sets.end()}, 0, 3);
  for (const bool unite : {false, true}) {
    uint64_t counts[18 + kBitSetPadding];
    table.Count(sets[0].data(), unite, 3, 18, counts);
    for (size_t j = 0; j < 18; ++j) {
      uint64_t expected = 0;
      for (size_t bit = 0; bit < 192; ++bit) {
        expected += (unite ? TestBit(sets[0], bit) || TestBit(sets[3 + j], bit)
                           : TestBit(sets[0], bit) && TestBit(sets[3 + j], bit))
                        ? 1
                        : 0;
      }
      ASSERT_EQ(counts[j], expected);
    }
  }
}

RUN_ON_EVERY_TARGET(ClassifyKernel);

// The errors of the best tree that tests these rules in this order, each in some leaf so far.
// A rule is the two points that it passes between; `leaves` has a number for each row.
uint64_t BestPlacement(const std::vector<int>& xs, const Input& input,
                       absl::Span<const uint64_t> rules, const std::vector<int>& leaves) {
  const int count = 1 + *std::max_element(leaves.begin(), leaves.end());
  std::vector<std::array<int, 3>> votes(count);
  for (size_t row = 0; row < xs.size(); ++row) ++votes[leaves[row]][input.labels[row]];
  uint64_t best = xs.size();
  for (const auto& vote : votes) best -= *std::max_element(vote.begin(), vote.end());
  for (int leaf = 0; leaf < count && !rules.empty(); ++leaf) {
    std::vector<int> split = leaves;
    for (size_t row = 0; row < xs.size(); ++row) {
      if (leaves[row] == leaf && 2 * xs[row] > xs[rules[0]] + xs[rules[1]]) split[row] = count;
    }
    best = std::min(best, BestPlacement(xs, input, rules.subspan(2), split));
  }
  return best;
}

TEST(Trees, EqualTheNestedPermutationGenerator) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 12; ++trial) {
    Input input{.features = {1, {}},
                .kind = Kind::kTree,
                .splits = 2 + trial % 2,
                .hyperplane_rules = trial % 4 < 2};
    std::vector<int> xs(7);
    for (int& x : xs) {
      input.features.values.push_back(std::to_string(x = static_cast<int>(random() % 8)));
      input.labels.push_back(random() % 3);
    }
    uint64_t expected = xs.size();
    for (const oracle::Row& rules :
         Listing(Nest(Permutations(xs.size(), *input.splits, Order::kStaged), {{2}}))) {
      expected = std::min(expected, BestPlacement(xs, input, rules, std::vector<int>(xs.size())));
    }
    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    const auto problem = Classifier::Create(input, {memory}).value();
    EXPECT_EQ(problem->Describe(SolveHere(*problem)->best()).errors, expected) << trial;
  }
}

}  // namespace
}  // namespace crossjoin::classify
