// The laws that every family obeys in every order.
#include <numeric>
#include <random>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "gtest/gtest.h"
#include "kernels/generate/families/word_ranks.h"
#include "tests/kernels/generate/listing.h"

namespace crossjoin {
namespace {

// A family in one order, with its name.
struct Kind {
  std::string name;
  SpaceSpec spec;
  bool multiset = false;
};

void PrintTo(const Kind& kind, std::ostream* out) { *out << kind.name; }

std::vector<Kind> AllKinds() {
  std::vector<Kind> kinds = {
      {"Product", {.family = Family::kProduct}},
      {"Derangements", {.family = Family::kDerangements}},
      {"TrotterJohnson", Permutations(0, 0, Order::kTrotterJohnson)},
      {"Partitions", {.family = Family::kPartitions}},
      {"PartitionsDistinct", {.family = Family::kPartitions, .parts = {.distinct = true}}},
      {"Compositions", {.family = Family::kCompositions}},
      {"CompositionsWeak", {.family = Family::kCompositions, .parts = {.weak = true}}},
      {"SetPartitions", {.family = Family::kSetPartitions}},
      {"Groups", {.family = Family::kSetPartitions, .block_sizes = {1}}},
      {"CrossJoin", {.family = Family::kCrossJoin}}};
  for (const auto& [name, spec] : std::vector<std::pair<std::string, SpaceSpec>>{
           {"CombinationsLex", Combinations(0, 0)},
           {"CombinationsColex", Combinations(0, 0, Order::kColex)},
           {"CombinationsRevolvingDoor", Combinations(0, 0, Order::kRevolvingDoor)},
           {"CombinationsSplit", Combinations(0, 0, Order::kSplit)},
           {"PermutationsLex", Permutations(0, 0)},
           {"PermutationsSplit", Permutations(0, 0, Order::kSplit)}}) {
    kinds.push_back({name, spec});
    kinds.push_back({name + "Multiset", spec, true});
    kinds.push_back({name + "Repeat", spec});
    kinds.back().spec.repeat = true;
  }
  for (int bits = 0; bits < 16; ++bits) {
    const auto family = [&](int bit) {
      return (bits & bit) != 0 ? Family::kPermutations : Family::kCombinations;
    };
    kinds.push_back(
        {absl::StrCat("Nested", (bits & 1) != 0 ? "P" : "C", (bits & 2) != 0 ? "P" : "C",
                      (bits & 4) != 0 ? "Split" : "Staged", (bits & 8) != 0 ? "Numbers" : ""),
         {.family = family(1),
          .order = (bits & 4) != 0 ? Order::kSplit : Order::kStaged,
          .nesting = {{1}, family(2), (bits & 8) != 0}}});
  }
  return kinds;
}

class Laws : public testing::TestWithParam<Kind> {
 protected:
  uint64_t UpTo(uint64_t most) { return random_() % (most + 1); }

  SpaceSpec RandomSpec(uint64_t most_n, uint32_t most_k, bool one_size) {
    if (GetParam().spec.family != Family::kCrossJoin) {
      return RandomOf(GetParam(), most_n, most_k, one_size);
    }
    // One factor has several sizes, so that no row arises twice.
    SpaceSpec spec = GetParam().spec;
    const std::vector<Kind> kinds = AllKinds();
    for (uint64_t count = UpTo(3), varied = UpTo(2); spec.factors.size() < count;) {
      const Kind& kind = kinds[UpTo(kinds.size() - 1)];
      if (kind.spec.family == Family::kCrossJoin || (kind.multiset && most_n > 100)) continue;
      spec.factors.push_back(
          RandomOf(kind, most_n, std::min(most_k, 20U), one_size || spec.factors.size() != varied));
    }
    return spec;
  }

  SpaceSpec RandomOf(const Kind& kind, uint64_t most_n, uint32_t most_k, bool one_size) {
    SpaceSpec spec = kind.spec;
    const bool numbers = spec.family == Family::kPartitions || spec.family == Family::kCompositions;
    if (spec.family == Family::kPartitions) most_n = std::min<uint64_t>(2 * most_n, 20000);
    if (spec.family == Family::kSetPartitions || spec.order == Order::kTrotterJohnson) {
      most_n = std::min<uint64_t>(most_n, 300);
    }
    spec.n = UpTo(most_n);
    spec.max_k = UpTo(most_k);
    spec.min_k = one_size ? spec.max_k : UpTo(spec.max_k);
    for (size_t i = 0; kind.multiset && i < spec.n; ++i) spec.copies.push_back(1 + UpTo(3));
    if (numbers && UpTo(1) == 0) {
      spec.parts.most = UpTo(std::min(spec.n, 3 * spec.n / (spec.max_k + 1)) + 1);
    }
    if (spec.order == Order::kTrotterJohnson) spec.min_k = spec.max_k = spec.n;
    if (!spec.block_sizes.empty()) {
      const uint64_t least = 1 + UpTo(spec.n / 8);
      spec.block_sizes.resize(1 + UpTo(std::min<uint64_t>(spec.n / least / 2, 20)));
      for (uint32_t& size : spec.block_sizes) size = least + UpTo(spec.n > 40 ? 1 : 2);
      spec.n = std::accumulate(spec.block_sizes.begin(), spec.block_sizes.end(), 0U);
    }
    for (size_t i = 0; spec.family == Family::kProduct && i < spec.max_k; ++i) {
      spec.lengths.push_back(UpTo(most_n));
    }
    if (!spec.nesting.sizes.empty()) {
      const std::vector<uint32_t> choices[] = {{1}, {2}, {3}, {4}, {1, 2}, {2, 3}, {1, 3, 4}};
      spec.nesting.sizes = choices[UpTo(std::size(choices) - 1)];
    }
    return spec;
  }

  static std::string Describe(const SpaceSpec& spec) {
    const auto factor = [](std::string* out, const SpaceSpec& each) { *out += Describe(each); };
    return absl::StrCat(
        "family=", static_cast<int>(spec.family), " most=", spec.parts.most.value_or(0),
        " sizes=", absl::StrJoin(spec.block_sizes, ","), " [",
        absl::StrJoin(spec.factors, "; ", factor), "] n=", spec.n, " k=", spec.min_k, "..",
        spec.max_k, " copies=", absl::StrJoin(spec.copies, ","),
        " lengths=", absl::StrJoin(spec.lengths, ","),
        " d=", absl::StrJoin(spec.nesting.sizes, ","));
  }

  // The oracle lists every size up to K, so all of them must be few.
  static bool OracleCanList(SpaceSpec spec) {
    if (!std::all_of(spec.factors.begin(), spec.factors.end(), OracleCanList)) return false;
    if (spec.order != Order::kTrotterJohnson) spec.min_k = 0;
    if (spec.family == Family::kDerangements) spec.family = Family::kPermutations;
    if (spec.family == Family::kCompositions) spec.parts.most.reset();
    if (!spec.block_sizes.empty()) spec.max_k = std::exchange(spec.block_sizes, {}).size();
    const absl::StatusOr<Space> space = Space::Create(spec);
    return space.ok() && space->count() <= 20000;
  }

  std::mt19937_64 random_{7};
};

TEST_P(Laws, SmallSpacesEqualThePapersLists) {
  for (int tested = 0; tested < 30;) {
    const SpaceSpec spec =
        RandomSpec(tested % 2 == 0 ? 6 : 15, tested % 3 == 0 ? 12 : 4, tested % 4 > 0);
    if (!OracleCanList(spec)) continue;
    ++tested;
    SCOPED_TRACE(Describe(spec));
    const oracle::Rows expected = oracle::List(spec);
    const Space space = Space::Create(spec).value();
    ASSERT_EQ(space.count(), expected.size());
    ASSERT_EQ(std::set(expected.begin(), expected.end()).size(), expected.size());
    ASSERT_EQ(Listing(space, space.all()), expected);

    oracle::Rows joined;
    for (uint64_t parts = 1 + UpTo(10), part = 0; part < parts; ++part) {
      for (auto& row : Listing(space, space.all().Part(part, parts))) joined.push_back(row);
    }
    ASSERT_EQ(joined, expected);

    for (size_t rank = UpTo(3); rank < expected.size(); rank += 1 + UpTo(expected.size() / 20)) {
      ASSERT_EQ(space.Unrank(rank).value(), expected[rank]) << rank;
      ASSERT_EQ(space.Rank(expected[rank]).value(), rank);
    }
  }
}

// Walking uses tables and machine words, and ranking neither, so each checks the other.
TEST_P(Laws, LargeSpacesWalkAsTheyRank) {
  constexpr std::pair<uint64_t, uint32_t> kScales[] = {
      {20, 14}, {40, 6}, {70, 70}, {300, 5}, {300, 200}, {70000, 4}, {4'000'000'000, 3}};
  gmp_randclass big_random(gmp_randinit_mt);
  for (int trial = 0; trial < 28; ++trial) {
    const auto [most_n, most_k] = kScales[trial % std::size(kScales)];
    if (GetParam().multiset && most_n * most_k > 5000) continue;
    const SpaceSpec spec = RandomSpec(most_n, most_k, true);
    SCOPED_TRACE(Describe(spec));
    const Space space = Space::Create(spec).value();
    if (space.count() == 0 || !space.Check(space.all()).ok()) continue;
    const BigInt from = trial < 7 ? BigInt(0) : BigInt(big_random.get_z_range(space.count()));
    const std::unique_ptr<const WordRanks> words = WordRanks::Of(space);
    const oracle::Rows rows = Listing(space, {from, space.count()}, most_k > 20 ? 600 : 12000);
    for (size_t i = 0; i < rows.size(); i += 1 + UpTo(rows.size() / (most_k > 20 ? 3 : 30))) {
      ASSERT_EQ(space.Rank(rows[i]).value(), from + i);
      ASSERT_EQ(space.Unrank(from + i).value(), rows[i]);
      if (words == nullptr) continue;
      oracle::Row row(rows[i].size());
      words->Unrank(from.get_ui() + i, absl::MakeSpan(row));
      ASSERT_EQ(row, rows[i]);
      ASSERT_EQ(words->Rank(row), from.get_ui() + i);
    }
    EXPECT_EQ(space.Rank(space.Unrank(space.count() - 1).value()).value(), space.count() - 1);
  }
}

TEST_P(Laws, OnlyRowsHaveRanks) {
  for (int tested = 0; tested < 10;) {
    const SpaceSpec spec = RandomSpec(4, 3, true);
    if (!OracleCanList(spec)) continue;
    const oracle::Rows rows = oracle::List(spec);
    if (rows.empty() || rows[0].empty()) continue;
    ++tested;
    const Space space = Space::Create(spec).value();
    for (int trial = 0; trial < 50; ++trial) {
      oracle::Row row = rows[UpTo(rows.size() - 1)];
      row[UpTo(row.size() - 1)] = UpTo(5);
      EXPECT_EQ(space.Rank(row).ok(), std::count(rows.begin(), rows.end(), row) > 0)
          << Describe(spec) << " row " << absl::StrJoin(row, ",");
      if (const auto words = WordRanks::Of(space)) {
        EXPECT_EQ(words->Rank(row).has_value(), space.Rank(row).ok());
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Every, Laws, testing::ValuesIn(AllKinds()),
                         [](const auto& kind) { return kind.param.name; });

}  // namespace
}  // namespace crossjoin
