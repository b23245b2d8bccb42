// Reduce with a function of your own: the 4 of 40 predictors that fit a response best by least
// squares, found by trying all 91,390 subsets on every thread.
#include <algorithm>
#include <array>
#include <cstdio>
#include <random>

#include "kernels/generate/reduce.h"

namespace {

constexpr uint32_t kPredictors = 40;
constexpr uint32_t kChosen = 4;

using Subset = std::array<uint64_t, kChosen>;
using Fit = std::pair<double, Subset>;  // the residual sum of squares first

// Inner products of the predictors, and last the response, which depends on four of them.
using Gram = std::array<std::array<double, kPredictors + 1>, kPredictors + 1>;

Gram Observe() {
  std::mt19937 random(1);
  std::normal_distribution<double> noise;
  Gram gram{};
  for (int observation = 0; observation < 200; ++observation) {
    std::array<double, kPredictors + 1> x{};
    for (double& value : x) value = noise(random);
    x.back() += 2 * x[3] - x[11] + x[27] + 3 * x[38];
    for (size_t i = 0; i < x.size(); ++i) {
      for (size_t j = 0; j < x.size(); ++j) gram[i][j] += x[i] * x[j];
    }
  }
  return gram;
}

// Eliminating the chosen predictors leaves the residual in the response's corner.
double Residual(const Gram& gram, const Subset& subset) {
  double a[kChosen + 1][kChosen + 1];
  const auto index = [&](size_t i) { return i < kChosen ? subset[i] : kPredictors; };
  for (size_t i = 0; i <= kChosen; ++i) {
    for (size_t j = 0; j <= kChosen; ++j) a[i][j] = gram[index(i)][index(j)];
  }
  for (size_t p = 0; p < kChosen; ++p) {
    for (size_t i = p + 1; i <= kChosen; ++i) {
      for (size_t j = p + 1; j <= kChosen; ++j) a[i][j] -= a[i][p] * a[p][j] / a[p][p];
    }
  }
  return a[kChosen][kChosen];
}

}  // namespace

int main() {
  const Gram gram = Observe();
  const auto space =
      crossjoin::Space::Create({.n = kPredictors, .min_k = kChosen, .max_k = kChosen});
  const auto absorb = [&](Fit& best, const crossjoin::RowBlock& block) {
    for (size_t row = 0; row < block.rows; ++row) {
      Subset subset{};
      for (size_t c = 0; c < kChosen; ++c) subset[c] = block.cell(row, c);
      best = std::min(best, Fit(Residual(gram, subset), subset));
    }
  };
  const auto best = Reduce(*space, space->all(), Fit(1e300, {}), absorb,
                           [](const Fit& a, const Fit& b) { return std::min(a, b); });
  if (!best.ok()) return 1;
  const Subset& chosen = best->second;
  std::printf("predictors %lu %lu %lu %lu\n", chosen[0], chosen[1], chosen[2], chosen[3]);
}
