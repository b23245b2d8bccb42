#include "kernels/optimize/best_rows/relaxation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace crossjoin::best_rows {
namespace {

// The least bound as a function of the multipliers. Each limit is scaled to weights of unit spread.
class Dual {
 public:
  Dual(const Drawing& drawing, const std::vector<Wide>& scores,
       const std::vector<LinearLimit>& limits)
      : drawing_(drawing), scores_(scores.begin(), scores.end()), order_(scores.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    for (const LinearLimit& limit : limits) {
      Limit& scaled = limits_.emplace_back();
      scaled.unit = SpreadOf(limit);
      for (const auto& [item, weight] : limit.weights) {
        if (weight != 0) {
          scaled.weights.emplace_back(item, static_cast<double>(weight) / scaled.unit);
        }
      }
      if (limit.least > -kBeyondSums) scaled.least = static_cast<double>(limit.least) / scaled.unit;
      if (limit.most < kBeyondSums) scaled.most = static_cast<double>(limit.most) / scaled.unit;
    }
  }

  double unit(size_t limit) const { return limits_[limit].unit; }

  // The bound, and in `slope` by how much the relaxation's best row passes each limit.
  double Evaluate(const std::vector<double>& multipliers, std::vector<double>& slope) {
    reduced_ = scores_;
    double bound = 0;
    for (size_t j = 0; j < limits_.size(); ++j) {
      if (multipliers[j] == 0) continue;
      for (const auto& [item, weight] : limits_[j].weights) {
        reduced_[item] -= multipliers[j] * weight;
      }
      bound += multipliers[j] * *(multipliers[j] > 0 ? limits_[j].most : limits_[j].least);
    }
    ChooseBest();
    for (size_t item = 0; item < taken_.size(); ++item) bound += taken_[item] * reduced_[item];
    for (size_t j = 0; j < limits_.size(); ++j) {
      const Limit& limit = limits_[j];
      double total = 0;
      for (const auto& [item, weight] : limit.weights) total += taken_[item] * weight;
      if (multipliers[j] > 0 || (multipliers[j] == 0 && total > limit.most.value_or(total))) {
        slope[j] = total - *limit.most;
      } else {
        slope[j] =
            multipliers[j] < 0 || total < limit.least.value_or(total) ? total - *limit.least : 0;
      }
    }
    return bound;
  }

  // A multiplier cannot take the sign of a limit that is not there.
  double Project(size_t limit, double multiplier) const {
    return (multiplier > 0 ? limits_[limit].most : limits_[limit].least).has_value() ? multiplier
                                                                                     : 0;
  }

 private:
  struct Limit {
    std::vector<std::pair<uint32_t, double>> weights;
    double unit = 1;
    std::optional<double> least;
    std::optional<double> most;
  };

  double SpreadOf(const LinearLimit& limit) const {
    double least = limit.weights.size() < scores_.size() ? 0 : kHuge;
    double most = -least;
    for (const auto& [item, weight] : limit.weights) {
      least = std::min(least, static_cast<double>(weight));
      most = std::max(most, static_cast<double>(weight));
    }
    return std::max(drawing_.min_k == drawing_.max_k ? most - least : std::max(most, -least), 1.0);
  }

  void ChooseBest() {
    taken_.assign(scores_.size(), 0);
    const std::vector<uint32_t>& starts = drawing_.list_starts;
    for (size_t list = 0; list + 1 < starts.size(); ++list) {
      taken_[std::max_element(reduced_.begin() + starts[list],
                              reduced_.begin() + starts[list + 1]) -
             reduced_.begin()] = 1;
    }
    if (drawing_.is_product()) return;
    const auto end = order_.begin() + std::min<size_t>(order_.size(), drawing_.max_k);
    std::partial_sort(order_.begin(), end, order_.end(), [&](uint32_t a, uint32_t b) {
      return reduced_[a] != reduced_[b] ? reduced_[a] > reduced_[b] : a < b;
    });
    uint32_t count = 0;
    for (auto item = order_.begin(); item != end; ++item) {
      const uint32_t wanted =
          reduced_[*item] > 0 ? drawing_.max_k : std::max(drawing_.min_k, count);
      count += taken_[*item] = std::min(drawing_.copies[*item], wanted - count);
    }
  }

  static constexpr double kHuge = 1e300;

  const Drawing& drawing_;
  const std::vector<double> scores_;
  std::vector<Limit> limits_;
  std::vector<double> reduced_;
  std::vector<uint32_t> order_;
  std::vector<uint32_t> taken_;  // copies of each item
};

// Polyak's step towards a level below the best bound so far, which is halved whenever the bound
// stalls. Each direction keeps part of the last, which damps the zigzag.
std::vector<double> Descend(Dual& dual, size_t limits, double spread, size_t steps) {
  constexpr int kPatience = 40;
  constexpr double kMomentum = 0.7;
  std::vector<double> multipliers(limits);
  std::vector<double> best = multipliers;
  std::vector<double> slope(limits);
  std::vector<double> direction(limits);
  double least = dual.Evaluate(multipliers, slope);
  double drop = spread;
  for (int stalled = 0; steps-- > 0 && drop > 1e-9 * spread;) {
    const double bound = dual.Evaluate(multipliers, slope);
    stalled = bound < least - 0.01 * drop ? 0 : stalled + 1;
    if (bound < least) {
      least = bound;
      best = multipliers;
    }
    if (stalled == kPatience) {
      stalled = 0;
      drop /= 2;
      multipliers = best;
      continue;
    }
    double squares = 0;
    for (size_t j = 0; j < limits; ++j) {
      direction[j] = kMomentum * direction[j] + (1 - kMomentum) * slope[j];
      squares += std::max(direction[j] * direction[j], slope[j] * slope[j]);
    }
    if (squares == 0) break;
    for (size_t j = 0; j < limits; ++j) {
      multipliers[j] =
          dual.Project(j, multipliers[j] + (bound - least + drop) / squares * direction[j]);
    }
  }
  for (size_t j = 0; j < limits; ++j) best[j] /= dual.unit(j);
  return best;
}

}  // namespace

ReducedScores Relax(const Rules& rules, const std::vector<Wide>& scores) {
  constexpr size_t kMostSteps = 3000;
  constexpr size_t kMostWork = 100'000'000;
  const Drawing& drawing = rules.drawing;
  const bool repeats = drawing.repeats();
  std::vector<LinearLimit> limits = rules.Linear();
  std::erase_if(limits, [&](const LinearLimit& limit) { return limit.once && repeats; });
  if (scores.empty() || limits.empty()) return {scores};
  size_t work = scores.size();
  for (const LinearLimit& limit : limits) work += limit.weights.size();
  const auto [worst, best] = std::minmax_element(scores.begin(), scores.end());
  const double largest = static_cast<double>(std::max(*best, -*worst));
  const double spread =
      drawing.min_k == drawing.max_k ? static_cast<double>(*best - *worst) : largest;
  Dual dual(drawing, scores, limits);
  const std::vector<double> multipliers =
      Descend(dual, limits.size(), spread, std::min(kMostSteps, kMostWork / work));

  // The finest fractions with which no sum can overflow.
  double size = largest * (drawing.max_k + 1) + 1;
  for (size_t j = 0; j < limits.size(); ++j) {
    Wide heaviest = 1;
    for (const auto& [item, weight] : limits[j].weights) {
      heaviest = std::max({heaviest, weight, -weight});
    }
    const double limit = static_cast<double>(multipliers[j] > 0 ? limits[j].most : limits[j].least);
    size += std::abs(multipliers[j]) *
            (static_cast<double>(heaviest) * (drawing.max_k + 1) + std::abs(limit));
  }
  if (!(size < 0x1p119)) return {scores};
  ReducedScores reduced{scores, 0, 119 - std::ilogb(size), multipliers};
  for (Wide& score : reduced.of_item) score *= Wide{1} << reduced.shift;
  for (size_t j = 0; j < limits.size(); ++j) {
    const auto multiplier = static_cast<Wide>(std::ldexp(multipliers[j], reduced.shift));
    for (const auto& [item, weight] : limits[j].weights) {
      reduced.of_item[item] -= multiplier * weight;
    }
    reduced.constant += multiplier * (multiplier > 0 ? limits[j].most : limits[j].least);
  }
  return reduced;
}

}  // namespace crossjoin::best_rows
