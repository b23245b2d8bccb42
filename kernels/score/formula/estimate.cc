#include "kernels/score/formula/estimate.h"

namespace crossjoin::score {
namespace {

Interval Product(Interval a, Interval b) {
  const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
  const auto [low, high] = std::minmax(
      {times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
  return {low, high};
}

Interval Quotient(Interval a, Interval b) {
  if (b.low == 0 && b.high > 0) return Product(a, {1 / b.high, kEndless});
  if (b.low <= 0 && b.high >= 0) return {};
  if (std::isinf(b.greatest())) return Product(a, {1 / b.high, 1 / b.low});
  const auto [low, high] =
      std::minmax({a.low / b.low, a.low / b.high, a.high / b.low, a.high / b.high});
  return {low, high};
}

Interval Truth(bool certain, bool possible) { return {certain ? 1.0 : 0.0, possible ? 1.0 : 0.0}; }

}  // namespace

Interval Apply(Op op, Interval a, Interval b, Interval c, bool same) {
  const Interval positive{std::max(a.low, 0.0), std::max(a.high, 0.0)};
  switch (op) {
    case Op::kAdd:
      return {a.low + b.low, a.high + b.high};
    case Op::kMultiply:
      return same ? Interval{a.least() * a.least(), a.greatest() * a.greatest()} : Product(a, b);
    case Op::kDivide:
    case Op::kFloorDivide:
      return Quotient(a, b);  // for the caller to widen, and then round down
    case Op::kMin:
      return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case Op::kMax:
      return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case Op::kLess:
      return Truth(a.high < b.low, a.low < b.high);
    case Op::kLessEqual:
      return Truth(a.high <= b.low, a.low <= b.high);
    case Op::kEqual:
      return Truth(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high);
    case Op::kIf:
      return c.low > 0 ? a : c.high < 1 ? b : a.Hull(b);
    case Op::kAbs:
      return {a.least(), a.greatest()};
    case Op::kSqrt:
      return {std::sqrt(positive.low), std::sqrt(positive.high)};
    case Op::kLog:
      return Interval{std::log(positive.low), std::log(positive.high)}.Widened(0, kRounding);
    case Op::kExp:
      return {std::exp(a.low), std::exp(a.high)};
    default:
      return a.low < 0
                 ? Interval{}
                 : Apply(Op::kExp, Product(b, Apply(Op::kLog, a, a)).Widened(4 * kRounding, 0), {});
  }
}

double Estimate::Threshold(const Rational& value, bool strictly) const {
  const Rational lanes = value / unit;
  if (exact()) return ToDouble(strictly ? BigInt(Floor(lanes) + 1) : Ceiling(lanes));
  const double nearest = ToDouble(lanes);
  return Interval{nearest, nearest}.Widened(relative + kRounding, absolute + kUnderflow).low;
}

}  // namespace crossjoin::score
