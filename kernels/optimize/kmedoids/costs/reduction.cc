#include "kernels/optimize/kmedoids/costs/reduction.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "absl/container/flat_hash_set.h"
#include "absl/hash/hash.h"
#include "kernels/optimize/kmedoids/costs/points/arrange.h"
#include "kernels/optimize/kmedoids/costs/points/mismatch_costs.h"
#include "kernels/optimize/kmedoids/metrics.h"

namespace crossjoin::kmedoids {
namespace {

bool IsInteger(double value) { return value == std::floor(value); }

bool AllIntegers(absl::Span<const double> values) {
  return std::all_of(values.begin(), values.end(), IsInteger);
}

double CostStep(const Input& input) {
  if (!AllIntegers(input.weights)) return 0;
  const bool whole = AllIntegers(input.data.values) && AllIntegers(input.candidates.values) &&
                     std::all_of(input.sparse.pairs.begin(), input.sparse.pairs.end(),
                                 [](const auto& pair) { return IsInteger(pair.cost); });
  const double column_share = 1 / static_cast<double>(input.data.columns);
  switch (input.metric) {
    case Metric::kEuclideanFloor:
    case Metric::kEuclideanRound:
    case Metric::kEuclideanCeiling:
      return 1;
    case Metric::kEuclidean:
      return whole && input.data.columns == 1 ? 1 : 0;
    case Metric::kSquaredEuclidean:
    case Metric::kManhattan:
    case Metric::kChebyshev:
    case Metric::kPrecomputed:
      return whole ? 1 : 0;
    case Metric::kHamming:
      return column_share;
    case Metric::kGower:  // whole codes have no gaps among them
      return whole && CategoricalColumns(input) == std::vector(input.data.columns, true)
                 ? column_share
                 : 0;
    default:
      return 0;
  }
}

// Equal for equal values, and for two that are missing.
uint64_t BitsOf(double value) { return std::bit_cast<uint64_t>(value + 0.0); }

// Puts near rows, or near columns of costs, side by side.
void ArrangeFor(Metric metric, const Matrix& table, Vectors (*vectors_of)(const Matrix&),
                std::vector<uint32_t>& order) {
  if (TraitsOf(metric).counts_mismatches()) {
    return Arrange(vectors_of(InUnitCube(table)), absl::MakeSpan(order));
  }
  Arrange(vectors_of(table), absl::MakeSpan(order));
}

// For each vector, the first that equals it.
std::vector<uint32_t> FirstEqual(const Vectors& vectors) {
  std::vector<uint64_t> hashes(vectors.count);
  const bool by_rows = vectors.step == 1;  // either way, memory is read in order
  for (size_t outer = 0; outer < (by_rows ? vectors.count : vectors.length); ++outer) {
    for (size_t inner = 0; inner < (by_rows ? vectors.length : vectors.count); ++inner) {
      uint64_t& hash = hashes[by_rows ? outer : inner];
      const double value = by_rows ? vectors.at(outer, inner) : vectors.at(inner, outer);
      hash = (std::rotl(hash, 23) ^ BitsOf(value)) * 0x9E3779B97F4A7C15;
    }
  }
  const auto hash = [&](uint32_t v) { return absl::HashOf(hashes[v]); };
  const auto equal = [&](uint32_t a, uint32_t b) {
    for (size_t i = 0; i < vectors.length; ++i) {
      if (BitsOf(vectors.at(a, i)) != BitsOf(vectors.at(b, i))) return false;
    }
    return true;
  };
  absl::flat_hash_set<uint32_t, decltype(hash), decltype(equal)> seen(vectors.count, hash, equal);
  std::vector<uint32_t> first(vectors.count);
  for (uint32_t v = 0; v < vectors.count; ++v) first[v] = *seen.insert(v).first;
  return first;
}

}  // namespace

Reduction::Reduction(const Input& input) : cost_step(CostStep(input)), ceiling(CeilingOf(input)) {
  if (IsSparse(input)) {
    selection = Selection::All(input);
    k = input.k;
    required = input.required;
    start = input.start;
    return;
  }
  const Vectors points = Vectors::RowsOf(input.data);
  const std::vector<uint32_t> same_point = FirstEqual(points);
  std::vector<double> weights(points.count);
  for (size_t i = 0; i < points.count; ++i) {
    weights[same_point[i]] += WeightOf(input, i);
  }
  for (uint32_t i = 0; i < points.count; ++i) {
    if (weights[i] > 0 || (ceiling < kInfinity && same_point[i] == i)) {
      selection.points.push_back(i);
    }
  }
  if (selection.points.empty()) selection.points.push_back(0);

  const bool precomputed = input.metric == Metric::kPrecomputed;
  const bool same_table = !precomputed && CandidatesArePoints(input);
  const auto candidates_in = precomputed ? Vectors::ColumnsOf : Vectors::RowsOf;
  const Vectors candidates = candidates_in(CandidateTable(input));
  const std::vector<uint32_t> same_candidate = same_table ? same_point : FirstEqual(candidates);
  const auto is_required = [&](uint32_t j) {
    return std::binary_search(input.required.begin(), input.required.end(), j);
  };
  absl::flat_hash_set<uint32_t> covered;
  for (const uint32_t j : input.required) covered.insert(same_candidate[j]);
  for (uint32_t j = 0; j < same_candidate.size(); ++j) {
    const bool stays = is_required(j) || (same_candidate[j] == j && !covered.contains(j));
    (stays ? selection.candidates : duplicates).push_back(j);
  }

  const bool same_list = same_table && selection.points == selection.candidates;
  ArrangeFor(input.metric, input.data, Vectors::RowsOf, selection.points);
  if (same_list) {
    selection.candidates = selection.points;
  } else {
    ArrangeFor(input.metric, CandidateTable(input), candidates_in, selection.candidates);
  }
  for (const uint32_t point : selection.points) selection.weights.push_back(weights[point]);
  absl::flat_hash_set<uint32_t> started;
  for (const uint32_t j : input.start) started.insert(same_candidate[j]);
  for (uint32_t id = 0; id < selection.candidates.size(); ++id) {
    if (is_required(selection.candidates[id])) required.push_back(id);
    if (started.contains(same_candidate[selection.candidates[id]])) start.push_back(id);
  }
  k = std::min<size_t>(input.k, selection.candidates.size());
  duplicates.resize(input.k - k);
}

std::vector<uint32_t> Reduction::Restore(const std::vector<uint32_t>& medoids) const {
  std::vector<uint32_t> restored = duplicates;
  for (const uint32_t medoid : medoids) restored.push_back(selection.candidates[medoid]);
  return restored;
}

}  // namespace crossjoin::kmedoids
