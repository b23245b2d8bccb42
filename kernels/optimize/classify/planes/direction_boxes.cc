#include "kernels/optimize/classify/planes/direction_boxes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/optimize/classify/planes/local_fit.h"
#include "kernels/optimize/parallel.h"

namespace crossjoin::classify {
namespace {

// One pass, depth first, down to boxes that were halved so many times.
class BoxSearch {
 public:
  BoxSearch(const Whitened& points, absl::Span<const uint64_t> weights, size_t halvings, Tope& best,
            uint64_t most_work, const StopCheck& stop)
      : points_(points),
        weights_(weights),
        best_(best),
        most_work_(most_work),
        stop_(stop),
        slack_(points.rank() * points.error() + 1e-12),
        boxes_(halvings + 1),
        bounds_(points.size(), UINT64_MAX) {}

  uint64_t work() const { return work_; }

  // Nothing if it ran out of work.
  std::optional<Shortlist> Run() {
    for (face_ = 0; face_ < points_.rank(); ++face_) {
      for (const double side : {1.0, -1.0}) {
        Box& whole = boxes_[0][0];
        whole = {};
        for (uint32_t point = 0; point < points_.size(); ++point) {
          const auto vector = points_.vectors().col(point);
          Place(
              {side * vector[face_], vector.lpNorm<1>() - std::abs(vector[face_]) + slack_, point},
              whole);
        }
        centre_ = side * Direction::Unit(points_.rank(), face_);
        if (!Descend(whole, 0)) return std::nullopt;
      }
    }
    Shortlist shortlist{std::min(best_.loss, least_), {}};
    for (uint32_t point = 0; point < points_.size(); ++point) {
      if (bounds_[point] < best_.loss) shortlist.vectors.push_back(point);
    }
    return shortlist;
  }

 private:
  // Over a box, a vector's product is within `radius` of `middle`.
  struct Product {
    double middle;
    double radius;
    uint32_t point;
  };

  struct Box {
    uint64_t errors = 0;
    std::vector<Product> undecided{};
  };

  void Place(const Product& product, Box& box) const {
    if (std::abs(product.middle) <= product.radius) {
      box.undecided.push_back(product);
    } else {
      box.errors += product.middle < 0 ? weights_[product.point] : 0;
    }
  }

  bool Descend(const Box& box, size_t depth) {
    if (box.errors >= best_.loss) return true;
    if (depth + 1 == boxes_.size() || box.undecided.size() < points_.rank()) return Keep(box);
    const size_t turn = depth % (points_.rank() - 1);
    const auto axis = static_cast<Eigen::Index>(turn < face_ ? turn : turn + 1);
    const double shift = std::ldexp(0.5, -static_cast<int>(depth / (points_.rank() - 1)));
    std::array<Box, 2>& halves = boxes_[depth + 1];
    for (Box& half : halves) {
      half.errors = box.errors;
      half.undecided.clear();
    }
    for (const auto [middle, radius, point] : box.undecided) {
      const double change = shift * points_.vectors()(axis, point);
      Place({middle - change, radius - std::abs(change), point}, halves[0]);
      Place({middle + change, radius - std::abs(change), point}, halves[1]);
    }
    work_ += 40 + 12 * box.undecided.size();
    if (work_ > most_work_ || stop_.After(box.undecided.size())) return false;
    const size_t first = halves[1].errors < halves[0].errors ? 1 : 0;
    const double middle = centre_[axis];
    for (const size_t half : {first, 1 - first}) {
      centre_[axis] = half == 0 ? middle - shift : middle + shift;
      if (!Descend(halves[half], depth + 1)) return false;
    }
    centre_[axis] = middle;
    return true;
  }

  bool Keep(const Box& box) {
    least_ = std::min(least_, box.errors);
    uint64_t at_centre = box.errors;
    for (const Product& product : box.undecided) {
      bounds_[product.point] = std::min(bounds_[product.point], box.errors);
      at_centre += product.middle > 4 * points_.margin() ? 0 : weights_[product.point];
    }
    if (at_centre >= best_.loss) return true;
    work_ += uint64_t{points_.size()} * points_.rank();
    if (Tope tope = TopeOf(points_, weights_, centre_); tope.loss < best_.loss) {
      best_ = std::move(tope);
    }
    return true;
  }

  const Whitened& points_;
  const absl::Span<const uint64_t> weights_;
  Tope& best_;
  const uint64_t most_work_;
  SparingStop stop_;
  const double slack_;
  std::vector<std::array<Box, 2>> boxes_;  // the two halves at each depth
  std::vector<uint64_t> bounds_;  // of each vector: the fewest errors of a box that it crosses
  uint64_t least_ = UINT64_MAX;
  uint32_t face_ = 0;
  Direction centre_;
  uint64_t work_ = 0;
};

}  // namespace

Shortlist NarrowDirections(const Whitened& points, const LightestTope& search, Tope& best,
                           uint64_t most_work, const StopCheck& stop) {
  Shortlist shortlist{0, std::vector<uint32_t>(points.size())};
  std::iota(shortlist.vectors.begin(), shortlist.vectors.end(), 0);
  const size_t axes = points.rank() - 1;
  for (size_t halvings = 2 * axes; halvings <= 24 * axes && shortlist.bound < best.loss;
       halvings += axes) {
    const double worth =
        std::min(static_cast<double>(most_work), search.Work(shortlist.vectors.size()) / 2);
    BoxSearch boxes(points, search.weights(), halvings, best, static_cast<uint64_t>(worth), stop);
    std::optional<Shortlist> narrower = boxes.Run();
    if (!narrower.has_value()) break;
    shortlist = *std::move(narrower);
    most_work -= std::min(most_work, boxes.work());
  }
  return shortlist;
}

}  // namespace crossjoin::classify
