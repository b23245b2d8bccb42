#include "kernels/optimize/classify/planes/whitened.h"

#include <cmath>
#include <limits>

namespace crossjoin::classify {
namespace {

Columns OrthonormalizerOfAll(const Columns& vectors, double tolerance) {
  Columns basis = vectors.transpose();
  Columns transform = Columns::Zero(vectors.rows(), vectors.rows());
  Eigen::Index kept = 0;
  for (Eigen::Index c = 0; c < vectors.rows(); ++c) {
    Direction rest = basis.col(c);
    Direction recipe = Direction::Unit(vectors.rows(), c);
    const double size = rest.stableNorm();
    for (int pass = 0; pass < 2; ++pass) {  // the second takes out what rounding left
      const Direction shares = basis.leftCols(kept).transpose() * rest;
      rest -= basis.leftCols(kept) * shares;
      recipe -= transform.leftCols(kept) * shares;
    }
    const double length = rest.stableNorm();
    if (length <= tolerance * size || length < 1e-140) continue;
    basis.col(kept) = rest / length;
    transform.col(kept++) = recipe / length;
  }
  return transform.leftCols(kept);
}

}  // namespace

Columns Orthonormalizer(const Columns& vectors, double tolerance) {
  const Eigen::Index stride = vectors.cols() / std::max<Eigen::Index>(1000, 4 * vectors.rows());
  if (stride > 1) {
    Columns transform =
        OrthonormalizerOfAll(vectors(Eigen::all, Eigen::seq(0, vectors.cols() - 1, stride)), 1e-4);
    if (transform.cols() == vectors.rows()) return transform;
  }
  return OrthonormalizerOfAll(vectors, tolerance);
}

Whitened::Whitened(const TrainingSet& set, const std::vector<Demand>& demands) {
  Columns near(set.points[0].size(), demands.size());
  for (Eigen::Index i = 0; i < near.cols(); ++i) {
    geometry::Approximate(set.points[demands[i].row], near.col(i).data());
    near.col(i) *= (demands[i].above ? 1 : -1) / near.col(i).norm();
  }
  transform_ = Orthonormalizer(near, 1e-9);
  vectors_ = transform_.transpose() * near;
  const double rounding =
      static_cast<double>(near.rows() + 8) * std::numeric_limits<double>::epsilon();
  const double slack = rounding * transform_.norm();
  for (auto vector : vectors_.colwise()) {
    const double length = std::max(vector.norm(), slack);
    vector /= length;
    error_ = std::max(error_, slack / length + rounding);
  }
}

std::vector<uint32_t> Whitened::Wrong(const Direction& direction) const {
  const Direction margins = vectors_.transpose() * direction.normalized();
  std::vector<uint32_t> wrong;
  for (uint32_t point = 0; point < size(); ++point) {
    if (!(margins[point] > margin())) wrong.push_back(point);
  }
  return wrong;
}

geometry::Vector Whitened::Exact(const Direction& direction) const {
  geometry::Vector exact;
  for (const double entry : Direction((transform_ * direction).normalized())) {
    exact.emplace_back(std::ldexp(entry, 500));
  }
  return exact;
}

}  // namespace crossjoin::classify
