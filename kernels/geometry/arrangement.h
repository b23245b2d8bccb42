// The cells of an arrangement of hyperplanes, each exactly once, from its vertices.
//
// Walls x_c = -M_c beyond every vertex make each cell's lexicographically least point a vertex. So
// a D-combination of hyperplanes and walls yields the cells for which its vertex is that point.
// Immutable and thread-safe.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "kernels/geometry/configuration.h"
#include "kernels/geometry/restriction.h"

namespace crossjoin::geometry {

class Arrangement {
 public:
  // Hyperplane (a, c) is a . x + c = 0, and its sign is that of the left-hand side.
  explicit Arrangement(const std::vector<Vector>& hyperplanes);

  size_t size() const { return size_; }

  // The D-combinations.
  const Space& corners() const { return corners_; }

  // Each gets a cell; or a number of the range's corners whose cells have all been visited.
  using Visitor = absl::FunctionRef<bool(absl::Span<const int8_t>)>;
  using Reporter = absl::FunctionRef<bool(uint64_t)>;

  // Visits the cells of the corners in `range`. Returns kCancelled once a callback returns false.
  absl::Status ForEachCell(const RankRange& range, Visitor visit, Reporter reached,
                           const StopCheck& stop) const;

 private:
  using VertexVisitor = absl::FunctionRef<bool(const Signs&)>;

  // Two ways to the same vertices. The second filters large numbers through doubles.
  bool WalkInWords(const RankRange& range, VertexVisitor visit, Reporter reached) const;
  bool TryEachCorner(const RankRange& range, VertexVisitor visit, Reporter reached) const;

  absl::Status VisitCellsAt(const Signs& vertex, Visitor visit, const StopCheck& stop) const;

  size_t size_;
  Configuration walled_;  // the hyperplanes, then the walls
  Space corners_;
  std::optional<Vectors<Wide>> constant_first_;  // the same vectors, if they are small enough
  std::variant<Vectors<int64_t>, Vectors<Wide>, Vectors<BigInt>> normals_;
};

}  // namespace crossjoin::geometry
