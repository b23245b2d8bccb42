#include "kernels/algebra/counting.h"

#include <random>

#include "gtest/gtest.h"

namespace crossjoin {
namespace {

TEST(Counting, ConvolvingSingleItemsGivesTheClosedForms) {
  std::vector<BigInt> sets = {1};
  std::vector<BigInt> lists = {1};
  for (uint64_t n = 1; n <= 400; ++n) {
    sets = Convolve(CountingSemiring{false}, sets, {1, 1}, 400);
    lists = Convolve(CountingSemiring{true}, {1, 1}, lists, 30);
    for (uint64_t k = 0; k <= n; ++k) {
      ASSERT_EQ(sets[k], Binomial(n, k));
      ASSERT_EQ(Clamp(sets[k], kMany), SmallBinomial(n, k));
      if (k > 30) continue;
      ASSERT_EQ(lists[k], FallingFactorial(n, k));
      ASSERT_EQ(Clamp(lists[k], kMany), SmallFalling(n, k, 1));
    }
  }
}

TEST(Counting, BinomialIsRightInAnyOrderOfCalls) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const uint64_t n = 300 + random() % 60;
    const uint64_t k = 60 + random() % 260;
    BigInt expected;
    mpz_bin_uiui(expected.get_mpz_t(), n, k);
    ASSERT_EQ(Binomial(n, k), expected);
  }
}

TEST(BigInt, ParsesOnlyPlainDecimals) {
  EXPECT_EQ(ParseBigInt("010", "rank").value(), 10);
  for (const char* bad : {"", "-1", "+1", "1e3", "0x10", " 1"}) {
    EXPECT_FALSE(ParseBigInt(bad, "rank").ok()) << bad;
  }
}

}  // namespace
}  // namespace crossjoin
