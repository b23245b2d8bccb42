// Lawson and Hanson's least-distance programming: the non-negative least squares
//
//   minimise | sum of w_i (v_i, 1) - (0, 1) |  over w >= 0
//
// by an active set, whose QR factors Givens rotations keep up to date.
#include "kernels/optimize/classify/planes/nearest_point.h"

#include <Eigen/Jacobi>
#include <algorithm>
#include <optional>

namespace crossjoin::classify {
namespace {

class ActiveSet {
 public:
  explicit ActiveSet(const Columns& vectors)
      : vectors_(vectors),
        rows_(vectors.rows() + 1),
        q_(Columns::Identity(rows_, rows_)),
        r_(Columns::Zero(rows_, rows_)),
        weights_(rows_) {}

  uint64_t work() const { return work_; }

  // As a projection, so that it is accurate however short it is.
  Direction Residual() const {
    return q_.rightCols(rows_ - size()) * q_.row(rows_ - 1).tail(rows_ - size()).transpose();
  }

  // Adds a vector, and drops those whose weights then fall to zero. Returns whether it stayed.
  bool Add(uint32_t member) {
    r_.col(size()) =
        q_.topRows(rows_ - 1).transpose() * vectors_.col(member) + q_.row(rows_ - 1).transpose();
    for (Eigen::Index row = rows_ - 1; row > size(); --row) Rotate(row, size());
    weights_[size()] = 0;
    members_.push_back(member);
    while (size() > 0) {
      work_ += 200 + 2 * rows_ * rows_;
      const Direction wanted = r_.topLeftCorner(size(), size())
                                   .triangularView<Eigen::Upper>()
                                   .solve(q_.row(rows_ - 1).head(size()).transpose());
      if (!wanted.allFinite()) return false;
      double step = 1;
      std::optional<Eigen::Index> blocking;
      for (Eigen::Index at = 0; at < size(); ++at) {
        const double reach =
            wanted[at] > 0 ? 2 : weights_[at] / (weights_[at] - wanted[at] + 1e-300);
        if (reach > step) continue;
        step = reach;
        blocking = at;
      }
      weights_.head(size()) += step * (wanted - weights_.head(size()));
      if (!blocking.has_value()) break;
      Drop(*blocking);
    }
    return size() > 0 && members_.back() == member;
  }

  // Without the weights that are rounding noise.
  std::vector<uint32_t> Support() const {
    std::vector<uint32_t> support;
    for (Eigen::Index at = 0; at < size(); ++at) {
      if (weights_[at] > 1e-12) support.push_back(members_[at]);
    }
    return support;
  }

 private:
  Eigen::Index size() const { return std::ssize(members_); }

  // Clears an entry of R into the row above it.
  void Rotate(Eigen::Index row, Eigen::Index column) {
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(r_(row - 1, column), r_(row, column));
    r_.middleCols(column, std::max<Eigen::Index>(1, size() - column))
        .applyOnTheLeft(row - 1, row, rotation.adjoint());
    q_.applyOnTheRight(row - 1, row, rotation);
  }

  void Drop(Eigen::Index position) {
    members_.erase(members_.begin() + position);
    for (Eigen::Index at = position; at < size(); ++at) {
      r_.col(at) = r_.col(at + 1);
      weights_[at] = weights_[at + 1];
    }
    for (Eigen::Index at = position; at < size(); ++at) Rotate(at + 1, at);
  }

  const Columns& vectors_;
  const Eigen::Index rows_;
  Columns q_;
  Columns r_;
  Direction weights_;
  std::vector<uint32_t> members_;
  uint64_t work_ = 0;
};

}  // namespace

NearestPoint NearestPoint::Of(const Columns& vectors, absl::Span<const uint32_t> members,
                              const StopCheck& stop) {
  const Eigen::Index rank = vectors.rows();
  const size_t batch = 64 + 2 * rank;
  ActiveSet active(vectors);
  NearestPoint found;
  size_t cursor = 0;
  std::optional<uint32_t> entering = members[0];
  for (Eigen::Index step = 0; entering.has_value() && step < 200 * (rank + 4); ++step) {
    const bool stayed = active.Add(*std::exchange(entering, std::nullopt));
    const Direction residual = active.Residual();
    found.direction = -residual.head(rank);
    found.is_origin = residual.norm() < 1e-11;
    if (found.is_origin || !stayed || (step % 16 == 15 && stop())) break;
    // Partial pricing: the worst vector of the next batch that has a bad one.
    double least = residual[rank] - std::max(1e-3 * residual[rank], 1e-14 * residual.norm());
    for (size_t seen = 0; seen < members.size() && (seen % batch != 0 || !entering.has_value());
         ++seen) {
      cursor = cursor + 1 == members.size() ? 0 : cursor + 1;
      found.work += 4 + rank / 2;
      if (const double margin = vectors.col(members[cursor]).dot(found.direction); margin < least) {
        least = margin;
        entering = members[cursor];
      }
    }
  }
  found.support = active.Support();
  found.work += active.work();
  return found;
}

}  // namespace crossjoin::classify
