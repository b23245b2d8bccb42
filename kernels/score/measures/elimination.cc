#include "kernels/score/measures/elimination.h"

#include <utility>

#include "Eigen/Eigenvalues"

namespace crossjoin::score {

Gram::Gram(std::vector<double> given, std::vector<double> with_target)
    : entries(std::move(given)), target(std::move(with_target)) {
  constexpr size_t kMostSolved = 500;
  if (size() == 0 || size() > kMostSolved) return;
  const auto n = static_cast<Eigen::Index>(size());
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::Map<Eigen::MatrixXd>(entries.data(), n, n), Eigen::EigenvaluesOnly);
  if (solver.info() == Eigen::Success) {
    least_eigenvalue = solver.eigenvalues()[0] - static_cast<double>(n * n) * kRounding;
  }
}

Elimination::Elimination(const Gram& gram, const Slots& slots)
    : gram_(gram), ascends_(slots.AreOne(Slot::Kind::kSet)), positions_(gram.size()) {
  Level start;
  for (uint32_t position = 0; position < gram.size(); ++position) {
    const uint32_t item = slots.order[position];
    positions_[item] = position;
    for (const uint32_t other : slots.order) {
      entries_.push_back(gram.entries[item * gram.size() + other]);
    }
    start.variances.push_back(gram.entries[item * gram.size() + item]);
    start.covariances.push_back(gram.target[item]);
  }
  start.row.resize(gram.size());
  levels_.assign(slots.size() + 1, start);
}

void Elimination::Place(Path path) {
  const size_t size = gram_.size();
  const uint32_t own = positions_[path.back()];
  const size_t first = ascends_ ? own + 1 : 0;
  const Level& before = levels_[path.size() - 1];
  Level& level = levels_[path.size()];
  level.pivot = Pivot(before, own);
  level.determinant = before.determinant * level.pivot;

  double* __restrict row = level.row.data();
  std::copy(entries_.begin() + own * size + first, entries_.begin() + (own + 1) * size,
            row + first);
  for (size_t depth = 1; depth < path.size(); ++depth) {
    const double* earlier = levels_[depth].row.data();
    const double factor = earlier[own] / levels_[depth].pivot;
    for (size_t at = first; at < size; ++at) row[at] -= factor * earlier[at];
  }
  const double inverse = 1 / level.pivot;
  const double slope = before.covariances[own] * inverse;
  level.residual = before.residual - slope * before.covariances[own];
  for (size_t at = first; at < size; ++at) {
    level.variances[at] = before.variances[at] - row[at] * row[at] * inverse;
    level.covariances[at] = before.covariances[at] - row[at] * slope;
  }
}

void EliminateExactly(std::vector<std::vector<BigInt>>& matrix, size_t pivot,
                      const BigInt& previous) {
  for (size_t i = pivot + 1; i < matrix.size(); ++i) {
    for (size_t j = pivot + 1; j < matrix.size(); ++j) {
      matrix[i][j] = matrix[i][j] * matrix[pivot][pivot] - matrix[i][pivot] * matrix[pivot][j];
      mpz_divexact(matrix[i][j].get_mpz_t(), matrix[i][j].get_mpz_t(), previous.get_mpz_t());
    }
  }
}

BigInt ScaleToIntegers(absl::Span<const Number> numbers, std::vector<BigInt>& integers) {
  BigInt scale = 1;
  for (const Number& number : numbers) scale = lcm(scale, number->get_den());
  for (const Number& number : numbers) {
    integers.emplace_back(number->get_num() * (scale / number->get_den()));
  }
  return scale;
}

}  // namespace crossjoin::score
