// The operations that every formula comes down to. Truth is 1 or 0.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_OP_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_OP_H_

#include <cstdint>

namespace crossjoin::score {

enum class Op : uint8_t {
  kConstant,
  kInput,  // a measure of a row; or, within a measure, a column of an item
  kAdd,
  kMultiply,
  kDivide,
  kFloorDivide,
  kPower,
  kMin,
  kMax,
  kLess,
  kLessEqual,
  kEqual,
  kIf,  // a if c else b
  kAbs,
  kSqrt,
  kLog,
  kExp,
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_OP_H_
