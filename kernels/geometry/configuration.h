// The exact geometry that cells and classifiers share.
//
// A configuration is a list of integer vectors that span their space: points (x, 1), or hyperplanes
// (a, -b). A direction w gives each the sign of w . v. A tope is such a pattern without zeros: a
// way to split the points, or a cell among the hyperplanes. Every tope touches a direction that is
// orthogonal to rank - 1 independent vectors, so combinations of that size find them all; what
// happens among the vectors that then get zero is the same question, one rank lower.
//
// Nothing assumes general position and nothing is perturbed. Signs come from doubles where an error
// bound allows, and from exact integers otherwise.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/generate/space.h"
#include "kernels/geometry/bit_sets.h"
#include "kernels/geometry/elimination.h"

namespace crossjoin::geometry {

inline constexpr size_t kMaxRank = 24;

using Signs = std::vector<int8_t>;  // -1, 0 or 1 for each vector

inline Signs Negated(Signs signs) {
  for (int8_t& sign : signs) sign = static_cast<int8_t>(-sign);
  return signs;
}

// The vectors on either side of a hyperplane.
struct Sides {
  // Replaces `zeros` with the rest of the `count` vectors, which lie on it, descending.
  void ListZeros(size_t count, std::vector<uint32_t>& zeros) const;

  BitsView below;
  BitsView above;
};

// Immutable and thread-safe.
class Configuration {
 public:
  // No vector is zero. Coordinates that depend on earlier ones are dropped.
  explicit Configuration(const std::vector<Vector>& vectors);

  size_t size() const { return vectors_.size(); }
  size_t rank() const { return rank_; }
  const std::vector<Vector>& vectors() const { return vectors_; }

  // One coordinate of every vector, each vector as Approximate gives it, and then zeros.
  const double* approximate(size_t coordinate) const {
    return &approximate_[coordinate * stride()];
  }
  size_t stride() const { return RoundUp(size(), kVectorPadding); }

  Configuration Subset(absl::Span<const uint32_t> indices) const;

  // The combinations of rank - 1 vectors. Both orders change the first index fastest.
  Space Corners(Order order = Order::kColex) const;

 private:
  std::vector<Vector> vectors_;
  size_t rank_;
  AlignedVector<double> approximate_;
};

// The directions orthogonal to a few of the vectors. Moving to a similar list redoes only the
// steps that differ. Not thread-safe.
class Complement {
 public:
  // `configuration` outlives this.
  explicit Complement(const Configuration& configuration);

  // Takes the vectors from the last to the first. Returns false if they are dependent.
  bool MoveTo(absl::Span<const uint32_t> ascending);

  // A basis of the directions.
  absl::Span<const Vector> basis() const { return levels_[chosen_.size()].basis; }

  // For rank - 1 vectors: the bit sets of those that the one direction left makes negative and
  // positive. Many lists may span the same flat; this returns false for all of them but one.
  bool Look(uint64_t* below, uint64_t* above);

  // The same as signs, with the indices that get zero, descending.
  bool Look(Signs& signs, std::vector<uint32_t>& zeros);

 private:
  struct Level {
    std::vector<Vector> basis;
    BigInt pivot;
  };

  bool Push(uint32_t index);
  int CloseSign(absl::Span<const double> near, uint32_t index);
  bool IsSpannedByLarger(uint32_t index);

  const Configuration& configuration_;
  std::vector<uint32_t> chosen_;  // descending
  std::vector<Level> levels_;     // one more than `chosen_` is in use
  Vector products_;
  Bits sides_;
};

// Calls `visit` with each row of the range as indices, until it returns false; returns whether it
// saw them all.
bool ForEachRow(const Space& space, const RankRange& range,
                absl::FunctionRef<bool(absl::Span<const uint32_t>)> visit);

// Calls `visit(signs, zeros)` once for each flat of rank - 1, until it returns false or `stop`;
// returns whether it saw them all.
// The direction is the one whose first nonzero coordinate is positive.
bool ForEachFlat(const Configuration& configuration, const StopCheck& stop,
                 absl::FunctionRef<bool(const Signs&, const std::vector<uint32_t>&)> visit);

}  // namespace crossjoin::geometry
