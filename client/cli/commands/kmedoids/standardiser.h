// Gives each column mean 0 and variance 1; a constant column is only centred.
#pragma once

#include <cmath>
#include <vector>

#include "kernels/matrix.h"

namespace crossjoin::cli {

class Standardiser {
 public:
  explicit Standardiser(const Matrix& data) : means_(ColumnMeans(data)), deviations_(data.columns) {
    for (size_t i = 0; i < data.values.size(); ++i) {
      double& deviation = deviations_[i % data.columns];
      deviation =
          std::hypot(deviation, (data.values[i] - means_[i % data.columns]) / std::sqrt(data.rows));
    }
    for (size_t column = 0; column < data.columns; ++column) {
      if (deviations_[column] <= 1e-14 * std::abs(means_[column])) deviations_[column] = 1;
    }
  }

  Matrix operator()(Matrix data) const {
    for (size_t i = 0; i < data.values.size(); ++i) {
      data.values[i] = (data.values[i] - means_[i % data.columns]) / deviations_[i % data.columns];
    }
    return data;
  }

 private:
  std::vector<double> means_;
  std::vector<double> deviations_;
};

}  // namespace crossjoin::cli
