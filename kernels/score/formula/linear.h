// Finds what is linear in a formula: a weight for each item, added up over the row. Sums of that
// kind have exact counting and a Lagrangian bound of their own.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_LINEAR_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_LINEAR_H_

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "kernels/score/formula/check.h"

namespace crossjoin::score {

// unit * (the sum of the weights) + constant
struct LinearScore {
  std::vector<Wide> weights;
  Rational unit;
  Rational constant;
};

class Linearity {
 public:
  Linearity(const Formulas& formulas, uint32_t items) : formulas_(formulas), items_(items) {}

  std::optional<LinearScore> AsScore(Ref value) const { return Weigh(Expand({{value, 1}})); }

  // Adds to the sums each part of an "and" that they can state. Returns the other parts.
  std::vector<Ref> MoveInto(std::vector<SumRule>& sums, Ref condition) const;

  // The two sides of an "or", or of a test such as abs(x) >= 3, each added to a copy of the sums.
  // Empty for any other condition.
  std::vector<std::vector<SumRule>> Alternatives(const std::vector<SumRule>& sums,
                                                 Ref condition) const;

 private:
  // A sum of multiples of instructions.
  using Combination = std::map<Ref, Rational>;

  Combination Expand(Combination sum) const;
  std::optional<LinearScore> Weigh(const Combination& sum) const;
  std::vector<Combination> Unfolded(const Instruction& comparison, int sign_of_abs) const;
  bool Require(std::vector<SumRule>& sums, Op comparison, const Combination& difference) const;

  const Formulas& formulas_;
  const uint32_t items_;
};

// Adds a rule, or narrows one that has the same weights.
void AddSum(std::vector<SumRule>& sums, const SumRule& rule);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_LINEAR_H_
