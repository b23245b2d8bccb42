// From an input to the Costs of some of its points and candidates.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "kernels/optimize/kmedoids/costs/costs.h"
#include "kernels/optimize/kmedoids/kmedoids.h"
#include "kernels/optimize/kmedoids/settings.h"

namespace crossjoin::kmedoids {

// 0, 1, ..., count - 1.
std::vector<uint32_t> FirstIds(size_t count);

// `size` of those, evenly apart; or all of them.
std::vector<uint32_t> EvenSample(size_t count, size_t size);

// In any order.
struct Selection {
  std::vector<uint32_t> points;
  std::vector<double> weights;  // of each selected point; empty for all ones
  std::vector<uint32_t> candidates;

  static Selection All(const Input& input);
};

inline bool IsSparse(const Input& input) { return input.sparse.points > 0; }

inline double WeightOf(const Input& input, size_t point) {
  return input.weights.empty() ? 1 : input.weights[point];
}

inline const Matrix& CandidateTable(const Input& input) {
  return input.candidates.rows > 0 ? input.candidates : input.data;
}

// Whether candidate i is point i, as far as one can tell.
inline bool CandidatesArePoints(const Input& input) {
  return input.candidates.rows == 0 && CandidatesOf(input) == PointsOf(input);
}

// More than any set costs that reaches every point; infinite if every pair is reachable.
double CeilingOf(const Input& input);

// About what MakeCosts takes, beside its cache.
uint64_t CostsBytes(const Input& input);

// As much of `most_bytes` as the whole matrix needs, and the budget can spare.
CacheShare BorrowCache(const Input& input, uint64_t most_bytes, const Resources& resources);

// An unreachable pair costs twice the ceiling, whatever its point's weight. Some costs are read in
// place, so `input` outlives the result.
std::unique_ptr<Costs> MakeCosts(const Input& input, const Selection& selection, double ceiling,
                                 CacheShare cache = {}, const PricingSettings& settings = {});

}  // namespace crossjoin::kmedoids
