// Lower bounds on a weighted sum of links between a row's items:
//
//   the sum over places p and q of  weight[p][q] * matrix[the item at p][the item at q]
//
// An upper bound is the lower one of the negated matrix.
#ifndef CROSSJOIN_KERNELS_SCORE_MEASURES_LINK_BOUNDS_H_
#define CROSSJOIN_KERNELS_SCORE_MEASURES_LINK_BOUNDS_H_

#include <cstdint>
#include <memory>

#include "absl/types/span.h"
#include "kernels/score/walk/slots.h"

namespace crossjoin::score {

struct Links {
  double Weight(size_t p, size_t q) const { return weights[p * k + q]; }
  double Entry(uint32_t a, uint32_t b) const { return sign * matrix[size_t{a} * items + b]; }

  // What item a at place p adds with item b at a later place q.
  double Between(size_t p, uint32_t a, size_t q, uint32_t b) const {
    return Weight(p, q) * Entry(a, b) + (Weight(q, p) == 0 ? 0 : Weight(q, p) * Entry(b, a));
  }

  // What an item at a later place adds with itself and with those of the path.
  double With(Path path, size_t place, uint32_t item) const {
    double sum = Weight(place, place) * Entry(item, item);
    for (size_t p = 0; p < path.size(); ++p) sum += Between(p, path[p], place, item);
    return sum;
  }

  // Every pair of places has the same weights; or only neighbours have one, and perhaps the two
  // ends.
  enum class Pattern : uint8_t { kUniform, kChain, kAny };

  Pattern pattern;
  uint32_t k;
  uint32_t items;
  absl::Span<const double> weights;  // [k][k]
  absl::Span<const double> matrix;   // [items][items], and finite
  double sign = 1;
};

// Not thread-safe.
class LinkBound {
 public:
  // The strongest that suits. `slots` outlives it.
  static std::unique_ptr<LinkBound> For(const Links& links, const Slots& slots);

  virtual ~LinkBound() = default;

  // Of the links that are not within the path. It may be off by rounding.
  virtual double Least(Path path, uint32_t next) = 0;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_MEASURES_LINK_BOUNDS_H_
