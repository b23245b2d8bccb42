#include "kernels/score/formula/plan.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace crossjoin::score {
namespace {

constexpr double kLargestLane = 1e280;
constexpr double kLargestExponent = 600;

class Planner {
 public:
  // A value is its unit times the lanes of its slot.
  struct Value {
    Plan::Slot slot;
    Rational unit = 1;
    std::optional<Number> constant{};
  };

  explicit Planner(std::vector<Plan::Step>& steps) : steps_(steps) {
    for (const double constant : {0.0, 1.0, kUnknown}) {
      const double known = constant == 1 ? 1 : 0;
      steps_.push_back({.op = Op::kConstant,
                        .constant = constant,
                        .estimate = {1, known, 0, 0, {known, known}}});
    }
  }

  static Value Constant(const Number& number) {
    if (!number.has_value() || *number == 0) return {number ? kZero : kNoValue, 1, number};
    return {kOne, *number, number};
  }

  Value Input(uint32_t number, const Estimate& estimate) {
    steps_.push_back({.op = Op::kInput, .input = number, .estimate = estimate});
    return {static_cast<Plan::Slot>(steps_.size() - 1), estimate.unit};
  }

  Value Add(Op op, const Value& a, const Value& b, const Value& c) {
    if (a.constant && b.constant && c.constant) {
      return Constant(Apply(op, *a.constant, *b.constant, *c.constant));
    }
    if (op == Op::kIf && c.constant) return c.slot == kOne ? a : c.slot == kZero ? b : c;
    if (op == Op::kDivide && b.slot == kOne) return {a.slot, a.unit / b.unit};
    if (op == Op::kMultiply && (a.slot == kOne || b.slot == kOne)) {
      return {a.slot == kOne ? b.slot : a.slot, a.unit * b.unit};
    }
    if (op == Op::kMultiply) return Multiply(a, b);
    if (op == Op::kDivide) return Divide(a, b);
    if (op == Op::kFloorDivide) return FloorDivide(a, b);
    if (op == Op::kPower) return Power(a, b);
    if (op > Op::kAbs) return Function(op, a);
    return op == Op::kAdd && a.slot == kOne ? Aligned(op, b, a, c) : Aligned(op, a, b, c);
  }

  // Says which ends of each input matter, from those of the outputs.
  void SpreadSides() {
    for (size_t at = steps_.size(); at-- > 0;) {
      const Plan::Step& step = steps_[at];
      if (step.op <= Op::kInput) continue;
      const int sign_a = Sign(step.a);
      const int sign_b = Sign(step.b);
      std::pair<int, int> slopes = {1, 1};  // whether the result rises with each; 0 if unknown
      if (step.op == Op::kMultiply) slopes = {sign_b, sign_a};
      if (step.op == Op::kDivide || step.op == Op::kFloorDivide) {
        slopes = {sign_b, -sign_a * sign_b * sign_b};
      }
      if (step.op == Op::kLess || step.op == Op::kLessEqual) slopes = {-1, 1};
      if (step.op == Op::kEqual || step.op == Op::kPower) slopes = {0, 0};
      if (step.op == Op::kAbs) slopes = {sign_a, sign_a};
      Want(step.a, slopes.first, step.sides);
      Want(step.b, slopes.second, step.sides);
      if (step.op == Op::kIf) Want(step.condition, step.b.slot == kZero ? sign_a : 0, step.sides);
    }
  }

  void Want(Plan::Use use, int slope, Sides of_result) {
    Sides& sides = steps_[use.slot].sides;
    if (slope * use.scale >= 0) sides = {sides.low || of_result.low, sides.high || of_result.high};
    if (slope * use.scale <= 0) sides = {sides.low || of_result.high, sides.high || of_result.low};
  }

 private:
  static constexpr Plan::Slot kZero = 0;
  static constexpr Plan::Slot kOne = 1;
  static constexpr Plan::Slot kNoValue = 2;

  // An operand as a step reads it.
  struct Read : Estimate {
    Plan::Use use;
  };

  int Sign(Plan::Use use) const { return steps_[use.slot].estimate.range.Scaled(use.scale).sign(); }

  Read In(const Rational& unit, const Value& value) const {
    const Rational ratio =
        value.slot == kZero || value.slot == kNoValue ? Rational(1) : value.unit / unit;
    const double scale = ToDouble(ratio);
    const Estimate& own = steps_[value.slot].estimate;
    if (!std::isnormal(scale)) return {{unit, kEndless, 0, kEndless}, {value.slot, kUnknown}};
    const double size = own.size * std::abs(scale);
    const bool rounds =
        abs(ratio) != 1 && (!own.exact() || ratio.get_den() != 1 || size >= kMostWhole);
    return {{unit, size, own.relative + (rounds ? kRounding : 0),
             own.absolute * std::abs(scale) +
                 (rounds && std::abs(scale) * std::max(own.range.least(), own.exact() ? 1.0 : 0.0) <
                                1e-280
                      ? kUnderflow
                      : 0),
             own.range.Scaled(scale).Widened(rounds ? kRounding : 0, 0)},
            {value.slot, scale}};
  }

  Value Emit(Plan::Step step, const Rational& unit) {
    std::vector<Interval>& ranges = ranges_;
    while (ranges.size() < steps_.size()) ranges.push_back(steps_[ranges.size()].estimate.range);
    Estimate& own = step.estimate;
    own.range = Plan::Bound(step, ranges);
    if (!step.shifts) {
      own.size = std::min(own.size, own.range.greatest() * (1 + own.relative) + own.absolute);
    }
    if (!(own.size < kLargestLane && own.relative < 1e-3 && own.absolute < kEndless)) {
      own.absolute = kEndless;
    }
    steps_.push_back(std::move(step));
    return {static_cast<Plan::Slot>(steps_.size() - 1), unit};
  }

  // Operations that need both operands in one unit.
  Value Aligned(Op op, const Value& a, const Value& b, const Value& c) {
    Rational unit =
        CommonUnit(a.slot == kZero ? b.unit : a.unit, b.slot == kZero ? a.unit : b.unit);
    const bool adds_constant = op == Op::kAdd && b.slot == kOne;
    if (adds_constant && unit == abs(a.unit)) unit = a.unit;
    Read x = In(unit, a);
    Read y = In(unit, b);
    const bool exact = x.exact() && y.exact() && x.size + y.size < kMostWhole;
    if (!exact) {
      unit = adds_constant ? a.unit : 1;
      x = In(unit, a);
      y = In(unit, b);
    }
    Plan::Step step{.op = op, .a = x.use, .b = y.use, .condition = In(1, c).use, .rounds = !exact};
    Estimate& own = step.estimate;
    own = {1, std::max(x.size, y.size), exact ? 0 : std::max(x.relative, y.relative) + kRounding,
           x.absolute + y.absolute};
    if (op == Op::kAdd) {
      step.shifts = b.slot == kOne && x.use.scale == 1;
      own.size = x.size + y.size;
      if (step.shifts || x.range.sign() * y.range.sign() <= 0) {  // they may cancel
        own.absolute += std::exchange(own.relative, 0) * own.size;
      }
    } else if (op >= Op::kLess && op <= Op::kEqual) {
      if (!exact) step.margin = {2 * own.relative, 2 * own.absolute};
      own = {1, 1};
      unit = 1;
    }
    return Emit(std::move(step), unit);
  }

  Value Multiply(const Value& a, const Value& b) {
    Read x = In(a.unit, a);
    Read y = In(b.unit, b);
    if (x.exact() && y.exact() && x.size * y.size < kMostWhole) {
      return Emit({.op = Op::kMultiply, .a = x.use, .b = y.use, .estimate = {1, x.size * y.size}},
                  a.unit * b.unit);
    }
    x = In(1, a);
    y = In(1, b);
    const double absolute =
        2 * (x.absolute * y.size + y.absolute * x.size + x.absolute * y.absolute);
    return Emit({.op = Op::kMultiply,
                 .a = x.use,
                 .b = y.use,
                 .rounds = true,
                 .estimate = {1, x.size * y.size, 1.01 * (x.relative + y.relative) + kRounding,
                              absolute + kUnderflow}},
                1);
  }

  // Near zero an absolute error is too large a share, so lanes there are put in doubt. Returns the
  // least magnitude of the rest, whose error is then only relative.
  static double KeepFromZero(Read& operand, Margin& margin) {
    margin.absolute = std::max({operand.absolute * 0x1p20, operand.size * 0x1p-60, kUnderflow});
    const double least = std::max(margin.absolute / 2, operand.range.least());
    operand.relative += operand.absolute / least;
    return least;
  }

  Value Divide(const Value& a, const Value& b) {
    const Read x = In(1, a);
    Read y = In(1, b);
    Plan::Step step{.op = Op::kDivide, .a = x.use, .b = y.use, .rounds = true};
    double least = KeepFromZero(y, step.margin);
    if (steps_[b.slot].estimate.exact()) {
      least = std::max(least, std::abs(y.use.scale));
    } else if (least < y.size * 0x1p-24) {  // a huge quotient would spoil the error of later sums
      step.margin.absolute = least = y.size * 0x1p-24;
    }
    step.estimate = {1, 1.01 * x.size / least, 1.01 * (x.relative + y.relative) + kRounding,
                     2 * x.absolute / least + kUnderflow};
    return Emit(std::move(step), 1);
  }

  // The quotient of two integers below 2^52 cannot be rounded up to a whole number.
  Value FloorDivide(const Value& a, const Value& b) {
    const Rational unit = CommonUnit(a.unit, b.unit);
    Read x = In(unit, a);
    Read y = In(unit, b);
    Plan::Step step{.op = Op::kFloorDivide, .rounds = !x.exact() || !y.exact()};
    if (step.rounds) {
      x = In(1, Add(Op::kDivide, a, b, a));
      y = In(1, Constant(1));
      step.margin = {2 * x.relative + kRounding, 2 * x.absolute};
    }
    step.a = x.use;
    step.b = y.use;
    step.estimate = {1,
                     std::min(x.size + 1, kMostWhole)};  // a larger one is whole, and so in doubt
    return Emit(std::move(step), 1);
  }

  Value Function(Op op, const Value& a) {
    Read x = In(1, a);
    Plan::Step step{.op = op, .a = x.use, .b = x.use, .rounds = true};
    if (op == Op::kExp) {
      step.margin.absolute = kLargestExponent;
      step.estimate = {1, std::exp(kLargestExponent),
                       2 * (x.absolute + x.relative * std::min(x.size, 750.0)) + kRounding,
                       kUnderflow};
    } else {
      KeepFromZero(x, step.margin);
      if (op == Op::kSqrt && steps_[a.slot].estimate.exact() && x.absolute == 0) {
        step.margin.absolute = -kUnderflow;
      }
      step.estimate = op == Op::kSqrt
                          ? Estimate{1, std::sqrt(x.size), x.relative + kRounding}
                          : Estimate{1, 750, 2 * kRounding,
                                     x.relative < 1e-3 ? 2 * x.relative + kRounding : kEndless};
    }
    return Emit(std::move(step), 1);
  }

  // Its lanes are those of exp(b log a). Its interval must also allow for a base that is negative.
  Value Power(const Value& a, const Value& b) {
    const Value lanes = Function(Op::kExp, Add(Op::kMultiply, Function(Op::kLog, a), b, b));
    return Emit({.op = Op::kPower,
                 .a = In(1, a).use,
                 .b = In(1, b).use,
                 .condition = {lanes.slot},
                 .rounds = true,
                 .estimate = steps_[lanes.slot].estimate},
                1);
  }

  std::vector<Plan::Step>& steps_;
  std::vector<Interval> ranges_;
};

}  // namespace

Plan Plan::Of(const Program& program, absl::Span<const Ref> roots, absl::Span<const Sides> sides,
              absl::FunctionRef<Input(uint32_t)> inputs) {
  Plan plan;
  Planner planner(plan.steps);
  std::vector<Planner::Value> values(program.size());
  for (const Ref at : program.Needed(roots)) {
    const Instruction& each = program[at];
    if (each.op > Op::kInput) {
      values[at] = planner.Add(each.op, values[each.a], values[each.b], values[each.c]);
      continue;
    }
    const Input input = each.op == Op::kInput ? inputs(each.a) : Input(each.constant);
    const auto* estimate = std::get_if<Estimate>(&input);
    values[at] = estimate != nullptr ? planner.Input(each.a, *estimate)
                                     : Planner::Constant(std::get<Number>(input));
  }
  for (size_t root = 0; root < roots.size(); ++root) {
    const Planner::Value& value = values[roots[root]];
    Output& output = plan.outputs.emplace_back(
        Output{{value.slot, value.unit < 0 ? -1.0 : 1.0}, plan.steps[value.slot].estimate});
    output.estimate.unit = abs(value.unit);
    output.estimate.range = output.estimate.range.Scaled(output.use.scale);
    planner.Want(output.use, 1, sides[root]);
  }
  planner.SpreadSides();
  return plan;
}

Interval Plan::Bound(const Step& step, absl::Span<const Interval> slots) {
  if (step.op == Op::kConstant) return step.estimate.range;
  // A product that underflows keeps its sign.
  const auto outwards = [](Interval rounded) {
    return Interval{rounded.low - (std::signbit(rounded.low) ? kUnderflow : 0),
                    rounded.high + (std::signbit(rounded.high) ? 0 : kUnderflow)}
        .Widened(kRounding, 0);
  };
  const auto read = [&](Use use) {
    const Interval scaled = slots[use.slot].Scaled(use.scale);
    return step.rounds ? outwards(scaled) : scaled;
  };
  const bool same = step.a.slot == step.b.slot && step.a.scale == step.b.scale;
  Interval result = Apply(step.op, read(step.a), read(step.b),
                          slots[step.condition.slot].Scaled(step.condition.scale), same);
  if (step.op >= Op::kLess && step.op <= Op::kEqual) return result;
  if (step.rounds || step.op == Op::kFloorDivide) result = outwards(result);
  if (step.op == Op::kFloorDivide) result = {std::floor(result.low), std::floor(result.high)};
  return {result.low < kEndless ? result.low : -kEndless,
          result.high > -kEndless ? result.high : kEndless};
}

}  // namespace crossjoin::score
