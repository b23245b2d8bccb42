// The linear assignment problem, by the Hungarian method with shortest augmenting paths (Kuhn 1955;
// Jonker and Volgenant 1987). Not thread-safe.
#ifndef CROSSJOIN_KERNELS_SCORE_MEASURES_ASSIGNMENT_H_
#define CROSSJOIN_KERNELS_SCORE_MEASURES_ASSIGNMENT_H_

#include <vector>

#include "absl/types/span.h"
#include "kernels/score/formula/estimate.h"

namespace crossjoin::score {

class Assignment {
 public:
  // The least sum of an entry from each row, no two in one column. `costs` is [rows][columns], and
  // finite; there are no more rows than columns.
  double Least(absl::Span<const double> costs, size_t rows, size_t columns) {
    row_price_.assign(rows, 0);
    price_.assign(columns + 1, 0);
    owner_.assign(columns + 1, rows);  // the last column is where each new row starts
    previous_.resize(columns);
    for (size_t row = 0; row < rows; ++row) {
      owner_[columns] = row;
      distance_.assign(columns, kEndless);
      reached_.assign(columns + 1, 0);
      size_t at = columns;
      while (owner_[at] != rows) at = Reach(&costs[owner_[at] * columns], at, columns);
      for (; at != columns; at = previous_[at]) owner_[at] = owner_[previous_[at]];
    }
    return -price_[columns];
  }

 private:
  // One step of Dijkstra's algorithm on the reduced costs. Returns the nearest new column.
  size_t Reach(const double* costs, size_t from, size_t columns) {
    reached_[from] = 1;
    const double paid = row_price_[owner_[from]];
    double step = kEndless;
    size_t nearest = 0;
    for (size_t column = 0; column < columns; ++column) {
      if (reached_[column] != 0) continue;
      if (const double reduced = costs[column] - paid - price_[column];
          reduced < distance_[column]) {
        distance_[column] = reduced;
        previous_[column] = from;
      }
      if (distance_[column] < step) step = distance_[nearest = column];
    }
    for (size_t column = 0; column <= columns; ++column) {
      if (reached_[column] != 0) {
        row_price_[owner_[column]] += step;
        price_[column] -= step;
      } else {
        distance_[column] -= step;
      }
    }
    return nearest;
  }

  std::vector<double> row_price_;
  std::vector<double> price_;
  std::vector<double> distance_;
  std::vector<size_t> owner_;
  std::vector<size_t> previous_;
  std::vector<int> reached_;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_MEASURES_ASSIGNMENT_H_
