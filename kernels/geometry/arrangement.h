// The cells of an arrangement of hyperplanes, each exactly once, from its vertices.
//
// Walls x_c = -M_c beyond every vertex make each cell's lexicographically least point a vertex. So
// a D-combination of hyperplanes and walls yields the cells for which its vertex is that point.
// Immutable and thread-safe.
#pragma once

#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "kernels/geometry/configuration.h"

namespace crossjoin::geometry {

class Arrangement {
 public:
  // Hyperplane (a, c) is a . x + c = 0, and its sign is that of the left-hand side.
  explicit Arrangement(const std::vector<Vector>& hyperplanes);

  size_t size() const { return size_; }

  // The D-combinations.
  const Space& corners() const { return corners_; }

  // Calls `visit` with each cell of the corners in `range`, and `done` after each corner. Returns
  // kCancelled once either returns false.
  absl::Status ForEachCell(const RankRange& range, absl::FunctionRef<bool(const Signs&)> visit,
                           absl::FunctionRef<bool()> done, const StopCheck& stop) const;

 private:
  absl::StatusOr<std::vector<Signs>> CellsRisingFrom(const std::vector<uint32_t>& zeros,
                                                     const StopCheck& stop) const;

  size_t size_;
  Configuration walled_;  // the hyperplanes, then the walls
  Space corners_;
};

}  // namespace crossjoin::geometry
