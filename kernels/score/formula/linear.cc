#include "kernels/score/formula/linear.h"

#include <algorithm>
#include <utility>

namespace crossjoin::score {

void AddSum(std::vector<SumRule>& sums, const SumRule& rule) {
  const auto same = std::ranges::find(sums, rule.weights, &SumRule::weights);
  if (same == sums.end()) return sums.push_back(rule);
  same->least = std::max(same->least, rule.least);
  same->most = std::min(same->most, rule.most);
}

// Multiplies out, until only instructions remain that are neither sums nor multiples.
Linearity::Combination Linearity::Expand(Combination sum) const {
  const Program& program = formulas_.program;
  Combination atoms;
  while (!sum.empty()) {
    auto last = sum.extract(std::prev(sum.end()));
    const Instruction& each = program[last.key()];
    if (each.op == Op::kAdd) {
      sum[each.a] += last.mapped();
      sum[each.b] += last.mapped();
    } else if (each.op == Op::kMultiply && (program[each.a].constant || program[each.b].constant)) {
      const auto [factor, rest] =
          program[each.a].constant ? std::pair(each.a, each.b) : std::pair(each.b, each.a);
      sum[rest] += last.mapped() * *program[factor].constant;
    } else {
      atoms.insert(std::move(last));
    }
  }
  return atoms;
}

// The weights have no common factor, and the unit is positive.
std::optional<LinearScore> Linearity::Weigh(const Combination& sum) const {
  std::vector<Rational> weights(items_);
  LinearScore score;
  for (const auto& [at, times] : sum) {
    const Instruction& atom = formulas_.program[at];
    if (atom.constant.has_value()) {
      score.constant += times * *atom.constant;
      continue;
    }
    if (atom.op != Op::kInput) return std::nullopt;
    const Terms* terms = atom.a == Formulas::kSize ? nullptr : formulas_.measures[atom.a]->Summed();
    if (atom.a != Formulas::kSize && (terms == nullptr || terms->stride > 0)) return std::nullopt;
    for (uint32_t item = 0; item < items_; ++item) {
      if (terms != nullptr && !terms->numbers.exact[item].has_value()) return std::nullopt;
      weights[item] += terms == nullptr ? times : times * *terms->numbers.exact[item];
    }
  }
  const Rational most = Rational(1) << 96;
  Rational largest;
  for (const Rational& weight : weights) {
    score.unit = CommonUnit(score.unit, weight);
    largest = std::max<Rational>(largest, abs(weight));
    if (largest > most * score.unit) return std::nullopt;
  }
  if (score.unit == 0) score.unit = 1;
  for (const Rational& weight : weights) {
    score.weights.push_back(ToWide(Floor(weight / score.unit)));
  }
  return score;
}

// The right side of a comparison less its left. If that has a term c |x| with c of the given sign,
// there are two, with c x and with -c x.
std::vector<Linearity::Combination> Linearity::Unfolded(const Instruction& comparison,
                                                        int sign_of_abs) const {
  if (comparison.op < Op::kLess || comparison.op > Op::kEqual) return {};
  Combination difference = {{comparison.b, 1}};
  difference[comparison.a] -= 1;
  difference = Expand(difference);
  for (const auto& [at, times] : difference) {
    if (formulas_.program[at].op != Op::kAbs || sgn(times) != sign_of_abs ||
        comparison.op == Op::kEqual) {
      continue;
    }
    std::vector<Combination> both(2, difference);
    for (size_t side = 0; side < 2; ++side) {
      both[side].erase(at);
      both[side][formulas_.program[at].a] += side == 0 ? times : -times;
      both[side] = Expand(both[side]);
    }
    return both;
  }
  return {difference};
}

// Adds the rule that 0 compares so with the difference. Returns false if that is not linear.
bool Linearity::Require(std::vector<SumRule>& sums, Op comparison,
                        const Combination& difference) const {
  std::optional<LinearScore> score = Weigh(difference);
  if (!score.has_value()) return false;
  const Rational limit = -score->constant / score->unit;
  SumRule rule{std::move(score->weights),
               ToWide(comparison == Op::kLess ? BigInt(Floor(limit) + 1) : Ceiling(limit)),
               comparison == Op::kEqual ? ToWide(Floor(limit)) : kBeyondSums};
  const auto first = std::ranges::find_if(rule.weights, [](Wide weight) { return weight != 0; });
  if (first != rule.weights.end() && *first < 0) {
    for (Wide& weight : rule.weights) weight = -weight;
    rule.most = -std::exchange(rule.least, -rule.most);
  }
  AddSum(sums, rule);
  return true;
}

std::vector<Ref> Linearity::MoveInto(std::vector<SumRule>& sums, Ref condition) const {
  const Program& program = formulas_.program;
  std::vector<Ref> others;
  for (std::vector<Ref> parts = {condition}; !parts.empty();) {
    const Ref part = parts.back();
    const Instruction& each = program[part];
    parts.pop_back();
    if (each.op == Op::kIf && program.Is(each.b, 0)) {
      parts.insert(parts.end(), {each.a, each.c});
      continue;
    }
    const std::vector<Combination> all = Unfolded(each, -1);
    if (all.empty() || !std::ranges::all_of(all, [&](const Combination& one) {
          return Require(sums, each.op, one);
        })) {
      others.push_back(part);
    }
  }
  return others;
}

std::vector<std::vector<SumRule>> Linearity::Alternatives(const std::vector<SumRule>& sums,
                                                          Ref condition) const {
  const Instruction& each = formulas_.program[condition];
  std::vector<std::vector<SumRule>> sides(2, sums);
  const std::vector<Combination> both = Unfolded(each, 1);
  const bool linear = each.op == Op::kIf && formulas_.program.Is(each.a, 1)
                          ? MoveInto(sides[0], each.c).empty() && MoveInto(sides[1], each.b).empty()
                          : both.size() == 2 && Require(sides[0], each.op, both[0]) &&
                                Require(sides[1], each.op, both[1]);
  return linear ? sides : decltype(sides)();
}

}  // namespace crossjoin::score
