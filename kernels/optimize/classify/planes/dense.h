// Dense linear algebra in doubles.
#pragma once

// Eigen would otherwise order its sums by the sizes of this processor's caches.
#define EIGEN_NO_CPUID
#include <Eigen/Core>

namespace crossjoin::classify {

using Direction = Eigen::VectorXd;
using Columns = Eigen::MatrixXd;  // a vector in each column

}  // namespace crossjoin::classify
