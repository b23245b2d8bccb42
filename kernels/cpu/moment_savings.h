// An upper bound on what a candidate saves on a whole box of points, from their first two moments.
//
// Point i saves w_i * max(0, s_i), where s_i = reach_i - distance(x_i, c). Around the box's mean m,
// a norm is at least its tangent plane, of slope g, and a squared distance is exactly such a plane
// once |x_i - m|^2 is taken from the reach. So s_i is at most a linear function of (x_i, reach_i),
// whose weighted mean M and variance V follow from the moments. By Scarf's inequality,
//
//   saving <= W * (M + sqrt(M^2 + V)) / 2          W = the sum of the weights
//
// and the saving is W * max(0, M) if the box is too small for s to change sign. For example,
// s = -1, 1, 3 has M = 1 and V = 8/3, so the bound is 4.37 for a saving of 4.
//
// Every instruction set gives the same bits.
#pragma once

#include <cstddef>

#include "kernels/cpu/distances.h"

namespace crossjoin {

inline constexpr size_t kMostMomentDimensions = 24;

// With z = (x - m, reach - mean reach), of dimensions + 1 elements.
struct BoxMoments {
  double weight;             // W
  double reach;              // the mean
  double slack;              // relative; covers all rounding, such as z's mean not being 0
  const double* mean;        // m
  const double* extent;      // the largest |z| on each axis
  const double* covariance;  // of z: its lower triangle by rows, doubled off the diagonal
};

// Writes the bound for each of `count` candidates, and returns whether s may change sign for any.
// `origins` is [dimensions][count], and `count` is a multiple of kPointBlock. Both arrays are
// aligned. A rounded root counts as Norm::kRoot.
bool MomentSavings(Norm norm, const BoxMoments& box, size_t dimensions, const double* origins,
                   size_t count, double* savings);

}  // namespace crossjoin
