// Points of any dimension, laid flat for a plot.
#pragma once

#include <string>
#include <vector>

#include "kernels/matrix.h"

namespace crossjoin::cli {

struct Axis {
  std::string label;
  std::vector<double> values;  // one for each point
};

struct Projection {
  Axis x;
  Axis y;
};

// One column goes against the row number, two stay as they are, and more become their first two
// principal components. A name may be empty.
Projection Project(const Matrix& points, const std::vector<std::string>& names);

}  // namespace crossjoin::cli
