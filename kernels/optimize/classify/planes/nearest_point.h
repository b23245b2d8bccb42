// The point of a convex hull that is nearest the origin. By Gordan's theorem it decides whether
// some vectors can all be on the positive side of one direction: that point is the direction of
// widest margin, unless it is the origin. This works in doubles, so callers verify what it finds.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/optimize/classify/planes/dense.h"
#include "kernels/stop_check.h"

namespace crossjoin::classify {

struct NearestPoint {
  // Of the hull of some unit vectors, which are not none. The search starts at the first.
  static NearestPoint Of(const Columns& vectors, absl::Span<const uint32_t> members,
                         const StopCheck& stop);

  bool is_origin = false;
  Direction direction;            // towards it, otherwise
  std::vector<uint32_t> support;  // it is a positive combination of these
  uint64_t work = 0;
};

}  // namespace crossjoin::classify
