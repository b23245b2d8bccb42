#include "kernels/cpu/lanes.h"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/lanes.cc"
#include "hwy/foreach_target.h"
// It must come after that.
#include "hwy/contrib/math/math-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::score::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Tag>;

HWY_INLINE Vector All(double value) { return hn::Set(Tag(), value); }

HWY_INLINE Vector Read(const Operand& operand, size_t at) {
  return hn::Mul(hn::Add(hn::LoadU(Tag(), operand.lanes + at), All(operand.offset)),
                 All(operand.scale));
}

// `value` where `distance` is above `least`, and otherwise a NaN.
HWY_INLINE Vector Beyond(Vector distance, Vector least, Vector value) {
  return hn::IfThenElse(hn::Gt(distance, least), value,
                        All(std::numeric_limits<double>::quiet_NaN()));
}

template <Op kOp>
HWY_INLINE Vector Result(Vector x, Vector y, Vector relative, Vector absolute) {
  if constexpr (kOp == Op::kAdd) return hn::Add(x, y);
  if constexpr (kOp == Op::kMultiply) return hn::Mul(x, y);
  if constexpr (kOp == Op::kDivide) return Beyond(hn::Abs(y), absolute, hn::Div(x, y));
  if constexpr (kOp == Op::kMin) return hn::IfThenElse(hn::Or(hn::Lt(x, y), hn::IsNaN(x)), x, y);
  if constexpr (kOp == Op::kMax) return hn::IfThenElse(hn::Or(hn::Gt(x, y), hn::IsNaN(x)), x, y);
  if constexpr (kOp == Op::kAbs) return hn::Abs(x);
  if constexpr (kOp == Op::kSqrt) return Beyond(x, absolute, hn::Sqrt(x));
  if constexpr (kOp == Op::kLog) return Beyond(x, absolute, hn::Log(Tag(), x));
  if constexpr (kOp == Op::kExp) return Beyond(absolute, x, hn::Exp(Tag(), hn::Max(x, All(-700))));
  if constexpr (kOp == Op::kFloorDivide) {  // a quotient that is not finite is at no distance
    const Vector quotient = hn::Div(x, y);
    return Beyond(hn::Abs(hn::Sub(quotient, hn::Round(quotient))),
                  hn::MulAdd(relative, hn::Abs(quotient), absolute), hn::Floor(quotient));
  }
  const auto holds = kOp == Op::kLess    ? hn::Lt(x, y)
                     : kOp == Op::kEqual ? hn::Eq(x, y)
                                         : hn::Le(x, y);
  return Beyond(hn::Abs(hn::Sub(x, y)),
                hn::MulAdd(relative, hn::Add(hn::Abs(x), hn::Abs(y)), absolute),
                hn::IfThenElseZero(holds, All(1)));
}

// The operands are copies, so that the compiler knows that no store changes them.
template <Op kOp>
void Pass(Operand a, Operand b, Operand condition, Margin margin, size_t count, double* out) {
#pragma GCC unroll 4
  for (size_t at = 0; at < count; at += hn::Lanes(Tag())) {
    if constexpr (kOp == Op::kIf) {
      const Vector truth = Read(condition, at);
      hn::StoreU(
          Beyond(truth, All(-1), hn::IfThenElse(hn::Gt(truth, All(0)), Read(a, at), Read(b, at))),
          Tag(), out + at);
    } else {
      hn::StoreU(Result<kOp>(Read(a, at), Read(b, at), All(margin.relative), All(margin.absolute)),
                 Tag(), out + at);
    }
  }
}

void RunPass(Op op, const Operand& a, const Operand& b, const Operand& condition, Margin margin,
             size_t count, double* out) {
  static constexpr decltype(&Pass<Op::kAdd>) kPasses[] = {nullptr,
                                                          nullptr,
                                                          Pass<Op::kAdd>,
                                                          Pass<Op::kMultiply>,
                                                          Pass<Op::kDivide>,
                                                          Pass<Op::kFloorDivide>,
                                                          nullptr,
                                                          Pass<Op::kMin>,
                                                          Pass<Op::kMax>,
                                                          Pass<Op::kLess>,
                                                          Pass<Op::kLessEqual>,
                                                          Pass<Op::kEqual>,
                                                          Pass<Op::kIf>,
                                                          Pass<Op::kAbs>,
                                                          Pass<Op::kSqrt>,
                                                          Pass<Op::kLog>,
                                                          Pass<Op::kExp>};
  kPasses[static_cast<int>(op)](a, b, condition, margin, count, out);
}

bool KeepLanes(const Operand& given, double least, size_t words, uint64_t* mask) {
  const Operand lanes = given;
  const Tag tag;
  uint64_t any = 0;
  for (size_t word = 0; word < words; ++word) {
    auto all = hn::Lt(Read(lanes, 64 * word), All(least));
#pragma GCC unroll 8
    for (size_t at = hn::Lanes(tag); at < 64; at += hn::Lanes(tag)) {
      all = hn::And(all, hn::Lt(Read(lanes, 64 * word + at), All(least)));
    }
    if (hn::AllTrue(tag, all)) {  // the usual case in a search
      mask[word] = 0;
      continue;
    }
    uint64_t below = 0;
#pragma GCC unroll 8
    for (size_t at = 0; at < 64; at += hn::Lanes(tag)) {
      uint8_t bits[8];
      hn::StoreMaskBits(tag, hn::Lt(Read(lanes, 64 * word + at), All(least)), bits);
      below |= uint64_t{bits[0]} << at;
    }
    any |= mask[word] &= ~below;
  }
  return any != 0;
}

double SumGreater(const double* a, const double* b, size_t count) {
  const Tag tag;
  Vector sum = All(0);
  for (size_t at = 0; at < count; at += hn::Lanes(tag)) {
    sum = hn::Add(sum, hn::Max(hn::LoadU(tag, a + at), hn::LoadU(tag, b + at)));
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

uint64_t CountBits(const uint64_t* a, const uint64_t* b, size_t words) {
  uint64_t bits = 0;
  for (size_t word = 0; word < words; ++word) bits += hwy::PopCount(a[word] | b[word]);
  return bits;
}

}  // namespace
}  // namespace crossjoin::score::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin::score {

HWY_EXPORT(RunPass);
HWY_EXPORT(KeepLanes);
HWY_EXPORT(SumGreater);
HWY_EXPORT(CountBits);

void ApplyToLanes(Op op, const Operand& a, const Operand& b, const Operand& condition,
                  Margin margin, size_t count, double* out) {
  HWY_DYNAMIC_DISPATCH(RunPass)(op, a, b, condition, margin, count, out);
}

bool KeepAtLeast(const Operand& lanes, double least, size_t words, uint64_t* mask) {
  return HWY_DYNAMIC_DISPATCH(KeepLanes)(lanes, least, words, mask);
}

double SumOfGreater(const double* a, const double* b, size_t count) {
  return HWY_DYNAMIC_DISPATCH(SumGreater)(a, b, count);
}

uint64_t CountUnion(const uint64_t* a, const uint64_t* b, size_t words) {
  return HWY_DYNAMIC_DISPATCH(CountBits)(a, b, words);
}

}  // namespace crossjoin::score
#endif
