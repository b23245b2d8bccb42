// Points as unit vectors in doubles, in coordinates that make them spread alike in every direction.
// Each is negated for class 0, so that a direction is right about those on its positive side.
// Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/optimize/classify/planes/dense.h"
#include "kernels/optimize/classify/training_set.h"

namespace crossjoin::classify {

// By Gram and Schmidt: the matrix T for which the rows of T' * vectors are orthonormal, over these
// or a sample of them. A coordinate within `tolerance` of the span of earlier ones gets a row of
// zeros, and no column.
Columns Orthonormalizer(const Columns& vectors, double tolerance);

class Whitened {
 public:
  Whitened(const TrainingSet& set, const std::vector<Demand>& demands);

  uint32_t size() const { return static_cast<uint32_t>(vectors_.cols()); }
  uint32_t rank() const { return static_cast<uint32_t>(vectors_.rows()); }
  const Columns& vectors() const { return vectors_; }

  // Each vector is at most this far from a positive multiple of the exact one.
  double error() const { return error_; }

  // A unit direction that has a vector this far on its side has it there exactly, and in any model.
  double margin() const { return std::max(1e-6, 4 * error_); }

  // The vectors that a direction does not have on its side by that margin.
  std::vector<uint32_t> Wrong(const Direction& direction) const;

  // The same direction for the training set's exact points.
  geometry::Vector Exact(const Direction& direction) const;

 private:
  Columns transform_;
  Columns vectors_;
  double error_ = 0;
};

}  // namespace crossjoin::classify
