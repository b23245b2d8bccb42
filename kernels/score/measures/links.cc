// pairs, quad, path, tour, flow and closest: the entries of a matrix that link a row's items,
// weighted by their places, and then added; or, for closest, the least of them.
//
// A row's links lie within its start, within its end, or across. A table of ends keeps the second
// kind, and a column for each item that may stand before it. So a batch costs one pass for each
// item in which its path differs from the last, which is usually one.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/score/measures/catalogue.h"
#include "kernels/score/measures/link_bounds.h"

namespace crossjoin::score {
namespace {

enum class Linking : uint8_t { kPairs, kClosest, kQuad, kPath, kTour, kFlow };

class LinkTracker final : public Tracker {
 public:
  LinkTracker(Linking linking, const Numbers& matrix, const Numbers& weights, const Slots& slots)
      : least_(linking == Linking::kClosest),
        weights_(weights.lanes),
        slots_(slots),
        entries_(matrix.range),
        links_{linking <= Linking::kQuad   ? Links::Pattern::kUniform
               : linking == Linking::kFlow ? Links::Pattern::kAny
                                           : Links::Pattern::kChain,
               slots.size(), slots.items(), weights_, matrix.lanes},
        states_(slots.size() + 1, !least_            ? 0
                                  : slots.size() > 1 ? matrix.range.high
                                                     : kUnknown) {
    double terms = 0;
    for (const double weight : weights_) terms += std::abs(weight);
    estimate = matrix.OfSum(least_ ? 1 : terms);
    if (!estimate.exact() || !weights.whole) {
      const double error = (static_cast<double>(weights_.size()) + 2) * kRounding;
      const bool cancels = matrix.range.sign() * weights.range.sign() == 0;
      estimate = {matrix.unit, estimate.size, cancels ? 0 : error,
                  cancels ? error * estimate.size : 0};
    }
    if (!(weights.range.greatest() < kEndless && estimate.size < kEndless)) {
      estimate.absolute = kEndless;
    }
    estimate.unit *= weights.unit;
    const bool ordered = slots.AreOne(Slot::Kind::kSequence);
    lane_work = ordered ? 4.0 * slots.size() : 0.3;
    bound_work =
        (links_.pattern == Links::Pattern::kUniform && !ordered ? 3.0 : 4.0 * slots.size()) *
        slots.items();
  }

  void Place(Path path) override {
    states_[path.size()] =
        Join(states_[path.size() - 1],
             Added(path.first(path.size() - 1), 0, path.size() - 1, path.back(), true));
  }

  Interval Bound(Path path, uint32_t next, Sides sides) override {
    const double state = states_[path.size()];
    if (estimate.absolute == kEndless || std::isnan(state)) return {};
    if (least_) return {entries_.low, std::min(state, sides.high ? Farthest(path, next) : state)};
    Interval bound = Interval{-estimate.size, estimate.size};
    if (sides.low) bound.low = state + LeastRest(0, path, next);
    if (sides.high) bound.high = state - LeastRest(1, path, next);
    return bound.Widened(0, 1e-10 * estimate.size);
  }

  Operand Lanes(const Batch& batch, double* spare) override {
    Suffixes& table = *batch.table;
    const size_t depth = batch.path.size();
    const auto partial = [&](size_t joined) {  // the links within each end, and to so many items
      return table.Column(this, joined, [&](Path suffix) {
        double value = states_[0];
        for (size_t cell = 0; joined == 0 && cell < suffix.size(); ++cell) {
          value = Join(value, Added(suffix.first(cell), depth, depth + cell, suffix[cell], true));
        }
        return value;
      });
    };
    const auto across = [&](size_t place) {
      const uint64_t key =
          (links_.pattern == Links::Pattern::kUniform ? 1 : place + 1) << 32 | batch.path[place];
      return table.Column(this, key, [&](Path suffix) {
        double value = states_[0];
        for (size_t cell = 0; cell < suffix.size(); ++cell) {
          value = Join(
              value, Added(batch.path.subspan(place, 1), place, depth + cell, suffix[cell], false));
        }
        return value;
      });
    };
    if (depth == 0) return {partial(0) + batch.first};

    const Op op = least_ ? Op::kMin : Op::kAdd;
    if (links_.pattern == Links::Pattern::kChain) {
      ApplyToLanes(op, {partial(0) + batch.first}, {across(depth - 1) + batch.first}, {}, {},
                   batch.rows, spare);
      if (depth > 1) {
        ApplyToLanes(op, {spare}, {across(0) + batch.first}, {}, {}, batch.rows, spare);
      }
      return {spare, states_[depth]};
    }
    std::vector<uint32_t>& known = table.paths[this];
    size_t place =
        std::mismatch(batch.path.begin(), batch.path.end() - 1, known.begin(), known.end()).first -
        batch.path.begin();
    for (; place + 1 < depth; ++place) {
      ApplyToLanes(op, {partial(place)}, {across(place)}, {}, {}, table.rows(), partial(place + 1));
    }
    known.assign(batch.path.begin(), batch.path.end() - 1);
    ApplyToLanes(op, {partial(place) + batch.first}, {across(place) + batch.first}, {}, {},
                 batch.rows, spare);
    if (!least_) return {spare, states_[depth]};
    for (uint32_t lane = 0; lane < batch.rows; ++lane) {
      spare[lane] = std::min(spare[lane], states_[depth]);
    }
    return {spare};
  }

 private:
  double Join(double a, double b) const { return least_ ? std::min(a, b) : a + b; }

  // The links of an item at `place` with some earlier ones, which stand from `first` on.
  double Added(Path earlier, size_t first, size_t place, uint32_t item, bool with_itself) const {
    double value = least_        ? entries_.high
                   : with_itself ? links_.Weight(place, place) * links_.Entry(item, item)
                                 : 0;
    for (size_t at = 0; at < earlier.size(); ++at) {
      value = Join(value, links_.Between(first + at, earlier[at], place, item));
    }
    return value;
  }

  double LeastRest(int side, Path path, uint32_t next) {
    if (bounds_[side] == nullptr) {
      Links links = links_;
      links.sign = side == 0 ? 1 : -1;
      bounds_[side] = LinkBound::For(links, slots_);
    }
    return bounds_[side]->Least(path, next);
  }

  // With r items to come, one of them is no farther from the path than the r-th farthest.
  double Farthest(Path path, uint32_t next) {
    gaps_.clear();
    for (const uint32_t item : slots_.Candidates(path.size(), next)) {
      gaps_.push_back(Added(path, 0, path.size(), item, false));
    }
    const auto nth =
        gaps_.begin() + (slots_.AreOne(Slot::Kind::kSet) ? slots_.size() - path.size() - 1 : 0);
    std::nth_element(gaps_.begin(), nth, gaps_.end(), std::greater<>());
    return *nth;
  }

  const bool least_;
  const std::vector<double> weights_;
  const Slots& slots_;
  const Interval entries_;
  const Links links_;
  std::vector<double> states_;  // of each start of the path
  std::unique_ptr<LinkBound> bounds_[2];
  std::vector<double> gaps_;
};

class LinkMeasure final : public Measure {
 public:
  LinkMeasure(Linking linking, Arguments arguments)
      : linking_(linking),
        items_(arguments.matrices.back().rows),
        matrix_(std::move(arguments.matrices.back().values)),
        flows_(std::move(arguments.matrices[0])) {
    for (size_t a = 0; a < items_; ++a) {
      for (size_t b = 0; b < a; ++b) {
        symmetric_ = symmetric_ && matrix_.exact[a * items_ + b] == matrix_.exact[b * items_ + a];
      }
    }
  }

  Number Exact(Path row) const override {
    Number value = linking_ == Linking::kClosest ? std::nullopt : Number(0);
    for (size_t p = 0; p < row.size(); ++p) {
      for (size_t q = 0; q < row.size(); ++q) {
        const Rational& weight = Weight(p, q, row.size());
        const Rational& entry = *matrix_.exact[row[p] * items_ + row[q]];
        if (weight == 0) continue;
        if (linking_ != Linking::kClosest) {
          *value += weight * entry;
        } else if (!value || entry < *value) {
          value = entry;
        }
      }
    }
    return value;
  }

  std::unique_ptr<Tracker> Track(const Slots& slots) const override {
    const size_t k = slots.size();
    std::vector<Number> weights;
    for (size_t at = 0; at < k * k; ++at) weights.emplace_back(Weight(at / k, at % k, k));
    return std::make_unique<LinkTracker>(linking_, matrix_, Numbers(std::move(weights)), slots);
  }

  bool Survives(Path moved) const override {
    const size_t k = moved.size();
    const auto pull = [&](size_t p, size_t q) -> Rational {
      return Weight(p, q, k) + (symmetric_ ? Weight(q, p, k) : 0);
    };
    for (size_t p = 0; p < k; ++p) {
      for (size_t q = 0; q < k && moved[p] != p; ++q) {
        if (pull(p, q) != pull(moved[p], moved[q]) || pull(q, p) != pull(moved[q], moved[p])) {
          return false;
        }
      }
    }
    return true;
  }

  bool Confuses(uint32_t a, uint32_t b, uint32_t x, uint32_t y) const override {
    return matrix_.exact[a * items_ + b] == matrix_.exact[x * items_ + y];
  }

 private:
  const Rational& Weight(size_t p, size_t q, size_t k) const {
    if (linking_ == Linking::kFlow) return *flows_.values[p * flows_.columns + q];
    const bool linked = linking_ == Linking::kQuad || (linking_ == Linking::kTour ? q == (p + 1) % k
                                                       : linking_ == Linking::kPath ? q == p + 1
                                                                                    : p < q);
    return truth_[linked ? 1 : 0];
  }

  const Linking linking_;
  const size_t items_;
  const Numbers matrix_;
  const Grid flows_;  // of kFlow alone
  const Rational truth_[2] = {0, 1};
  bool symmetric_ = true;
};

MadeMeasure LinksOf(Linking linking, Arguments& arguments) {
  return std::make_unique<LinkMeasure>(linking, std::move(arguments));
}

}  // namespace

MadeMeasure MakePairs(Arguments arguments) { return LinksOf(Linking::kPairs, arguments); }
MadeMeasure MakeClosest(Arguments arguments) { return LinksOf(Linking::kClosest, arguments); }
MadeMeasure MakeQuad(Arguments arguments) { return LinksOf(Linking::kQuad, arguments); }
MadeMeasure MakePath(Arguments arguments) { return LinksOf(Linking::kPath, arguments); }
MadeMeasure MakeTour(Arguments arguments) { return LinksOf(Linking::kTour, arguments); }
MadeMeasure MakeFlow(Arguments arguments) { return LinksOf(Linking::kFlow, arguments); }

}  // namespace crossjoin::score
