#include "kernels/optimize/kmedoids/costs/selection.h"

#include <algorithm>
#include <numeric>

#include "kernels/optimize/kmedoids/costs/matrix_costs.h"
#include "kernels/optimize/kmedoids/costs/points/mismatch_costs.h"
#include "kernels/optimize/kmedoids/costs/points/point_costs.h"
#include "kernels/optimize/kmedoids/costs/sparse/row_costs.h"
#include "kernels/optimize/kmedoids/metrics.h"

namespace crossjoin::kmedoids {

std::vector<uint32_t> FirstIds(size_t count) {
  std::vector<uint32_t> ids(count);
  std::iota(ids.begin(), ids.end(), 0);
  return ids;
}

std::vector<uint32_t> EvenSample(size_t count, size_t size) {
  size = std::min(size, count);
  std::vector<uint32_t> sample(size);
  for (size_t i = 0; i < size; ++i) sample[i] = (2 * i + 1) * count / (2 * size);
  return sample;
}

Selection Selection::All(const Input& input) {
  return {FirstIds(PointsOf(input)), input.weights, FirstIds(CandidatesOf(input))};
}

double CeilingOf(const Input& input) {
  if (input.metric != Metric::kPrecomputed) return kInfinity;
  std::vector<double> dearest(PointsOf(input));
  size_t reachable = input.sparse.pairs.size();
  for (const auto& [point, candidate, cost] : input.sparse.pairs) {
    dearest[point] = std::max(dearest[point], cost);
  }
  for (size_t i = 0; i < input.data.rows; ++i) {
    for (const double cost : input.data.row(i)) {
      if (cost == kInfinity) continue;
      dearest[i] = std::max(dearest[i], cost);
      ++reachable;
    }
  }
  if (reachable == PointsOf(input) * CandidatesOf(input)) return kInfinity;
  double most = 0;
  for (size_t i = 0; i < dearest.size(); ++i) {
    most += dearest[i] * WeightOf(input, i);
  }
  return most > 0 ? 2 * most : 1;
}

uint64_t CostsBytes(const Input& input) {
  const uint64_t lists = 64 * (PointsOf(input) + CandidatesOf(input));
  if (input.metric == Metric::kPrecomputed) {
    return lists + 2 * sizeof(Entry) * input.sparse.pairs.size();
  }
  // The points in double and in float, their boxes and moments; and the candidates.
  return lists + (20 * input.data.rows + 8 * CandidatesOf(input)) * (input.data.columns + 1);
}

CacheShare BorrowCache(const Input& input, uint64_t most_bytes, const Resources& resources) {
  const uint64_t whole = CandidatesOf(input) * ColumnCache::ColumnBytes(PointsOf(input));
  return {resources.memory.Borrow(std::min(most_bytes, whole)), resources.threads};
}

std::unique_ptr<Costs> MakeCosts(const Input& input, const Selection& selection, double ceiling,
                                 CacheShare cache, const PricingSettings& settings) {
  if (TraitsOf(input.metric).counts_mismatches()) return MakeMismatchCosts(input, selection, cache);
  if (input.metric != Metric::kPrecomputed) {
    return std::make_unique<PointCosts>(
        Embedding(input.data, CandidateTable(input), input.metric, selection), cache, settings);
  }
  const double unreachable = 2 * ceiling;
  if (IsSparse(input)) return RowCosts::Of(input.sparse, selection, unreachable, cache);
  return std::make_unique<MatrixCosts>(input.data, selection, unreachable, cache);
}

}  // namespace crossjoin::kmedoids
