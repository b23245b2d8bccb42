#include "kernels/optimize/classify/planes/local_fit.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <random>

#include "kernels/optimize/classify/planes/nearest_point.h"

namespace crossjoin::classify {
namespace {

// Of a margin m. They need only square roots, which every machine rounds alike.
enum class Loss : uint8_t {
  kSoftHinge,  // (sqrt(m^2 + 1) - m) / 2, which is convex
  kSigmoid,    // (1 - m / sqrt(m^2 + 1)) / 2
};

class LocalFit {
 public:
  LocalFit(const Whitened& points, absl::Span<const uint64_t> weights, FitEffort effort,
           const StopCheck& stop)
      : vectors_(points.vectors()),
        margin_(points.margin()),
        weights_(points.size()),
        effort_(effort),
        stop_(stop),
        random_(effort.seed),
        best_(Direction::Unit(points.rank(), 0)) {
    std::copy(weights.begin(), weights.end(), weights_.begin());
  }

  Direction Run() {
    Eigen::ArrayXd shares = weights_;
    for (double& share : shares) {
      share *= effort_.seed == 0 ? 1 : static_cast<double>(random_() % 4 == 0);
    }
    Direction direction = Direction::Zero(vectors_.rows());
    Minimize(Loss::kSoftHinge, shares, 1e-7, 0.15, direction);
    if (effort_.seed == 0 && least_errors_ > 0) TrySeparating();
    // Graduated non-convexity: with less penalty the direction grows, and the sigmoid sharpens.
    constexpr int kStages = 8;
    for (int stage = 0; stage < kStages && MayGoOn(0.6); ++stage) {
      Minimize(Loss::kSigmoid, weights_, std::ldexp(1e-4, -2 * stage),
               0.15 + 0.45 * (stage + 1) / kStages, direction);
    }
    Wander();
    return best_;
  }

 private:
  bool MayGoOn(double share) const {
    return least_errors_ > 0 &&
           static_cast<double>(work_) < share * static_cast<double>(effort_.work) && !stop_();
  }

  Eigen::ArrayXd MarginsOf(const Direction& direction) {
    work_ += vectors_.cols() * (2 + vectors_.rows() / 3);
    return vectors_.transpose() * direction;
  }

  double Note(const Direction& direction, const Eigen::ArrayXd& margins) {
    const double errors = (margins > 1.01 * margin_ * direction.norm()).select(0, weights_).sum();
    if (errors < least_errors_ && direction.norm() > 0) {
      least_errors_ = errors;
      best_ = direction.normalized();
    }
    return errors;
  }

  void TrySeparating() {
    std::vector<uint32_t> members;
    for (uint32_t point = 0; point < weights_.size(); ++point) {
      if (weights_[point] > 0) members.push_back(point);
    }
    if (members.empty()) return;
    const NearestPoint nearest = NearestPoint::Of(vectors_, members, stop_);
    if (!nearest.is_origin) Note(nearest.direction, MarginsOf(nearest.direction));
  }

  // The mean loss, plus `penalty` times the square of the length.
  double Evaluate(Loss loss, const Eigen::ArrayXd& shares, double penalty,
                  const Direction& direction, Direction& gradient) {
    const Eigen::ArrayXd margins = MarginsOf(direction);
    Note(direction, margins);
    work_ += vectors_.cols() * (6 + vectors_.rows() / 3);
    const Eigen::ArrayXd inverse = (margins.square() + 1).sqrt().inverse();
    const bool hinge = loss == Loss::kSoftHinge;
    const Eigen::ArrayXd slopes =
        hinge ? Eigen::ArrayXd(margins * inverse - 1) : Eigen::ArrayXd(-inverse.cube());
    const double total = hinge ? (shares * (inverse.inverse() - margins)).sum()
                               : (shares * (1 - margins * inverse)).sum();
    const double scale = 0.5 / std::max(shares.sum(), 1.0);
    gradient = scale * (vectors_ * (shares * slopes).matrix()) + 2 * penalty * direction;
    return scale * total + penalty * direction.squaredNorm();
  }

  struct Curvature {
    Direction move;
    Direction change;  // of the gradient
  };

  // The two-loop recursion of L-BFGS.
  Direction NewtonStep(const std::deque<Curvature>& history, const Direction& gradient) const {
    Direction step = -gradient;
    std::vector<double> shares(history.size());
    for (size_t i = history.size(); i-- > 0;) {
      shares[i] = history[i].move.dot(step) / history[i].move.dot(history[i].change);
      step -= shares[i] * history[i].change;
    }
    step *= history.empty() ? 4.0 * static_cast<double>(vectors_.rows())
                            : history.back().move.dot(history.back().change) /
                                  history.back().change.squaredNorm();
    for (size_t i = 0; i < history.size(); ++i) {
      step += (shares[i] - history[i].change.dot(step) / history[i].move.dot(history[i].change)) *
              history[i].move;
    }
    return step;
  }

  // Until it settles, or this share of the work is done.
  void Minimize(Loss loss, const Eigen::ArrayXd& shares, double penalty, double share,
                Direction& direction) {
    const int least_steps = loss == Loss::kSoftHinge ? 12 : 2;
    std::deque<Curvature> history;
    Direction gradient;
    Direction next_gradient;
    double value = Evaluate(loss, shares, penalty, direction, gradient);
    for (int steps = 0; steps < 200 && (steps < least_steps || MayGoOn(share)); ++steps) {
      Direction step = NewtonStep(history, gradient);
      double next = 0;
      for (int tries = 0;; ++tries, step /= 4) {  // Armijo's rule
        if (tries == 10) return;
        next = Evaluate(loss, shares, penalty, direction + step, next_gradient);
        if (next <= value + 1e-4 * gradient.dot(step)) break;
      }
      direction += step;
      if (std::exchange(value, next) - next <= 1e-7 * next) return;
      if (step.dot(next_gradient - gradient) > 0) {
        history.push_back({step, next_gradient - gradient});
      }
      if (history.size() > 10) history.pop_front();
      gradient = next_gradient;
    }
  }

  // Moves along random lines, each time to the place with the fewest errors. Only the vectors near
  // the boundary take part, and the move ends before it could change any other.
  void Wander() {
    constexpr int kMoves = 64;
    std::vector<uint32_t> order(vectors_.cols());
    std::iota(order.begin(), order.end(), 0);
    Direction direction = best_;
    for (int idle = 0; idle < 24 + 4 * vectors_.rows() && MayGoOn(1); ++idle) {
      const Eigen::ArrayXd margins = MarginsOf(direction);
      const double before = least_errors_;
      if (Note(direction, margins) > least_errors_) direction = best_;
      if (least_errors_ < before) idle = 0;
      const auto count = static_cast<ptrdiff_t>(
          std::min<size_t>(order.size(), (32 + 4 * vectors_.rows()) << random_() % 4));
      std::partial_sort(
          order.begin(), order.begin() + count, order.end(), [&](uint32_t a, uint32_t b) {
            return std::pair(std::abs(margins[a]), a) < std::pair(std::abs(margins[b]), b);
          });
      const std::vector<uint32_t> near(order.begin(), order.begin() + count);
      const Columns vectors = vectors_(Eigen::all, near);
      const Eigen::ArrayXd weights = weights_(near);
      const double reach = count == vectors_.cols() ? 2 : std::abs(margins[near.back()]);
      for (int move = 0; move < kMoves; ++move) SearchLine(vectors, weights, reach, direction);
      work_ += 4 * order.size() + kMoves * (300 + count * (30 + vectors_.rows() / 2));
    }
    Note(direction, MarginsOf(direction));
  }

  void SearchLine(const Columns& vectors, const Eigen::ArrayXd& weights, double reach,
                  Direction& direction) {
    Direction line(vectors.rows());
    for (double& entry : line) entry = static_cast<double>(random_() % 2001) - 1000;
    line.normalize();
    const Direction margins = vectors.transpose() * direction;
    const Direction rates = vectors.transpose() * line;
    std::vector<std::pair<double, double>> crossings = {{-reach, 0},
                                                        {reach, 0}};  // the place, and the gain
    for (Eigen::Index i = 0; i < vectors.cols(); ++i) {
      if (std::abs(margins[i]) < reach * std::abs(rates[i])) {
        crossings.emplace_back(-margins[i] / rates[i], std::copysign(weights[i], rates[i]));
      }
    }
    std::sort(crossings.begin(), crossings.end());
    double gain = 0;
    std::pair<double, double> best = {-kInfinity, 0};  // of equal gains, the widest gap
    double place = 0;
    for (size_t at = 0; at + 1 < crossings.size(); ++at) {
      const std::pair here(gain += crossings[at].second,
                           crossings[at + 1].first - crossings[at].first);
      if (here <= best || here.second < 16 * margin_) continue;
      best = here;
      place = crossings[at].first + here.second * static_cast<double>(2 + random_() % 5) / 8;
    }
    direction = (direction + place * line).normalized();
  }

  const Columns& vectors_;
  const double margin_;
  Eigen::ArrayXd weights_;
  const FitEffort effort_;
  const StopCheck& stop_;
  std::mt19937 random_;
  Direction best_;
  double least_errors_ = kInfinity;
  uint64_t work_ = 0;
};

}  // namespace

Tope TopeOf(const Whitened& points, absl::Span<const uint64_t> weights,
            const Direction& direction) {
  Tope tope{0, points.Wrong(direction)};
  for (const uint32_t point : tope.negatives) tope.loss += weights[point];
  return tope;
}

Tope FitLocally(const Whitened& points, absl::Span<const uint64_t> weights, FitEffort effort,
                const StopCheck& stop) {
  return TopeOf(points, weights, LocalFit(points, weights, effort, stop).Run());
}

}  // namespace crossjoin::classify
