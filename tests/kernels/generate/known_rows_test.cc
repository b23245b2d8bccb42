// Rows and counts that are printed in the paper, published, or known to break other libraries.
#include <fstream>
#include <set>

#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "kernels/generate/inner_objects.h"
#include "kernels/generate/sampler.h"
#include "tests/kernels/generate/listing.h"
#include "tests/public_data.h"

namespace crossjoin {
namespace {

using oracle::Rows;
using testing::HasSubstr;

SpaceSpec UpToSize(SpaceSpec spec) {
  spec.min_k = 0;
  return spec;
}

Rows FirstRows(const SpaceSpec& spec, size_t rows) {
  const Space space = Space::Create(spec).value();
  return Listing(space, space.all(), rows);
}

std::string Refusal(const SpaceSpec& spec) {
  return std::string(Space::Create(spec).status().message());
}

// The paper counts items from 1.
TEST(Paper, PrintedExamples) {
  const Rows combinations = {{}, {0}, {1}, {2}, {0, 1}, {0, 2}, {1, 2}};
  EXPECT_EQ(Listing(UpToSize(Combinations(3, 2))), combinations);
  EXPECT_EQ(Listing(UpToSize(Combinations(3, 2, Order::kSplit))), combinations);
  EXPECT_EQ(Listing(Combinations(4, 2)), (Rows{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}));
  EXPECT_EQ(Listing(Combinations(4, 2, Order::kRevolvingDoor)),
            (Rows{{0, 1}, {1, 2}, {0, 2}, {2, 3}, {1, 3}, {0, 3}}));
  EXPECT_EQ(Listing(Permutations(3, 2, Order::kSplit)),
            (Rows{{0, 1}, {1, 0}, {0, 2}, {2, 0}, {1, 2}, {2, 1}}));
  EXPECT_EQ(
      FirstRows(Permutations(4, 4, Order::kSplit), 6),
      (Rows{{0, 1, 2, 3}, {0, 2, 1, 3}, {0, 2, 3, 1}, {2, 0, 1, 3}, {2, 0, 3, 1}, {2, 3, 0, 1}}));
  EXPECT_EQ(FirstRows(UpToSize(Nest(Combinations(3, 2, Order::kSplit), {{2}})), 5),
            (Rows{{}, {1, 2}, {0, 1}, {0, 2}, {1, 2, 0, 1}}));
  EXPECT_EQ(
      Listing(UpToSize(Nest(Permutations(2, 2, Order::kSplit), {{2}, Family::kPermutations}))),
      (Rows{{}, {0, 1}, {1, 0}, {0, 1, 1, 0}, {1, 0, 0, 1}}));
  EXPECT_EQ(Listing(Nest(Combinations(3, 1, Order::kSplit), {{2, 3}})),
            (Rows{{1, 2, 2}, {0, 1, 1}, {0, 2, 2}, {0, 1, 2}}));
}

TEST(Paper, PublishedOrders) {
  SKIP_WITHOUT_PUBLIC_DATA();
  for (const auto& [name, spec] : std::vector<std::pair<std::string, SpaceSpec>>{
           {"combinations_n7_k3_revolving-door", Combinations(7, 3, Order::kRevolvingDoor)},
           {"combinations_n9_k4_split", Combinations(9, 4, Order::kSplit)},
           {"permutations_n5_k3_split", Permutations(5, 3, Order::kSplit)},
           {"nested_n5_k3_d2_split", Nest(Combinations(5, 3, Order::kSplit), {{2}})},
           {"nested_n5_k3_d2_staged", Nest(Combinations(5, 3, Order::kStaged), {{2}})}}) {
    std::ifstream file(PublicData() / "orders" / (name + ".txt"));
    Rows expected;
    for (std::string line; std::getline(file, line);) {
      oracle::Row& row = expected.emplace_back();
      for (const auto cell : absl::StrSplit(line, absl::ByAnyChar(" ,"))) {
        row.push_back(std::stoul(std::string(cell)));
      }
    }
    EXPECT_EQ(Listing(spec), expected) << name;
  }
}

TEST(Paper, RevolvingDoorSwapsOneItemAtATime) {
  for (const bool repeat : {false, true}) {
    SpaceSpec spec = Combinations(11, 5, Order::kRevolvingDoor);
    spec.repeat = repeat;
    const Rows rows = Listing(spec);
    for (size_t i = 1; i < rows.size(); ++i) {
      oracle::Row changed;
      std::set_symmetric_difference(rows[i - 1].begin(), rows[i - 1].end(), rows[i].begin(),
                                    rows[i].end(), std::back_inserter(changed));
      ASSERT_EQ(changed.size(), 2) << i;
    }
  }
}

TEST(Nested, StagedRowsArePrefixesOfThoseForMoreItems) {
  for (const bool as_numbers : {false, true}) {
    const Nesting nesting{{1, 3}, Family::kPermutations, as_numbers};
    const Rows fewer = Listing(Nest(Permutations(4, 2, Order::kStaged), nesting));
    EXPECT_EQ(FirstRows(Nest(Permutations(5, 2, Order::kStaged), nesting), fewer.size()), fewer);
  }
}

TEST(Nested, NumbersAreRevolvingDoorRanks) {
  const InnerObjects objects(10000, {{3}}, Order::kStaged);
  const Space plain = Space::Create(Combinations(10000, 3, Order::kRevolvingDoor)).value();
  for (uint64_t number = 0; number < objects.count(); number = number * 3 + 1) {
    EXPECT_EQ(objects.Object(number), plain.Unrank(number).value());
    EXPECT_EQ(objects.Number(objects.Object(number)).value(), number);
  }
}

TEST(Nested, CountsWhatItCannotList) {
  const Space space = Space::Create(Nest(Combinations(100, 2, Order::kStaged), {{50}})).value();
  const BigInt objects("100891344545564193334812497256");
  EXPECT_EQ(space.count(), objects * (objects - 1) / 2);
  EXPECT_THAT(std::string(space.Unrank(0).status().message()), HasSubstr("only be counted"));
}

TEST(Cases, HugeSpacesStartAtOnce) {
  EXPECT_EQ(Listing(Combinations(40, 39)).size(), 40);
  EXPECT_EQ(FirstRows(Combinations(300, 20), 10).back().back(), 28);
  EXPECT_EQ(FirstRows(Permutations(20, 20), 1)[0].back(), 19);
  EXPECT_EQ(FirstRows(Nest(Combinations(10000, 2, Order::kStaged), {{3}}), 1),
            (Rows{{0, 1, 2, 0, 2, 3}}));
  EXPECT_EQ(FirstRows(Combinations(65537, 65536), 3)[2][65534], 65535);
  const oracle::Row second = Space::Create(Permutations(25, 25))->Unrank(1).value();
  EXPECT_THAT(absl::MakeSpan(second).last(3), testing::ElementsAre(22, 24, 23));
}

TEST(Cases, CountsPastMachineWords) {
  EXPECT_EQ(Space::Create(Combinations(57, 25))->count(), BigInt("9929472283517787"));
  EXPECT_EQ(Space::Create(Combinations(67, 33))->count(), BigInt("14226520737620288370"));
  EXPECT_EQ(Space::Create(Combinations(68, 34))->count(), BigInt("28453041475240576740"));
}

TEST(Cases, EmptyRowsAndEmptySpaces) {
  EXPECT_EQ(Listing(Combinations(0, 0)), Rows{{}});
  EXPECT_EQ(Listing(Combinations(3, 0)), Rows{{}});
  EXPECT_EQ(Listing(Combinations(2, 3)), Rows{});
  EXPECT_EQ(Listing(Permutations(2, 3)), Rows{});
  EXPECT_EQ(Listing(Combinations(2, 4'000'000'000)), Rows{});
}

TEST(Cases, CellsWidenWithN) {
  for (const auto& [n, bytes] : {std::pair{256U, 1}, {257U, 2}, {65536U, 2}, {65537U, 4}}) {
    for (const Order order : {Order::kLex, Order::kColex, Order::kSplit}) {
      const Space space = Space::Create(Combinations(n, 2, order)).value();
      EXPECT_EQ(space.ShapeOf(2).cell_bytes, bytes);
      const Rows rows = Listing(space, {space.count() - 30000, space.count()});
      EXPECT_EQ(rows.back(), (oracle::Row{n - 2, n - 1}));
      EXPECT_EQ(std::set(rows.begin(), rows.end()).size(), rows.size());
    }
  }
}

TEST(Cases, RankPastTheEndGivesTheCount) {
  EXPECT_EQ(Space::Create(Combinations(5, 2))->Unrank(10).status().message(),
            "rank 10 is past the end: there are 10 rows");
}

TEST(Limits, AreRefusedWithTheReason) {
  EXPECT_THAT(Refusal(Combinations(uint64_t{1} << 33, 2)), HasSubstr("N may be at most"));
  EXPECT_THAT(Refusal(Combinations(1'000'000, 70000)), HasSubstr("at most 65536 cells"));
  EXPECT_THAT(Refusal(Permutations(60000, 60000)), HasSubstr("digits"));
  EXPECT_THAT(Refusal(UpToSize(Combinations(5000, 5000))), HasSubstr("4096 sizes"));
  EXPECT_THAT(Refusal(Permutations(5, 2, Order::kColex)), HasSubstr("lex or split"));
  EXPECT_THAT(Refusal(Nest(Combinations(5, 2, Order::kSplit), {{3, 2}})), HasSubstr("ascend"));
  SpaceSpec multiset = Combinations(2000, 1000);
  multiset.copies.assign(2000, 2);
  EXPECT_THAT(Refusal(multiset), HasSubstr("multiset"));
}

TEST(Sampler, DrawsEveryRankOnce) {
  Sampler sampler({100, 400}, 1);
  std::set<BigInt> seen;
  for (int i = 0; i < 300; ++i) seen.insert(sampler.Next());
  EXPECT_EQ(seen.size(), 300);
  EXPECT_EQ(*seen.begin(), 100);
  EXPECT_EQ(*seen.rbegin(), 399);
}

TEST(Sampler, IsUniformPastMachineWords) {
  const BigInt count = Space::Create(Permutations(21, 21))->count();
  Sampler sampler({0, count}, 2);
  std::vector<int> tenths(10);
  for (int i = 0; i < 10000; ++i) ++tenths[BigInt(sampler.Next() * 10 / count).get_ui()];
  EXPECT_THAT(tenths, testing::Each(testing::AllOf(testing::Gt(880), testing::Lt(1120))));
}

}  // namespace
}  // namespace crossjoin
