// All that the solver, the command and Python need to know of each metric, but for its formula.
#ifndef CROSSJOIN_KERNELS_OPTIMIZE_KMEDOIDS_METRICS_H_
#define CROSSJOIN_KERNELS_OPTIMIZE_KMEDOIDS_METRICS_H_

#include <algorithm>
#include <iterator>

#include "absl/strings/string_view.h"
#include "kernels/cpu/distances.h"
#include "kernels/optimize/kmedoids/kmedoids.h"

namespace crossjoin::kmedoids {

// What the columns of a point hold.
enum class Values : uint8_t {
  kNumbers,
  kDirections,  // numbers whose scale does not matter
  kPlaces,      // a latitude and a longitude
  kFlags,
  kCategories,
  kMixed,  // numbers, categories and gaps
  kCosts,
};

struct MetricTraits {
  Metric metric;
  const char* name;
  Values values;
  Norm norm = Norm::kSquares;  // between points as embedding.h places them

  bool counts_mismatches() const { return values == Values::kFlags || has_categories(); }
  bool has_categories() const { return values == Values::kCategories || values == Values::kMixed; }
};

inline constexpr MetricTraits kMetrics[] = {
    {Metric::kSquaredEuclidean, "sqeuclidean", Values::kNumbers},
    {Metric::kEuclidean, "euclidean", Values::kNumbers, Norm::kRoot},
    {Metric::kEuclideanFloor, "euclidean-floor", Values::kNumbers, Norm::kRootFloored},
    {Metric::kEuclideanRound, "euclidean-round", Values::kNumbers, Norm::kRootRounded},
    {Metric::kEuclideanCeiling, "euclidean-ceiling", Values::kNumbers, Norm::kRootCeiling},
    {Metric::kManhattan, "manhattan", Values::kNumbers, Norm::kAbsolutes},
    {Metric::kChebyshev, "chebyshev", Values::kNumbers, Norm::kLargest},
    {Metric::kCosine, "cosine", Values::kDirections},
    {Metric::kCorrelation, "correlation", Values::kDirections},
    {Metric::kHaversine, "haversine", Values::kPlaces, Norm::kRoot},
    {Metric::kGower, "gower", Values::kMixed},
    {Metric::kHamming, "hamming", Values::kCategories},
    {Metric::kJaccard, "jaccard", Values::kFlags},
    {Metric::kPrecomputed, "precomputed", Values::kCosts}};

inline const MetricTraits& TraitsOf(Metric metric) {
  return *std::ranges::find(kMetrics, metric, &MetricTraits::metric);
}

// Null if no metric has the name.
inline const MetricTraits* FindMetric(absl::string_view name) {
  const auto* found = std::ranges::find_if(kMetrics, [&](auto& each) { return name == each.name; });
  return found == std::end(kMetrics) ? nullptr : found;
}

}  // namespace crossjoin::kmedoids

#endif  // CROSSJOIN_KERNELS_OPTIMIZE_KMEDOIDS_METRICS_H_
