// Every mixture of constraints, against filtering the plain space.
#include <map>
#include <numeric>
#include <set>

#include "kernels/algebra/counting.h"
#include "kernels/generate/constraints/counting/counted_rows.h"
#include "kernels/generate/constraints/filtered_join.h"
#include "tests/kernels/generate/random_constraints.h"

namespace crossjoin {
namespace {

class Constraining : public testing::Test {
 protected:
  std::unique_ptr<RowFilter> Filter(const SpaceSpec& spec, const Constraints& constraints) {
    return MakeConstrained(Space::Create(spec).value(), constraints, memory_).value();
  }

  static oracle::Rows InParts(const RowSource& filter, uint64_t parts) {
    oracle::Rows rows;
    BlockFiller filler(1000, [&](const RowBlock& block) { return AppendRows(block, rows); });
    for (uint64_t part = 0; part < parts; ++part) {
      EXPECT_TRUE(filter.Cut(filter.space().all().Part(part, parts), filler, NeverStop).ok());
    }
    filler.Flush();
    return rows;
  }

  oracle::Rows Sample(const RowSource& filter, const RankRange& range, uint64_t count,
                      uint64_t seed) {
    oracle::Rows rows;
    MemoryLease memory(budget_);
    BlockFiller filler(1000, [&](const RowBlock& block) { return AppendRows(block, rows); });
    EXPECT_EQ(filter.Sample(range, count, seed, memory, filler, NeverStop), absl::OkStatus());
    filler.Flush();
    return rows;
  }

  static std::multiset<oracle::Row> AsSet(const oracle::Rows& rows) {
    return {rows.begin(), rows.end()};
  }

  MemoryBudget budget_{uint64_t{8} << 30};
  MemoryLease memory_{budget_};
};

TEST_F(Constraining, ListsCountsAndRanksAsFilteringDoes) {
  int counted = 0;
  for (uint32_t seed = 0; seed < 1500; ++seed) {
    SCOPED_TRACE(seed);
    RandomConstraints each(seed, false);
    MemoryLease memory(budget_);
    const Space space = Space::Create(each.spec).value();
    const auto filter = MakeConstrained(space, each.constraints, memory).value();
    ASSERT_EQ(InParts(*filter, 1 + each.Below(4)), each.rows);
    const std::optional<BigInt> count = filter->Count(memory, NeverStop);
    ASSERT_EQ(count.value_or(each.rows.size()), each.rows.size());
    counted += count.has_value() ? 1 : 0;
    if (space.count() == 0) continue;
    const oracle::Row row = space.Unrank(each.Below(space.count().get_ui())).value();
    ASSERT_EQ(filter->CheckRankable(row).ok(),
              std::count(each.rows.begin(), each.rows.end(), row) > 0);
  }
  EXPECT_GT(counted, 1300);
}

// A numbering that reaches each row once makes a sample of numbers exactly uniform.
TEST_F(Constraining, ASampleOfEveryRowHasEachOnce) {
  for (uint32_t seed = 1; seed < 600; seed += 2) {
    const RandomConstraints each(seed, false);
    const auto filter = Filter(each.spec, each.constraints);
    ASSERT_EQ(AsSet(Sample(*filter, filter->space().all(), each.rows.size(), seed)),
              AsSet(each.rows))
        << seed;
  }
}

TEST_F(Constraining, TheTableAndTheHalvesNumberTheSameChoices) {
  int compared = 0;
  for (uint32_t seed = 0; seed < 1000; ++seed) {
    const RandomConstraints each(seed, true);
    const Space space = Space::Create(each.spec).value();
    if (each.spec.family != Family::kCombinations || space.count() == 0) continue;
    const Rules rules = Rules::Parse(space, each.constraints, memory_).value();
    const Stages stages =
        Stages::Of(rules, rules.drawing.min_k, rules.drawing.max_k, nullptr).value();
    if (stages.impossible || stages.limits.empty()) continue;
    std::vector<BigInt> numbers(each.rows.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    const StopCheck never = NeverStop;
    std::vector<std::set<Tally::Choice>> found;
    for (const auto way : {TallyByTable, TallyByHalves}) {
      const std::unique_ptr<Tally> tally = way(stages, {memory_, 1e8, true, never});
      if (tally == nullptr) continue;
      ASSERT_EQ(tally->count(), each.rows.size()) << seed;
      const std::vector<Tally::Choice> choices =
          numbers.empty() ? std::vector<Tally::Choice>() : tally->Choices(numbers, never);
      ASSERT_EQ(found.emplace_back(choices.begin(), choices.end()).size(), each.rows.size())
          << seed;
    }
    ASSERT_EQ(found.front(), found.back()) << seed;
    compared += found.size() == 2 ? 1 : 0;
  }
  EXPECT_GT(compared, 150);
}

Constraints WithSum(const std::vector<int64_t>& weights, int64_t least, int64_t most) {
  Constraints constraints{{{"w", {}}}, {{"w", absl::StrCat(least), absl::StrCat(most)}}};
  for (const int64_t weight : weights) {
    constraints.columns[0].values.push_back(absl::StrCat(weight));
  }
  return constraints;
}

TEST_F(Constraining, CountsWidenAsTheyGrow) {
  const auto filter =
      Filter({.n = 300, .max_k = 300}, WithSum(std::vector<int64_t>(300, 2), 300, 301));
  EXPECT_EQ(filter->Count(memory_, NeverStop), Binomial(300, 150));
}

// 25 rows in 2^60, by the table; half of them, by rejection; and some of a range, by listing.
TEST_F(Constraining, SamplesAreUniform) {
  std::vector<int64_t> weights(60);
  std::iota(weights.begin(), weights.end(), 1);
  for (const auto& [most, ranks] :
       {std::pair<int64_t, BigInt>{8, Power(2, 60)}, {8, 2000}, {915, Power(2, 60)}}) {
    const auto filter = Filter({.n = 60, .max_k = 60}, WithSum(weights, 0, most));
    std::map<oracle::Row, int> tally;
    constexpr int kSamples = 40;
    for (int seed = 0; seed < kSamples; ++seed) {
      for (oracle::Row row : Sample(*filter, {0, ranks}, 10, seed)) {
        ASSERT_TRUE(filter->CheckRankable(row).ok());
        if (most > 8) row = {filter->space().Rank(row)->get_ui() % 16};
        ++tally[row];
      }
    }
    const double expected = 10.0 * kSamples / static_cast<double>(tally.size());
    double chi_squared = 0;
    for (const auto& [row, times] : tally) {
      chi_squared += (times - expected) * (times - expected) / expected;
    }
    EXPECT_EQ(tally.size(), most > 8 ? 16 : 25);
    EXPECT_LT(chi_squared, 55);
  }
}

TEST_F(Constraining, FilteredSpacesJoin) {
  for (uint32_t seed = 1; seed < 300; seed += 2) {
    const RandomConstraints x(seed, false);
    const RandomConstraints y(seed + 1000, false);
    if (x.rows.size() * y.rows.size() > 5000) continue;
    const std::shared_ptr<const RowFilter> left = Filter(x.spec, x.constraints);
    const std::shared_ptr<const RowFilter> right = Filter(y.spec, y.constraints);
    const SpaceSpec between = Combinations(3, seed % 3);
    const auto both =
        JoinFiltered({left, std::make_shared<Space>(Space::Create(between).value()), right})
            .value();
    const oracle::Rows expected = oracle::ListCrossJoin({x.rows, Listing(between), y.rows});
    ASSERT_EQ(InParts(*both, 1 + seed % 5), expected) << seed;
    ASSERT_EQ(both->Count(memory_, NeverStop).value_or(expected.size()), expected.size()) << seed;
  }
}

TEST_F(Constraining, CountingKeepsWithinItsBudget) {
  std::mt19937 random(1);
  std::vector<int64_t> weights(400);
  for (int64_t& weight : weights) weight = random() % 100'000'000;
  MemoryBudget small(64 << 20);
  MemoryLease memory(small);
  EXPECT_EQ(Filter({.n = 400, .max_k = 400}, WithSum(weights, 2'000'000'000, 2'000'000'000))
                ->Count(memory, NeverStop),
            std::nullopt);
}

}  // namespace
}  // namespace crossjoin
