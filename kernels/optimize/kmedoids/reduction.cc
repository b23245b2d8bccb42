#include "kernels/optimize/kmedoids/reduction.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/container/flat_hash_set.h"

namespace crossjoin::kmedoids {
namespace {

bool AllIntegers(absl::Span<const double> values) {
  return std::all_of(values.begin(), values.end(), [](double x) { return x == std::floor(x); });
}

bool HasIntegerCosts(const Input& input) {
  if (!AllIntegers(input.weights)) return false;
  if (input.metric == Metric::kEuclideanFloor) return true;
  if (input.metric == Metric::kCosine || input.metric == Metric::kHaversine) return false;
  if (input.metric == Metric::kEuclidean && input.data.columns > 1) return false;
  return AllIntegers(input.data.values);
}

// For each of `count` vectors, the first that equals it. `at(v, i)` is element i of vector v.
template <typename At>
std::vector<uint32_t> FirstEqual(size_t count, size_t length, const At& at) {
  const auto less = [&](uint32_t a, uint32_t b) {
    for (size_t i = 0; i < length; ++i) {
      if (at(a, i) != at(b, i)) return at(a, i) < at(b, i);
    }
    return false;
  };
  std::vector<uint32_t> sorted(count);
  std::iota(sorted.begin(), sorted.end(), 0);
  std::stable_sort(sorted.begin(), sorted.end(), less);
  std::vector<uint32_t> first(count);
  for (size_t i = 0; i < count; ++i) {
    first[sorted[i]] = i == 0 || less(sorted[i - 1], sorted[i]) ? sorted[i] : first[sorted[i - 1]];
  }
  return first;
}

// Orders vectors as a k-d tree whose leaves are blocks, on up to 32 of their elements.
template <typename At>
void Arrange(absl::Span<uint32_t> vectors, size_t length, const At& at) {
  if (vectors.size() <= kPointBlock) return;
  size_t widest = 0;
  double most_spread = -1;
  for (size_t i = 0; i < length; i += (length + 31) / 32) {
    double mean = 0;
    double spread = 0;
    for (const uint32_t v : vectors) mean += at(v, i);
    mean /= static_cast<double>(vectors.size());
    for (const uint32_t v : vectors) spread += std::abs(at(v, i) - mean);
    if (spread > most_spread) {
      most_spread = spread;
      widest = i;
    }
  }
  const size_t half = RoundUp(vectors.size() / 2, kPointBlock);
  std::nth_element(vectors.begin(), vectors.begin() + half, vectors.end(),
                   [&](uint32_t a, uint32_t b) {
                     return std::pair(at(a, widest), a) < std::pair(at(b, widest), b);
                   });
  Arrange(vectors.first(half), length, at);
  Arrange(vectors.subspan(half), length, at);
}

}  // namespace

Reduction::Reduction(const Input& input) : wanted{}, integer_costs(HasIntegerCosts(input)) {
  const Matrix& data = input.data;
  const auto of_point = [&](size_t point, size_t i) { return data.at(point, i); };
  const std::vector<uint32_t> same_point = FirstEqual(data.rows, data.columns, of_point);
  std::vector<double> weights(data.rows);
  for (size_t i = 0; i < data.rows; ++i) {
    weights[same_point[i]] += input.weights.empty() ? 1 : input.weights[i];
  }
  for (uint32_t i = 0; i < data.rows; ++i) {
    if (weights[i] > 0) selection.points.push_back(i);
  }
  if (selection.points.empty()) selection.points.push_back(0);
  Arrange(absl::MakeSpan(selection.points), data.columns, of_point);
  for (const uint32_t point : selection.points) selection.weights.push_back(weights[point]);

  const bool precomputed = input.metric == Metric::kPrecomputed;
  const size_t length = precomputed ? data.rows : data.columns;
  const auto of_candidate = [&](size_t j, size_t i) {
    return precomputed ? data.at(i, j) : data.at(j, i);
  };
  const std::vector<uint32_t> same_candidate =
      precomputed ? FirstEqual(data.columns, length, of_candidate) : same_point;
  const auto is_required = [&](uint32_t j) {
    return std::binary_search(input.required.begin(), input.required.end(), j);
  };
  absl::flat_hash_set<uint32_t> covered;
  for (const uint32_t required : input.required) covered.insert(same_candidate[required]);
  for (uint32_t j = 0; j < same_candidate.size(); ++j) {
    const bool stays = is_required(j) || (same_candidate[j] == j && !covered.contains(j));
    (stays ? selection.candidates : duplicates).push_back(j);
  }
  Arrange(absl::MakeSpan(selection.candidates), length, of_candidate);
  for (uint32_t id = 0; id < selection.candidates.size(); ++id) {
    if (is_required(selection.candidates[id])) wanted.required.push_back(id);
  }
  wanted.k = std::min<size_t>(input.k, selection.candidates.size());
  duplicates.resize(input.k - wanted.k);
}

std::vector<uint32_t> Reduction::Restore(const std::vector<uint32_t>& medoids) const {
  std::vector<uint32_t> restored = duplicates;
  for (const uint32_t medoid : medoids) restored.push_back(selection.candidates[medoid]);
  return restored;
}

}  // namespace crossjoin::kmedoids
