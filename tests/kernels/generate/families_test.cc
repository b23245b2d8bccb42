// Known counts, limits, and the paths that random specs seldom take.
#include <numeric>

#include "gmock/gmock.h"
#include "kernels/algebra/counting.h"
#include "tests/kernels/generate/listing.h"

namespace crossjoin {
namespace {

SpaceSpec Of(Family family, uint64_t n, uint32_t min_k = 0, uint32_t max_k = kEverySize,
             Parts parts = {}) {
  return {.family = family, .n = n, .min_k = min_k, .max_k = max_k, .parts = parts};
}

SpaceSpec Teams(std::vector<uint32_t> sizes) {
  const uint64_t n = std::accumulate(sizes.begin(), sizes.end(), uint64_t{0});
  return {.family = Family::kSetPartitions, .n = n, .block_sizes = std::move(sizes)};
}

SpaceSpec Joined(std::vector<SpaceSpec> factors) {
  return {.family = Family::kCrossJoin, .factors = std::move(factors)};
}

BigInt CountOf(const SpaceSpec& spec) { return Space::Create(spec).value().count(); }

TEST(Families, CountTheKnownSequences) {
  EXPECT_EQ(CountOf(Of(Family::kPartitions, 1000)), BigInt("24061467864032622473692149727991"));
  EXPECT_EQ(CountOf(Of(Family::kPartitions, 100, 0, kEverySize, {.distinct = true})), 444793);
  EXPECT_EQ(CountOf(Of(Family::kCompositions, 300)), Power(2, 299));
  EXPECT_EQ(CountOf(Of(Family::kCompositions, 90, 0, kEverySize, {.most = 2})),
            BigInt("4660046610375530309"));  // Fibonacci
  EXPECT_EQ(CountOf(Of(Family::kSetPartitions, 25)), BigInt("4638590332229999353"));
  EXPECT_EQ(CountOf(Of(Family::kSetPartitions, 20, 10, 10)), BigInt("5917584964655"));
  EXPECT_EQ(CountOf(Teams({3, 3, 4})), 2100);
  EXPECT_EQ(CountOf(Teams(std::vector<uint32_t>(10, 2))), 654729075);  // 19!!
  BigInt subfactorial = 1;
  for (uint32_t n = 1; n <= 200; ++n) {
    subfactorial = subfactorial * n + (n % 2 == 0 ? 1 : -1);
    ASSERT_EQ(CountOf(Of(Family::kDerangements, n, n, n)), subfactorial) << n;
  }
}

TEST(Families, CountPartitionsAsEulersRecurrenceDoes) {
  std::vector<BigInt> p = {1};
  for (int64_t n = 1; n <= 1700; ++n) {
    BigInt sum;
    for (int64_t k = 1; k * (3 * k - 1) / 2 <= n; ++k) {
      for (const int64_t pentagonal : {k * (3 * k - 1) / 2, k * (3 * k + 1) / 2}) {
        if (pentagonal <= n) sum += (k % 2 == 1 ? 1 : -1) * p[n - pentagonal];
      }
    }
    p.push_back(sum);
  }
  for (const uint64_t n : {0, 1, 416, 417, 1700}) {
    EXPECT_EQ(CountOf(Of(Family::kPartitions, n)), p[n]);
  }
}

TEST(Families, ListWithLargeTablesAsTheOracleDoes) {
  for (const SpaceSpec& spec :
       {Of(Family::kPartitions, 48, 9, 9),
        Of(Family::kPartitions, 70, 6, 6, {.distinct = true, .most = 30}),
        Of(Family::kCompositions, 17, 8, 8), Of(Family::kCompositions, 1100, 2, 2, {.weak = true}),
        Of(Family::kSetPartitions, 9, 0, 9), Teams({2, 2, 3, 3}),
        Of(Family::kDerangements, 8, 8, 8), Permutations(8, 8, Order::kTrotterJohnson),
        Joined({Combinations(300, 1), Permutations(5, 5)}),
        Joined({Combinations(3, 2), Of(Family::kPartitions, 9, 0, 9),
                Permutations(4, 2, Order::kSplit)})}) {
    EXPECT_EQ(Listing(spec), oracle::List(spec))
        << static_cast<int>(spec.family) << " of " << spec.n;
  }
}

TEST(CrossJoin, NeverListsAFactor) {
  const Space space =
      Space::Create(Joined({Combinations(1000, 40), Permutations(30, 30), Permutations(12, 12)}))
          .value();
  const BigInt from = space.count() / 3 * 2 - 5000;
  const oracle::Rows rows = Listing(space, {from, space.count()}, 10000);
  for (size_t i = 0; i < rows.size(); i += 499) ASSERT_EQ(space.Rank(rows[i]).value(), from + i);
}

TEST(CrossJoin, RanksARowThatArisesTwiceAsTheFirst) {
  const SpaceSpec spec =
      Joined({Of(Family::kCombinations, 2, 0, 2), Of(Family::kCombinations, 2, 0, 2)});
  const Space space = Space::Create(spec).value();
  const oracle::Rows rows = oracle::List(spec);
  EXPECT_TRUE(space.interleaved());
  EXPECT_EQ(Listing(spec), rows);
  for (const oracle::Row& row : rows) {
    EXPECT_EQ(space.Rank(row).value(), std::find(rows.begin(), rows.end(), row) - rows.begin());
  }
}

TEST(Families, RefuseWhatIsPastTheirLimits) {
  SpaceSpec wrong_total = Teams({3, 3});
  wrong_total.n = 7;
  for (const auto& [spec, cause] : std::vector<std::pair<SpaceSpec, std::string>>{
           {Of(Family::kPartitions, 4'000'000'000, 3, 3), "at most 10000000"},
           {Of(Family::kPartitions, 1'000'000, 100, 100), "N times K"},
           {Of(Family::kPartitions, 5000), "4096 sizes"},
           {Of(Family::kCompositions, 5, 0, kEverySize, {.weak = true}), "number of parts"},
           {Of(Family::kCompositions, 9000, 2000, 2000, {.most = 9}), "1000 parts"},
           {Of(Family::kSetPartitions, 3000), "N times N times K"},
           {Of(Family::kDerangements, 5000, 5000, 5000), "2000 items"},
           {Permutations(5, 4, Order::kTrotterJohnson), "K must be 5"},
           {wrong_total, "add up to 6"},
           {Teams({2, 0}), "size 0"},
           {Teams({1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17}), "too varied"},
           {Joined(std::vector(65, Combinations(2, 1))), "64 spaces"}}) {
    EXPECT_THAT(std::string(Space::Create(spec).status().message()), testing::HasSubstr(cause));
  }
}

}  // namespace
}  // namespace crossjoin
