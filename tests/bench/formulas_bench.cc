// The best row of C(69, 7) by a formula, on one thread, against nested loops that are compiled for
// that formula and this processor, work in float, and hoist what they can.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <random>

#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "kernels/optimize/search.h"
#include "kernels/score/score.h"

namespace crossjoin::formulas_bench {
namespace {

constexpr int kItems = 69;
constexpr int kSize = 7;

std::array<std::array<float, kItems>, 3> columns;
std::array<std::array<float, kItems>, kItems> links;

// With `budget`, the columns of each item add up to one, so that no interval can prune.
score::Model Draw(bool budget) {
  std::mt19937 random(1);
  const auto draw = [&] { return static_cast<double>(1 + random() % 9999) / 10000; };
  score::Model model{.constraints = {.columns = {{"a", {}}, {"b", {}}, {"c", {}}}},
                     .matrices = {{"D", {kItems, {}}}}};
  for (int item = 0; item < kItems; ++item) {
    const std::array own = {draw(), draw(), draw()};
    for (int column = 0; column < 3; ++column) {
      const std::string text =
          absl::StrFormat("%.4f", own[column] / (budget ? own[0] + own[1] + own[2] : 1));
      model.constraints.columns[column].values.push_back(text);
      columns[column][item] = std::stof(text);
    }
    for (int other = 0; other < item; ++other) links[item][other] = links[other][item] = draw();
  }
  for (const auto& row : links) {
    for (const float link : row) {
      model.matrices[0].values.values.push_back(absl::StrFormat("%.4f", link));
    }
  }
  return model;
}

struct Gear {
  Gear With(const int* /*row*/, int /*depth*/, int item) const {
    return {a + columns[0][item], b + columns[1][item], c + columns[2][item]};
  }
  float Score() const { return (a + 10) * (std::min(b, 4.0F) * c + 1); }
  float a = 0, b = 0, c = 0;
};

struct Pairs {
  Pairs With(const int* row, int depth, int item) const {
    Pairs longer = *this;
    for (int at = 0; at < depth; ++at) longer.sum += links[row[at]][item];
    return longer;
  }
  float Score() const { return sum; }
  float sum = 0;
};

struct Ratio {
  Ratio With(const int* row, int depth, int item) const {
    return {a + columns[0][item], pairs.With(row, depth, item)};
  }
  float Score() const { return a / std::sqrt(pairs.sum); }
  float a = 0;
  Pairs pairs;
};

template <int kDepth, typename State>
void Loops(const State& state, int* row, int first, float& best) {
  for (int item = first; item <= kItems - kSize + kDepth; ++item) {
    row[kDepth] = item;
    if constexpr (kDepth + 1 == kSize) {
      best = std::max(best, state.With(row, kDepth, item).Score());
    } else {
      Loops<kDepth + 1>(state.With(row, kDepth, item), row, item + 1, best);
    }
  }
}

// The least time of three, and the score.
template <typename Work>
std::pair<double, double> Timed(const Work& work) {
  std::pair least(kInfinity, 0.0);
  for (int turn = 0; turn < 3; ++turn) {
    const absl::Time start = absl::Now();
    const double score = work();
    least = std::min(least, {absl::ToDoubleSeconds(absl::Now() - start), score});
  }
  return least;
}

template <typename State>
bool Compare(const char* formula, bool budget) {
  const score::Model model = Draw(budget);
  const auto [loops, expected] = Timed([] {
    int row[kSize];
    float best = 0;
    Loops<0>(State(), row, 0, best);
    return best;
  });
  bool agrees = true;
  std::printf("| `%s` | %s | %.2f s |", formula, budget ? "one budget" : "independent", loops);
  for (const bool prune : {false, true}) {
    const auto [seconds, found] = Timed([&] {
      MemoryBudget memory(1 << 30);
      MemoryLease lease(memory);
      const auto space = std::make_shared<Space>(
          Space::Create({.n = kItems, .min_k = kSize, .max_k = kSize}).value());
      const auto problem =
          score::Scoring::Create(space, model, {.objectives = {{formula}}, .prune = prune}, {lease})
              .value();
      return -SolveHere(*problem).value().best().cost;
    });
    agrees = agrees && std::abs(found - expected) < 1e-5 * expected;
    std::printf(" %.3f s, %.1f× |", seconds, loops / seconds);
  }
  std::puts(agrees ? "" : " the answers differ");
  return agrees;
}

}  // namespace
}  // namespace crossjoin::formulas_bench

int main() {
  namespace bench = crossjoin::formulas_bench;
  std::puts("| formula | columns | loops | every row | pruned |\n|---|---|--:|--:|--:|");
  const char* gear = "(sum(a) + 10) * (min(sum(b), 4) * sum(c) + 1)";
  const bool agree = bench::Compare<bench::Gear>(gear, true) &&
                     bench::Compare<bench::Gear>(gear, false) &&
                     bench::Compare<bench::Pairs>("pairs(D)", false) &&
                     bench::Compare<bench::Ratio>("sum(a) / sqrt(pairs(D))", false);
  return agree ? 0 : 1;
}
