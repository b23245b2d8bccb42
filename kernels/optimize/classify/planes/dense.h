// Dense linear algebra in doubles.
#pragma once

#include <Eigen/Core>

namespace crossjoin::classify {

using Direction = Eigen::VectorXd;
using Columns = Eigen::MatrixXd;  // a vector in each column

}  // namespace crossjoin::classify
