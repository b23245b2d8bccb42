#include "kernels/geometry/separator.h"

#include <algorithm>

namespace crossjoin::geometry {
namespace {

// The simplex method on the dual: the convex combination of the vectors that has the least sum of
// absolute entries. A row for each coordinate, one for the weights' total, and the objective. A
// column for each vector, two slacks for each coordinate, and the right-hand side.
class Simplex {
 public:
  explicit Simplex(const std::vector<Vector>& vectors)
      : count_(vectors.size()),
        rank_(vectors[0].size()),
        rows_(rank_ + 2, Vector(count_ + 2 * rank_ + 1)),
        basis_(rank_ + 1) {
    for (size_t i = 0; i < count_; ++i) {
      for (size_t c = 0; c < rank_; ++c) rows_[c][i] = vectors[i][c];
      rows_[rank_][i] = 1;
    }
    rows_[rank_].back() = 1;
    for (size_t c = 0; c < rank_; ++c) {
      rows_[c][Excess(c)] = -1;
      rows_[c][Excess(c) + 1] = rows_.back()[Excess(c)] = rows_.back()[Excess(c) + 1] = 1;
    }
    Enter(rank_, 0);
    for (size_t c = 0; c < rank_; ++c) Enter(c, Excess(c) + (vectors[0][c] >= 0 ? 0 : 1));
  }

  std::optional<Vector> Solve() {
    // The steepest column is quick, and Bland's rule cannot cycle.
    for (size_t steps = 0;; ++steps) {
      const Vector& costs = rows_.back();
      const auto end = costs.end() - 1;
      const auto gains = [](const BigInt& cost) { return cost < 0; };
      const auto entering = steps < 50 * rank_ ? std::min_element(costs.begin(), end)
                                               : std::find_if(costs.begin(), end, gains);
      if (entering == end || *entering >= 0) break;
      const size_t column = entering - costs.begin();
      Enter(Leaving(column), column);
    }
    if (rows_.back().back() == 0) return std::nullopt;
    Vector direction;
    for (size_t c = 0; c < rank_; ++c) direction.emplace_back(scale_ - rows_.back()[Excess(c)]);
    return direction;
  }

 private:
  size_t Excess(size_t coordinate) const { return count_ + 2 * coordinate; }

  size_t Leaving(size_t column) const {
    size_t best = basis_.size();
    for (size_t row = 0; row < basis_.size(); ++row) {
      if (rows_[row][column] <= 0) continue;
      const int order = best == basis_.size() ? -1
                                              : cmp(rows_[row].back() * rows_[best][column],
                                                    rows_[best].back() * rows_[row][column]);
      if (order < 0 || (order == 0 && basis_[row] < basis_[best])) best = row;
    }
    return best;
  }

  void Enter(size_t row, size_t column) {
    if (rows_[row][column] < 0) {
      for (BigInt& entry : rows_[row]) entry = -entry;
    }
    Pivot(rows_, row, column, scale_);
    scale_ = rows_[row][column];
    basis_[row] = column;
  }

  const size_t count_;
  const size_t rank_;
  std::vector<Vector> rows_;  // all times `scale_`, which is positive
  std::vector<size_t> basis_;
  BigInt scale_ = 1;
};

}  // namespace

// Few vectors bind, so this solves for a few and adds the worst of the rest until none is worse.
std::optional<Vector> Separator(const std::vector<Vector>& vectors) {
  std::vector<Vector> binding = {vectors[0]};
  for (BigInt margin, product;;) {
    std::optional<Vector> direction = Simplex(binding).Solve();
    if (!direction.has_value()) return std::nullopt;
    const Vector* worst = nullptr;
    Dot(*direction, binding.back(), margin);
    for (const Vector& vector : binding) {
      Dot(*direction, vector, product);
      margin = std::min(margin, product);
    }
    for (const Vector& vector : vectors) {
      Dot(*direction, vector, product);
      if (product >= margin) continue;
      margin = product;
      worst = &vector;
    }
    if (worst == nullptr) return direction;
    binding.push_back(*worst);
  }
}

}  // namespace crossjoin::geometry
