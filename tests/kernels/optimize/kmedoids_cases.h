// Small awkward K-medoids instances, and their answers by the plainest method.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <random>
#include <vector>

#include "kernels/optimize/kmedoids/costs/selection.h"

namespace crossjoin::kmedoids {

inline double PlainMismatch(const Input& input, size_t i, size_t j) {
  double sum = 0;
  double counted = 0;
  for (uint32_t c = 0; c < input.data.columns; ++c) {
    const double x = input.data.at(i, c);
    const double y = CandidateTable(input).at(j, c);
    if (input.metric == Metric::kJaccard ? x == 0 && y == 0 : std::isnan(x + y)) continue;
    ++counted;
    if (input.metric == Metric::kJaccard) {
      sum += x == 0 || y == 0 ? 1 : 0;
    } else if (input.metric == Metric::kHamming ||
               std::count(input.categorical.begin(), input.categorical.end(), c) > 0) {
      sum += x != y ? 1 : 0;
    } else if (x != y) {
      double low = x;
      double high = x;
      for (const Matrix* table : {&input.data, &input.candidates}) {
        for (size_t row = 0; row < table->rows; ++row) {
          low = std::fmin(low, table->at(row, c));
          high = std::fmax(high, table->at(row, c));
        }
      }
      sum += std::abs(x - y) / (high - low);
    }
  }
  return counted > 0 ? sum / counted : input.metric == Metric::kGower ? 1 : 0;
}

inline double PlainDistance(const Input& input, size_t i, size_t j) {
  if (input.metric >= Metric::kHamming) return PlainMismatch(input, i, j);
  const Matrix& data = input.data;
  if (input.metric == Metric::kPrecomputed) return data.at(i, j);
  double squares = 0;
  double absolutes = 0;
  double largest = 0;
  for (size_t c = 0; c < data.columns; ++c) {
    const double gap = std::abs(data.at(i, c) - CandidateTable(input).at(j, c));
    squares += gap * gap;
    absolutes += gap;
    largest = std::max(largest, gap);
  }
  const double by_metric[] = {squares,
                              std::sqrt(squares),
                              std::floor(std::sqrt(squares)),
                              absolutes,
                              largest,
                              NAN,
                              NAN,
                              NAN,
                              std::round(std::sqrt(squares)),
                              std::ceil(std::sqrt(squares))};
  return by_metric[static_cast<int>(input.metric)];
}

// The least cost, and the lexicographically first medoids that have it.
inline Incumbent BruteForce(const Input& input) {
  const size_t points = input.data.rows;
  const size_t candidates = CandidatesOf(input);
  std::vector<double> costs(points * candidates);
  for (size_t at = 0; at < costs.size(); ++at) {
    const size_t i = at / candidates;
    costs[at] = PlainDistance(input, i, at % candidates);
    if (!input.weights.empty() && costs[at] < kInfinity) costs[at] *= input.weights[i];
  }
  std::vector<char> left_out(input.k, 0);
  left_out.resize(candidates, 1);
  Incumbent best;
  do {
    if (std::any_of(input.required.begin(), input.required.end(),
                    [&](uint32_t j) { return left_out[j] != 0; })) {
      continue;
    }
    Incumbent set{0, {}};
    for (uint32_t j = 0; j < candidates; ++j) {
      if (left_out[j] == 0) set.choice.push_back(j);
    }
    for (size_t i = 0; i < points; ++i) {
      double nearest = kInfinity;
      for (const uint32_t j : set.choice) nearest = std::min(nearest, costs[i * candidates + j]);
      set.cost += nearest;
    }
    if (set.exists()) best = std::min(best, set);
  } while (std::next_permutation(left_out.begin(), left_out.end()));
  return best;
}

// Ties, duplicates, zero weights, wild scales, and asymmetric or rectangular matrices.
inline Input AwkwardInput(std::mt19937& random, size_t most_points, uint32_t most_k) {
  Input input;
  const bool precomputed = random() % 3 == 0;
  input.metric = precomputed ? Metric::kPrecomputed : static_cast<Metric>(random() % 5);
  input.data.rows = 1 + random() % most_points;
  input.data.columns = 1 + random() % (precomputed ? most_points : 4);
  const unsigned style = random() % 6;
  const double scale =
      random() % 3 == 0 ? std::pow(10.0, static_cast<double>(random() % 120) - 60) : 1;
  for (size_t i = 0; i < input.data.rows * input.data.columns; ++i) {
    const double uniform = std::uniform_real_distribution()(random);
    const double styles[] = {
        std::floor(uniform * 3),     std::floor(uniform * 100),     uniform,
        std::exp(60 * uniform - 30), 1e9 + std::floor(uniform * 4), std::floor(uniform * 4) / 10};
    input.data.values.push_back(styles[style] * scale);
  }
  for (size_t i = 0, weighting = random() % 4; weighting < 2 && i < input.data.rows; ++i) {
    const auto whole = static_cast<double>(random() % 4);
    input.weights.push_back(weighting == 0 ? whole
                                           : whole * std::exp(static_cast<double>(random() % 20)));
  }
  const size_t candidates = precomputed ? input.data.columns : input.data.rows;
  input.k = 1 + random() % std::min<size_t>(most_k, candidates);
  while (input.required.size() < input.k && random() % 4 == 0) {
    input.required.push_back(random() % candidates);
  }
  return input;
}

inline Matrix RandomPoints(size_t rows, size_t columns, std::mt19937& random, double scale = 80) {
  Matrix points{rows, columns, std::vector<double>(rows * columns)};
  for (double& value : points.values) value = std::uniform_real_distribution(-scale, scale)(random);
  return points;
}

// Hamming, Jaccard or Gower by turns, with ties, gaps and perhaps a table of candidates.
inline Input MixedInput(int trial, size_t points, size_t most_columns, std::mt19937& random) {
  Input input{.metric = static_cast<Metric>(static_cast<int>(Metric::kHamming) + trial % 3),
              .k = 1};
  const bool gower = input.metric == Metric::kGower;
  const size_t columns = 1 + random() % most_columns;
  const bool gaps = gower && columns > 1 && random() % 2 == 0;
  const auto table = [&](size_t rows) {
    Matrix values{rows, columns, {}};
    for (size_t at = 0; at < rows * columns; ++at) {
      const bool gap = gaps && at % columns != at / columns % columns && random() % 2 == 0;
      values.values.push_back(gap ? NAN : static_cast<double>(random() % 4) / 2);
    }
    return values;
  };
  input.data = table(points);
  if (random() % 3 == 0) input.candidates = table(points / 2);
  for (uint32_t column = 0; column < columns && gower; ++column) {
    if (random() % 2 == 0) input.categorical.push_back(column);
  }
  return input;
}

// The finite costs of a matrix.
inline Input AsSparse(Input input) {
  input.sparse = {input.data.rows, input.data.columns};
  for (uint32_t j = 0; j < input.data.columns; ++j) {
    for (uint32_t i = 0; i < input.data.rows; ++i) {
      if (input.data.at(i, j) < kInfinity) {
        input.sparse.pairs.push_back({i, j, input.data.at(i, j)});
      }
    }
  }
  input.data = {};
  return input;
}

// Every stage of the cascade runs, however few the points.
inline constexpr PricingSettings kEagerPricing{.least_moment_points = 1,
                                               .least_moment_candidates = 1,
                                               .least_box_blocks = 1,
                                               .least_float_candidates = 1,
                                               .least_device_steps = 1,
                                               .device_batch_steps = 5000};

// Random integer costs: the relaxation is weak, so the search must branch.
inline Input BranchingInput(size_t size, uint32_t k, uint32_t seed) {
  std::mt19937 random(seed);
  Input input{{size, size, {}}, Metric::kPrecomputed, {}, k};
  for (size_t i = 0; i < size * size; ++i) {
    input.data.values.push_back(static_cast<double>(random() % 1000));
  }
  return input;
}

}  // namespace crossjoin::kmedoids
