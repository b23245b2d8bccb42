// What is known of the doubles that stand in for an exact value, in lanes and in bounds.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_ESTIMATE_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_ESTIMATE_H_

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/score/formula/number.h"
#include "kernels/score/formula/op.h"

namespace crossjoin::score {

inline constexpr double kEndless = std::numeric_limits<double>::infinity();
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kRounding = 0x1p-50;  // covers the few roundings of one operation
inline constexpr double kUnderflow = 1e-300;
inline constexpr double kMostWhole = 0x1p52;  // sums of smaller integers are exact

// Holds a value in every row in which it has one.
struct Interval {
  double low = -kEndless;
  double high = kEndless;

  double greatest() const { return std::max(-low, high); }  // of the magnitudes
  double least() const { return std::max({low, -high, 0.0}); }
  int sign() const { return low >= 0 ? 1 : high <= 0 ? -1 : 0; }
  Interval Hull(Interval other) const {
    return {std::min(low, other.low), std::max(high, other.high)};
  }
  Interval Scaled(double by) const {
    return by < 0 ? Interval{high * by, low * by} : Interval{low * by, high * by};
  }

  // An end that is a NaN gives way to an infinity.
  Interval Widened(double relative, double absolute) const {
    const double below = low - relative * std::abs(low) - absolute;
    const double above = high + relative * std::abs(high) + absolute;
    return {below < kEndless ? below : -kEndless, above > -kEndless ? above : kEndless};
  }
};

// Interval arithmetic, without regard to rounding. `same` says that a and b are one value.
Interval Apply(Op op, Interval a, Interval b, Interval c = {}, bool same = false);

// Which ends of an interval can prune. A measure need not work out the other.
struct Sides {
  bool low = false;
  bool high = false;
};

// A lane that is a NaN says nothing, and the exact path must decide. Any other satisfies
//
//   |lane - value / unit|  <=  relative * |value / unit| + absolute
//
// Where both errors are zero, the lanes are integers, and so decide ties too.
struct Estimate {
  Rational unit = 1;
  double size = 0;  // no lane is larger, and nor is any part of its sum
  double relative = 0;
  double absolute = 0;  // infinite if the lanes are worthless
  Interval range{};     // over all rows

  bool exact() const { return relative == 0 && absolute == 0; }

  // A lane below this is of a value below `value`; or, if `strictly`, of one that is not above it.
  // The unit is positive.
  double Threshold(const Rational& value, bool strictly = false) const;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_ESTIMATE_H_
