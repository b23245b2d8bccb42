// Fused filters, folds and reductions, against generating everything first.
#include <random>

#include "kernels/algebra/counting.h"
#include "kernels/algebra/decimal.h"
#include "kernels/algebra/fold.h"
#include "kernels/generate/reduce.h"
#include "kernels/generate/sum_filter.h"
#include "tests/kernels/generate/listing.h"

namespace crossjoin {
namespace {

TEST(SumFilter, EqualsGenerateThenFilter) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 1200; ++trial) {
    const bool large = trial % 30 == 0;
    SpaceSpec spec = Combinations(large ? 19 : random() % 10, large ? 7 : random() % 6,
                                  static_cast<Order>(random() % 4));
    spec.min_k = random() % 2 == 0 ? spec.max_k : random() % (spec.max_k + 1);
    spec.repeat = !large && random() % 4 == 0;
    for (size_t i = 0, multiset = large ? 1 : random() % 4; multiset == 0 && i < spec.n; ++i) {
      spec.copies.push_back(1 + random() % 3);
    }
    const int64_t range = random() % 4 == 0 ? 2'000'000'000 : 1 + random() % 30;
    const auto number = [&] { return (static_cast<int64_t>(random() % (2 * range)) - range) * 3; };
    SumLimits limits;
    std::vector<int64_t> tenths(spec.n);
    for (int64_t& weight : tenths) limits.weights.push_back(absl::StrCat(weight = number(), "e-1"));
    const int64_t least = random() % 4 == 0 ? INT64_MIN : 10 * number() - 5;
    const int64_t most = random() % 4 == 0 ? INT64_MAX : 10 * number() + 20 * range;
    if (least != INT64_MIN) limits.min_sum = absl::StrCat(least, "e-2");
    if (most != INT64_MAX) limits.max_sum = absl::StrCat(most, "e-2");

    const Space space = Space::Create(spec).value();
    oracle::Rows expected = Listing(space, space.all());
    std::erase_if(expected, [&](const oracle::Row& row) {
      int64_t hundredths = 0;
      for (const uint64_t item : row) hundredths += 10 * tenths[item];
      return hundredths < least || hundredths > most;
    });
    MemoryBudget budget(1 << 30);
    MemoryLease memory(budget);
    const auto filter = MakeSumFilter(space, limits, memory).value();
    oracle::Rows found;
    BlockFiller filler(1000, [&](const RowBlock& block) { return AppendRows(block, found); });
    for (uint64_t parts = 1 + random() % 4, part = 0; part < parts; ++part) {
      ASSERT_TRUE(filter->Cut(space.all().Part(part, parts), filler, NeverStop).ok());
    }
    filler.Flush();
    ASSERT_EQ(found, expected) << trial;
    const std::optional<BigInt> count = filter->Count(memory, NeverStop);
    ASSERT_TRUE(count.has_value() || range > 30 || space.count() == 0 || spec.n == 0) << trial;
    ASSERT_EQ(count.value_or(expected.size()), expected.size()) << trial;
  }
}

TEST(Decimal, KeepsWhatWasWritten) {
  for (const auto& [text, plain] : {std::pair{"-012.500", "-12.5"},
                                    {"1.5e3", "1500"},
                                    {"25e-4", "0.0025"},
                                    {"-.0", "0"},
                                    {"100", "100"}}) {
    EXPECT_EQ(Decimal::Parse(text)->ToString(), plain);
  }
  for (const char* bad : {"", ".", "1e", "1..2", "nan", "1e999", "--1", "1 "}) {
    EXPECT_FALSE(Decimal::Parse(bad).ok()) << bad;
  }
  EXPECT_EQ(Decimal::Parse("-0.25")->Floor(1), -3);
  EXPECT_EQ(Decimal::Parse("-0.25")->Ceiling(1), -2);
  EXPECT_EQ(FromWide(ToWide(-Power(10, 30))), -Power(10, 30));
}

struct SumOfProducts : CountingSemiring {
  static BigInt One() { return 1; }
};

TEST(Fold, EqualsASumOverEveryCombination) {
  const std::vector<BigInt> folded =
      Fold(SumOfProducts(), 40, 3, [](uint64_t item) { return BigInt(item + 2); });
  for (uint32_t k = 0; k <= 3; ++k) {
    BigInt expected;
    for (const oracle::Row& row : Listing(Combinations(40, k))) {
      expected +=
          std::accumulate(row.begin(), row.end(), uint64_t{1},
                          [](uint64_t product, uint64_t item) { return product * (item + 2); });
    }
    EXPECT_EQ(folded[k], expected);
  }
  EXPECT_EQ(Fold(SumOfProducts(), 0, 1, [](uint64_t /*item*/) { return BigInt(7); }),
            (std::vector<BigInt>{1, 0}));
}

TEST(Reduce, SeesEveryRowOnceAndMergesInOrder) {
  for (const SpaceSpec& spec :
       {Permutations(8, 5, Order::kSplit), Combinations(2, 3), Combinations(5, 2)}) {
    const Space space = Space::Create(spec).value();
    const auto concatenate = [](oracle::Rows a, const oracle::Rows& b) {
      a.insert(a.end(), b.begin(), b.end());
      return a;
    };
    const auto absorb = [](oracle::Rows& rows, const RowBlock& block) { AppendRows(block, rows); };
    EXPECT_EQ(Reduce(space, space.all(), oracle::Rows(), absorb, concatenate).value(),
              oracle::List(spec));
  }
}

}  // namespace
}  // namespace crossjoin
