// sum, prod, min, max and placed: a term for each item, folded by one operation.
//
// The same fold over intervals bounds a subtree. With hull[s][p] for the rows' ends from slot s on,
// which start at position p or later,
//
//   hull[s][p] = hull[s][p + 1]  joined with  term(s, p) (op) hull[s + 1][what may follow p]
//
// That is exact for sets and products. It lets a permutation repeat an item, so there a sum whose
// terms depend on the place is bounded as an assignment problem.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/score/formula/program.h"
#include "kernels/score/measures/assignment.h"
#include "kernels/score/measures/catalogue.h"

namespace crossjoin::score {
namespace {

double Combine(Op op, double a, double b) {
  if (op == Op::kAdd) return a + b;
  if (op == Op::kMultiply) return a * b;
  return std::isnan(a) || (op == Op::kMin ? a < b : a > b) ? a : b;
}

class FoldTracker final : public Tracker {
 public:
  FoldTracker(Op op, const Terms& terms, const Slots& slots)
      : op_(op), terms_(terms), slots_(slots) {
    const Numbers& numbers = terms.numbers;
    const double k = slots.size();
    estimate = numbers.OfSum(op == Op::kAdd ? k : 1);
    if (op == Op::kMultiply) EstimateProduct(k);
    states_.assign(slots.size() + 1, op == Op::kAdd        ? 0
                                     : op == Op::kMultiply ? 1
                                     : op == Op::kMin      ? numbers.range.high
                                                           : numbers.range.low);
    assigns_ = op == Op::kAdd && terms.stride > 0 && slots.AreOne(Slot::Kind::kSequence) &&
               slots.items() <= 200 && estimate.size < kEndless;
    if (assigns_) bound_work = k * k * slots.items();

    hulls_.resize(slots.size());
    for (uint32_t slot = slots.size(); slot-- > 0;) {
      Interval hull{kEndless, -kEndless};
      hulls_[slot].resize(slots[slot].end - slots[slot].first);
      for (uint32_t position = slots[slot].end; position-- > slots[slot].first;) {
        const double term = Known(slot, slots.order[position]);
        const Interval own{term, term};
        hull = hull.Hull(slot + 1 == slots.size()
                             ? own
                             : Apply(op, own, HullAt(slot + 1, slots.Follow(slot, position))));
        hulls_[slot][position - slots[slot].first] = hull;
      }
    }
  }

  void Place(Path path) override {
    states_[path.size()] =
        Combine(op_, states_[path.size() - 1], Term(path.size() - 1, path.back()));
  }

  Interval Bound(Path path, uint32_t next, Sides sides) override {
    const double state = states_[path.size()];
    if (std::isnan(state)) return {};
    Interval rest = HullAt(path.size(), next);
    if (assigns_ && sides.low) rest.low = std::max(rest.low, LeastAssigned(path, 1));
    if (assigns_ && sides.high) rest.high = std::min(rest.high, -LeastAssigned(path, -1));
    return op_ == Op::kAdd ? Interval{state + rest.low, state + rest.high}
                           : Apply(op_, {state, state}, rest);
  }

  Operand Lanes(const Batch& batch, double* spare) override {
    const size_t depth = batch.path.size();
    const double* ends = batch.first + batch.table->Column(this, 0, [&](Path suffix) {
      double value = states_[0];
      for (size_t cell = 0; cell < suffix.size(); ++cell) {
        value = Combine(op_, value, Term(depth + cell, suffix[cell]));
      }
      return value;
    });
    if (op_ == Op::kAdd) return {ends, states_[depth]};
    std::fill_n(spare, batch.rows, states_[depth]);
    ApplyToLanes(op_, {ends}, {spare}, {}, {}, batch.rows, spare);
    return {spare};
  }

 private:
  double Term(size_t slot, uint32_t item) const {
    return scale_ * terms_.numbers.lanes[terms_.At(slot, item)];
  }

  // A row with a term that has no value has none itself, so any number serves to bound it.
  double Known(size_t slot, uint32_t item) const {
    return std::isnan(Term(slot, item)) ? 0 : Term(slot, item);
  }

  Interval HullAt(size_t slot, uint32_t position) const {
    return hulls_[slot][position - slots_[slot].first];
  }

  void EstimateProduct(double k) {
    const Numbers& numbers = terms_.numbers;
    const double whole_size = std::pow(numbers.range.greatest(), k);
    if (numbers.whole && whole_size < kMostWhole / 2) {
      estimate = {1, whole_size};
      for (size_t slot = 0; slot < slots_.size(); ++slot) estimate.unit *= numbers.unit;
      return;
    }
    scale_ = ToDouble(numbers.unit);
    const double size = std::pow(std::max(1.0, scale_ * numbers.range.greatest()), k);
    estimate = {1, size, k * kRounding,
                size < 1e280 && scale_ > 1e-280 ? size * kUnderflow : kEndless};
  }

  double LeastAssigned(Path path, double sign) {
    costs_.clear();
    for (size_t slot = path.size(); slot < slots_.size(); ++slot) {
      for (uint32_t item = 0; item < slots_.items(); ++item) {
        if (std::find(path.begin(), path.end(), item) == path.end()) {
          costs_.push_back(sign * Known(slot, item));
        }
      }
    }
    return assignment_.Least(costs_, slots_.size() - path.size(), slots_.items() - path.size()) -
           1e-10 * estimate.size;
  }

  const Op op_;
  const Terms& terms_;
  const Slots& slots_;
  double scale_ = 1;
  std::vector<double> states_;  // of each start of the path
  std::vector<std::vector<Interval>> hulls_;
  bool assigns_;
  std::vector<double> costs_;
  Assignment assignment_;
};

class FoldMeasure final : public Measure {
 public:
  FoldMeasure(Op op, Terms terms) : op_(op), terms_(std::move(terms)) {}

  Number Exact(Path row) const override {
    if (row.empty()) {
      return op_ == Op::kAdd ? Number(0) : op_ == Op::kMultiply ? Number(1) : std::nullopt;
    }
    Number value = terms_.numbers.exact[row[0]];
    for (size_t place = 1; place < row.size(); ++place) {
      value = Apply(op_, value, terms_.numbers.exact[terms_.At(place, row[place])], {});
    }
    return value;
  }

  std::unique_ptr<Tracker> Track(const Slots& slots) const override {
    return std::make_unique<FoldTracker>(op_, terms_, slots);
  }

  bool Survives(Path moved) const override {
    const auto at = [&](size_t place) {
      return terms_.numbers.exact.begin() + terms_.At(place, 0);
    };
    for (size_t place = 0; place < moved.size(); ++place) {
      if (place != moved[place] && !std::equal(at(place), at(place + 1), at(moved[place]))) {
        return false;
      }
    }
    return true;
  }

  const Terms* Summed() const override { return op_ == Op::kAdd ? &terms_ : nullptr; }

 private:
  const Op op_;
  const Terms terms_;
};

MadeMeasure FoldOf(Op op, Arguments& arguments) {
  return std::make_unique<FoldMeasure>(op, *std::move(arguments.terms));
}

}  // namespace

MadeMeasure MakeSum(Arguments arguments) { return FoldOf(Op::kAdd, arguments); }
MadeMeasure MakeProduct(Arguments arguments) { return FoldOf(Op::kMultiply, arguments); }
MadeMeasure MakeMin(Arguments arguments) { return FoldOf(Op::kMin, arguments); }
MadeMeasure MakeMax(Arguments arguments) { return FoldOf(Op::kMax, arguments); }

MadeMeasure MakePlaced(Arguments arguments) {
  const Grid& grid = arguments.matrices[0];
  std::vector<Number> by_place;
  for (size_t place = 0; place < grid.columns; ++place) {
    for (size_t item = 0; item < grid.rows; ++item) {
      by_place.push_back(grid.values[item * grid.columns + place]);
    }
  }
  arguments.terms = Terms{Numbers(std::move(by_place)), grid.rows};
  return FoldOf(Op::kAdd, arguments);
}

}  // namespace crossjoin::score
