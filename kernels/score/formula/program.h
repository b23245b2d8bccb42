// A formula as straight-line code, and its exact evaluation, which defines its meaning.
//
// An operation on no value gives no value, except that "if" looks at only the branch that it takes.
// Division by zero, the root of a negative number and the logarithm of one that is not positive
// have no value. Roots, logarithms, exponentials and fractional powers are rounded to 53 bits.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_PROGRAM_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_PROGRAM_H_

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "kernels/score/formula/number.h"
#include "kernels/score/formula/op.h"

namespace crossjoin::score {

// The position of an instruction. Operands come before their uses.
using Ref = uint32_t;

struct Instruction {
  Op op;
  Ref a = 0;  // of an input, its number
  Ref b = 0;  // an operand that is not used repeats `a`
  Ref c = 0;
  Number constant{};
};

Number Apply(Op op, const Number& a, const Number& b, const Number& c);

class Program {
 public:
  Ref Constant(Number value);
  Ref Input(uint32_t number);

  // These fold constants, and turn small whole powers into products.
  Ref Add(Op op, Ref a) { return Add(op, a, a, a); }
  Ref Add(Op op, Ref a, Ref b) { return Add(op, a, b, a); }
  Ref Add(Op op, Ref a, Ref b, Ref c);
  Ref Negate(Ref a) { return Add(Op::kMultiply, a, Constant(-1)); }
  Ref Not(Ref a) { return Add(Op::kEqual, a, Constant(0)); }
  Ref And(Ref a, Ref b) { return Add(Op::kIf, b, Constant(0), a); }
  Ref Or(Ref a, Ref b) { return Add(Op::kIf, Constant(1), b, a); }

  size_t size() const { return code_.size(); }
  const Instruction& operator[](Ref at) const { return code_[at]; }
  bool Is(Ref at, const Rational& value) const { return code_[at].constant == value; }

  // The instructions that these depend on, with themselves, ascending.
  std::vector<Ref> Needed(absl::Span<const Ref> roots) const;

  // Sets values[at] for each of the `needed`.
  void Evaluate(absl::Span<const Ref> needed, absl::FunctionRef<Number(uint32_t input)> input,
                std::vector<Number>& values) const;

 private:
  Ref Power(Ref base, uint64_t exponent);

  std::vector<Instruction> code_;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_PROGRAM_H_
