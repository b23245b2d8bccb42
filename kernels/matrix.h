// A dense table of numbers, as users give it.
#pragma once

#include <cstddef>
#include <vector>

#include "absl/types/span.h"

namespace crossjoin {

struct Matrix {
  size_t rows = 0;
  size_t columns = 0;
  std::vector<double> values;  // [rows][columns]

  absl::Span<const double> row(size_t index) const {
    return {values.data() + index * columns, columns};
  }
  double at(size_t row, size_t column) const { return values[row * columns + column]; }
};

inline std::vector<double> ColumnMeans(const Matrix& matrix) {
  std::vector<double> means(matrix.columns);
  for (size_t i = 0; i < matrix.values.size(); ++i) means[i % matrix.columns] += matrix.values[i];
  for (double& mean : means) mean /= static_cast<double>(matrix.rows);
  return means;
}

}  // namespace crossjoin
