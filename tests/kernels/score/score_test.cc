// The machinery under formulas. tests/python/test_formulas.py checks their meaning, against a plain
// evaluator.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "kernels/generate/constraints/counting/counted_rows.h"
#include "kernels/generate/constraints/counting/shift.h"
#include "kernels/score/score.h"
#include "tests/kernels/cpu/every_target.h"
#include "tests/kernels/optimize/crumbs.h"

namespace crossjoin::score {
namespace {

using Asked = Query::Reduction;

Model RandomModel(uint32_t items, int digits, std::mt19937& random) {
  const auto draw = [&](size_t count) {
    std::vector<std::string> texts;
    while (texts.size() < count) {
      texts.push_back(absl::StrCat(static_cast<int>(random() % 7) - 1, "."));
      for (int digit = 0; digit < digits; ++digit) {
        texts.back() += static_cast<char>('0' + random() % 10);
      }
    }
    return texts;
  };
  return {.constraints = {.columns = {{"a", draw(items)}, {"b", draw(items)}}},
          .matrices = {{"M", {items, draw(size_t{items} * items)}},
                       {"X", {items, draw(20 * size_t{items})}},
                       {"y", {1, draw(20)}}}};
}

class Formula : public OnEveryTarget {
 protected:
  std::unique_ptr<Scoring> Make(const SpaceSpec& spec, const Model& model, const Query& query) {
    return Scoring::Create(std::make_shared<Space>(Space::Create(spec).value()), model, query,
                           {memory_})
        .value();
  }

  static std::string Spell(const Answer& answer) {
    std::string text = answer.rows.get_str();
    for (const Answer::Row& row : answer.best) {
      absl::StrAppend(&text, "\n", absl::StrJoin(row.scores, " "), ": ",
                      absl::StrJoin(row.cells, " "));
    }
    for (const auto& [value, count] : answer.histogram) {
      absl::StrAppend(&text, "\n", value, " ", count.get_str());
    }
    for (const BigInt& count : answer.item_counts) absl::StrAppend(&text, " ", count.get_str());
    return text;
  }

  MemoryBudget budget_{uint64_t{1} << 40};
  MemoryLease memory_{budget_};
};

TEST_P(Formula, LanesAgreeWithTheExactPath) {
  std::mt19937 random(1);
  const Space space = Space::Create({.n = 11, .min_k = 3, .max_k = 3}).value();
  for (const int digits : {0, 1, 18}) {
    for (const char* formula :
         {"sum(a) * sum(b) - 3", "sum(a) / sum(b)", "sum(a) // sum(b) + sum(b) % 2",
          "min(sum(a), 2) - max(sum(b), 4)", "abs(sum(a)) if sum(a) <= sum(b) else sum(a) == 3",
          "sqrt(sum(a)) * log(sum(b))", "exp(sum(a) / 3) - sum(b) ** 0.3", "sum(a) ** sum(b)",
          "cover(X) - nearest(X)", "prod(a) ** 40", "exp(sum(a) * 200)"}) {
      SCOPED_TRACE(absl::StrCat(formula, " ", digits));
      Model model = RandomModel(11, digits, random);
      const std::string condition = absl::StrCat("(", formula, ") > 2");
      const RowScores exact = ScoresOf(space, model, {condition}, memory_).value();
      int holds = 0;
      for (int rank = 0; rank < space.count(); ++rank) {
        holds += exact(space.Unrank(rank).value())[0] == "1" ? 1 : 0;
      }
      model.where = {condition};
      const auto problem =
          Make(space.spec(), model, {.reduction = Asked::kCount, .prune = digits == 1});
      EXPECT_EQ(problem->Describe(SolveHere(*problem)->best()).rows, holds);
    }
  }
}

RUN_ON_EVERY_TARGET(Formula);

class Reductions : public Formula {
  void SetUp() override {}
};

TEST_F(Reductions, DoNotDependOnShardsStopsOrCheckpoints) {
  const SpaceSpec specs[] = {{.n = 15, .min_k = 5, .max_k = 6},
                             {.family = Family::kPermutations, .n = 15, .min_k = 3, .max_k = 3},
                             {.n = 15, .min_k = 4, .max_k = 4, .copies = std::vector(15, 2U)},
                             {.family = Family::kCompositions, .n = 14, .min_k = 4, .max_k = 6}};
  const Query queries[] = {
      {.objectives = {{"pairs(M) - sum(a)"}}, .top = 9},
      {.objectives = {{"cover(X) + max(b)", true}}, .per_size = true},
      {.objectives = {{"sum(a) * sum(b)"}}, .top = 4, .max_overlap = 2},
      {.reduction = Asked::kPareto, .objectives = {{"sum(a)"}, {"quad(M)"}}},
      {.reduction = Asked::kCount},
      {.reduction = Asked::kHistogram, .objectives = {{"path(M)"}}},
      {.reduction = Asked::kHistogram, .objectives = {{"sum(a) / 7"}}, .bins = 5},
      {.reduction = Asked::kItemCounts, .sample = {{500, 1}}}};
  std::mt19937 random(2);
  for (const SpaceSpec& spec : specs) {
    for (Query query : queries) {
      Model model = RandomModel(15, 0, random);
      model.where = {"sum(a * b) % 3 != 1"};
      model.constraints.sums = {{"b", "3"}};
      const auto problem = Make(spec, model, query);
      query.prune = false;
      const auto plain = Make(spec, model, query);
      const std::string expected = Spell(plain->Describe(SolveHere(*plain)->best()));
      ASSERT_NE(expected, "0");
      ASSERT_EQ(Spell(problem->Describe(SolveInCrumbs(*problem))), expected);
      ASSERT_EQ(
          Spell(problem->Describe(SolveInCrumbs(*problem, {[&] { return random() % 8 == 0; }}))),
          expected);
    }
  }
}

// The best two rows are found with no use of symmetry.
TEST_F(Reductions, SymmetryKeepsTheFirstOfTheBestRows) {
  for (int trial = 0; trial < 4; ++trial) {
    const uint32_t n = 13;
    const int steps[] = {0, 1, 5, 2, 9, 7, 4};
    Model model{.matrices = {{"M", {n, {}}}}};
    for (uint32_t at = 0; at < n * n; ++at) {
      const uint32_t apart =
          (at / n + n - at % n) * (trial + 2) % n;  // a circulant, which every shift keeps
      model.matrices[0].values.values.push_back(absl::StrCat(steps[std::min(apart, n - apart)]));
    }
    const SpaceSpec spec{.family = Family::kPermutations, .n = n, .min_k = n, .max_k = n};
    const auto first = [&](uint32_t top) {
      const auto problem =
          Make(spec, model,
               {.objectives = {{trial % 2 == 0 ? "tour(M)" : "path(M)", trial < 2}}, .top = top});
      return problem->Describe(SolveHere(*problem)->best()).best.at(0).cells;
    };
    EXPECT_EQ(first(1), first(2));
  }
}

TEST_F(Reductions, RefuseWhatTheyDidNotMake) {
  std::mt19937 random(4);
  const Model model = RandomModel(60, 1, random);
  for (const bool per_size : {false, true}) {
    const auto problem =
        Make({.n = 60, .min_k = 6, .max_k = 7}, model,
             {.objectives = {{"pairs(M)"}}, .top = 3, .per_size = per_size, .prune = false});
    const ShardResult root = problem->Run({.budget = 400}, {}).value();
    EXPECT_FALSE(problem->Run({{0, "nonsense"}, {}, 400}, {}).ok());
    int refused = 0;
    for (int trial = 0; trial < 300; ++trial) {
      Shard shard{root.open.at(0), root.best, 400};
      if (trial % 2 == 0) {
        shard.subtree.state[random() % shard.subtree.state.size()] =
            static_cast<char>(random() % 100);
      }
      if (trial % 2 == 1) {
        shard.incumbent.choice[random() % shard.incumbent.choice.size()] = random() % 100;
      }
      refused += problem->Run(shard, {}).ok() ? 0 : 1;
    }
    EXPECT_GT(refused, 100);
  }
}

TEST(CountByShifts, AgreesWithTheTable) {
  MemoryBudget budget(1 << 30);
  MemoryLease memory(budget);
  const StopCheck stop = NeverStop;
  std::mt19937 random(5);
  for (int trial = 0; trial < 300; ++trial) {
    const uint32_t n = 1 + random() % 70;
    const uint32_t k = 1 + random() % n;
    const Space space = Space::Create({.n = n, .min_k = k, .max_k = k}).value();
    Rules rules{Drawing::Of(space).value(), {{}}};
    for (uint32_t item = 0; item < n; ++item) {
      rules.sums[0].weights.push_back((static_cast<int>(random() % 12) - 4) * (1 + trial % 3));
    }
    if (trial % 4 != 0) {
      rules.sums[0].least = static_cast<int>(random() % (6 * k)) - 3 * static_cast<int>(k);
    }
    if (trial % 4 != 1) rules.sums[0].most = random() % (6 * k);
    const TallyBudget ample{memory, 1e10, false, stop};
    ASSERT_EQ(CountByShifts(rules.sums[0], k, ample), CountedRows::Of(space, rules, ample)->count())
        << trial;
  }
}

}  // namespace
}  // namespace crossjoin::score
