#include "kernels/score/formula/program.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace crossjoin::score {
namespace {

// A longer fraction is rounded, so that no tower of powers can fill the memory.
constexpr size_t kMostBits = 1 << 16;

size_t LengthOf(const Rational& value) {
  return mpz_sizeinbase(value.get_num_mpz_t(), 2) + mpz_sizeinbase(value.get_den_mpz_t(), 2);
}

Number Shortened(const Rational& value) {
  return LengthOf(value) > kMostBits ? Rounded(Approximate(value)) : value;
}

Number Root(const Rational& value) {
  if (value < 0) return std::nullopt;
  const Rational whole(sqrt(value.get_num()), sqrt(value.get_den()));
  return whole * whole == value ? Number(whole) : Rounded(std::sqrt(Approximate(value)));
}

Number Raise(const Rational& base, const Rational& exponent) {
  if (exponent == Rational(1, 2)) return Root(base);
  if ((base == 0 && exponent < 0) || (base < 0 && exponent.get_den() != 1)) return std::nullopt;
  if (exponent.get_den() != 1 || abs(exponent) * LengthOf(base) > kMostBits) {
    const bool negative = base < 0 && exponent.get_num() % 2 != 0;
    return Rounded((negative ? -1 : 1) *
                   std::pow(std::abs(Approximate(base)), Approximate(exponent)));
  }
  Rational power;
  mpz_pow_ui(power.get_num_mpz_t(), base.get_num_mpz_t(), exponent.get_num().get_ui());
  mpz_pow_ui(power.get_den_mpz_t(), base.get_den_mpz_t(), exponent.get_num().get_ui());
  return exponent < 0 ? Rational(1 / power) : power;
}

}  // namespace

// The functions of long doubles, unlike those of doubles, have one version for all processors.
Number Apply(Op op, const Number& a, const Number& b, const Number& c) {
  if (op == Op::kIf) return !c ? c : *c != 0 ? a : b;
  if (!a || !b || (*b == 0 && (op == Op::kDivide || op == Op::kFloorDivide))) return std::nullopt;
  switch (op) {
    case Op::kAdd:
      return Shortened(*a + *b);
    case Op::kMultiply:
      return Shortened(*a * *b);
    case Op::kDivide:
      return Shortened(*a / *b);
    case Op::kFloorDivide:
      return Rational(Floor(*a / *b));
    case Op::kPower:
      return Raise(*a, *b);
    case Op::kMin:
      return std::min(*a, *b);
    case Op::kMax:
      return std::max(*a, *b);
    case Op::kLess:
      return *a < *b ? 1 : 0;
    case Op::kLessEqual:
      return *a <= *b ? 1 : 0;
    case Op::kEqual:
      return *a == *b ? 1 : 0;
    case Op::kAbs:
      return abs(*a);
    case Op::kSqrt:
      return Root(*a);
    case Op::kLog:
      return Rounded(std::log(Approximate(*a)));
    default:
      return Rounded(std::exp(Approximate(*a)));
  }
}

Ref Program::Constant(Number value) {
  code_.push_back({.op = Op::kConstant, .constant = std::move(value)});
  return code_.size() - 1;
}

Ref Program::Input(uint32_t number) {
  code_.push_back({Op::kInput, number});
  return code_.size() - 1;
}

Ref Program::Add(Op op, Ref a, Ref b, Ref c) {
  constexpr int kMostMultiplied = 64;
  const auto fixed = [&](Ref at) { return code_[at].op == Op::kConstant; };
  if (fixed(a) && fixed(b) && fixed(c)) {
    return Constant(Apply(op, code_[a].constant, code_[b].constant, code_[c].constant));
  }
  if (const Number second = code_[b].constant; second.has_value() && *second != 0) {
    if (op == Op::kDivide) return Add(Op::kMultiply, a, Constant(1 / *second));
    if (op == Op::kPower && *second == Rational(1, 2)) return Add(Op::kSqrt, a);
    if (op == Op::kPower && second->get_den() == 1 && abs(*second) <= kMostMultiplied) {
      const Ref power = Power(a, second->get_num().get_ui());
      return *second > 0 ? power : Add(Op::kDivide, Constant(1), power);
    }
  }
  code_.push_back({op, a, b, c});
  return code_.size() - 1;
}

Ref Program::Power(Ref base, uint64_t exponent) {
  if (exponent == 1) return base;
  const Ref half = Power(base, exponent / 2);
  const Ref square = Add(Op::kMultiply, half, half);
  return exponent % 2 == 0 ? square : Add(Op::kMultiply, square, base);
}

std::vector<Ref> Program::Needed(absl::Span<const Ref> roots) const {
  std::vector<bool> wanted(code_.size());
  for (const Ref root : roots) wanted[root] = true;
  std::vector<Ref> needed;
  for (Ref at = code_.size(); at-- > 0;) {
    if (!wanted[at]) continue;
    needed.push_back(at);
    const Instruction& each = code_[at];
    if (each.op > Op::kInput) wanted[each.a] = wanted[each.b] = wanted[each.c] = true;
  }
  std::reverse(needed.begin(), needed.end());
  return needed;
}

void Program::Evaluate(absl::Span<const Ref> needed, absl::FunctionRef<Number(uint32_t)> input,
                       std::vector<Number>& values) const {
  values.resize(code_.size());
  for (const Ref at : needed) {
    const Instruction& each = code_[at];
    values[at] = each.op == Op::kConstant ? each.constant
                 : each.op == Op::kInput
                     ? input(each.a)
                     : Apply(each.op, values[each.a], values[each.b], values[each.c]);
  }
}

}  // namespace crossjoin::score
