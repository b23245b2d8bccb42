// From the wire's metrics to the kernels'.
#pragma once

#include <algorithm>

#include "crossjoin/v1/problem.pb.h"
#include "kernels/optimize/kmedoids/kmedoids.h"
#include "kernels/status_macros.h"

namespace crossjoin {

// Both list them in the same order.
inline absl::StatusOr<kmedoids::Metric> ReadMetric(v1::Metric metric) {
  static_assert(static_cast<int>(kmedoids::Metric::kGower) + 1 == v1::Metric_MAX);
  if (!v1::Metric_IsValid(metric)) return Invalid("unknown metric ", metric);
  return static_cast<kmedoids::Metric>(std::max<int>(metric, 1) - 1);
}

inline v1::Metric WriteMetric(kmedoids::Metric metric) {
  return static_cast<v1::Metric>(static_cast<int>(metric) + 1);
}

}  // namespace crossjoin
