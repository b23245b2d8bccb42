#include "kernels/optimize/kmedoids/exhaustive/level_filter.h"
#include "kernels/threading.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

namespace crossjoin::kmedoids {
namespace {

// The level of an average point under the reference. More loses less to rounding, and more to the
// cap.
constexpr double kMeanLevel = 32;

// Covers the rounding of a sum of kMaxPoints doubles several times over.
constexpr double kSlack = 1e-9;

// Costs above this many times the reference's are all the same to the filter.
constexpr double kCeiling = 2;

// What the filter sees of each candidate: its costs, or the fixed medoids' where those are less.
class CappedColumns {
 public:
  CappedColumns(const Costs& costs, absl::Span<const uint32_t> fixed, double ceiling)
      : costs_(costs), caps_(costs.Assign(fixed, NeverStop)->first) {
    for (double& cap : caps_) cap = std::min(cap, ceiling);
  }

  const std::vector<double>& caps() const { return caps_; }

  template <typename Visitor>
  void ForEachCost(uint32_t candidate, const Visitor& visit) const {
    const Column column = costs_.Columns({candidate}, /*keep=*/false)[0];
    const double* costs = column->data();
    const double* caps = caps_.data();
    for (size_t i = 0, end = caps_.size(); i < end; ++i) {
      visit(i, costs[i] < caps[i] ? costs[i] : caps[i]);
    }
  }

 private:
  const Costs& costs_;
  std::vector<double> caps_;
};

// Each point's second-least cost, as the least is usually its own zero.
std::vector<double> Bases(const CappedColumns& capped, absl::Span<const uint32_t> free,
                          const StopCheck& stop) {
  std::vector<double> least = capped.caps();
  std::vector<double> second = capped.caps();
  for (size_t j = 0; j < free.size() && !stop(); ++j) {
    capped.ForEachCost(free[j], [&](size_t i, double cost) {
      const double larger = cost > least[i] ? cost : least[i];
      second[i] = larger < second[i] ? larger : second[i];
      least[i] = cost < least[i] ? cost : least[i];
    });
  }
  return second;
}

// Each point's mean cost under a few sets of `drawn` candidates, which stand for all the sets.
std::vector<double> TypicalCosts(const CappedColumns& capped, absl::Span<const uint32_t> free,
                                 size_t drawn) {
  const size_t sets = std::clamp<size_t>(free.size() / (8 * drawn), 1, 8);
  std::minstd_rand random;
  std::vector<double> means(capped.caps().size());
  for (size_t set = 0; set < sets; ++set) {
    std::vector<double> least = capped.caps();
    for (size_t j = 0; j < drawn; ++j) {
      capped.ForEachCost(free[random() % free.size()],
                         [&](size_t i, double cost) { least[i] = std::min(least[i], cost); });
    }
    for (size_t i = 0; i < means.size(); ++i) means[i] += least[i] / static_cast<double>(sets);
  }
  return means;
}

// Lanes for each point, at most one and a half on average. A point needs more than one if it is
// dear under the reference, or very dear under a typical set, as an outlier is.
std::vector<uint32_t> Lanes(const std::vector<double>& reference_levels,
                            const std::vector<double>& typical_levels) {
  constexpr double kHeadroom = 2;
  static_assert(kHeadroom * kMeanLevel / kTopLevel <= 0.5, "the reference alone must fit");
  const size_t points = reference_levels.size();
  std::vector<uint32_t> lanes(points);
  for (double share = 0.25;; share /= 2) {
    size_t total = 0;
    for (size_t i = 0; i < points; ++i) {
      const double wanted = std::max(kHeadroom * reference_levels[i], share * typical_levels[i]);
      total += lanes[i] =
          1 + static_cast<uint32_t>(std::clamp<double>(wanted / kTopLevel, 0, points));
    }
    if (total <= points + points / 2 + 1) return lanes;
  }
}

// Where each point's lanes start, in descending order of their typical level.
std::vector<uint32_t> Places(const std::vector<uint32_t>& lanes,
                             const std::vector<double>& typical_levels) {
  std::vector<std::pair<double, uint32_t>> ranked;
  for (uint32_t i = 0; i < lanes.size(); ++i) ranked.emplace_back(-typical_levels[i] / lanes[i], i);
  std::sort(ranked.begin(), ranked.end());
  std::vector<uint32_t> places(lanes.size());
  uint32_t next = 0;
  for (const auto& [level, i] : ranked) places[i] = std::exchange(next, next + lanes[i]);
  return places;
}

}  // namespace

uint64_t LevelFilter::MemoryBytes(size_t points, size_t candidates) {
  return RoundUp(points + points / 2 + 1, kLevelBlock) * candidates;
}

LevelFilter::LevelFilter(const Costs& costs, absl::Span<const uint32_t> fixed,
                         absl::Span<const uint32_t> free, const Incumbent& reference,
                         const StopCheck& stop)
    : rebates_(free.size()) {
  const size_t points = costs.points();
  const CappedColumns capped(costs, fixed, kCeiling * reference.cost + 1e-290);
  const std::vector<double> bases = Bases(capped, free, stop);
  bases_ = std::accumulate(bases.begin(), bases.end(), 0.0);

  std::vector<double> under_reference = costs.Assign(reference.choice, NeverStop)->first;
  const size_t drawn = std::clamp<size_t>(reference.choice.size() - fixed.size(), 1, free.size());
  std::vector<double> typical = TypicalCosts(capped, free, drawn);

  double excess = 0;
  for (size_t i = 0; i < points; ++i) excess += std::max(0.0, under_reference[i] - bases[i]);
  step_ =
      std::max({excess, 1e-4 * reference.cost, 1e-290}) / kMeanLevel / static_cast<double>(points);
  for (size_t i = 0; i < points; ++i) {
    under_reference[i] = (under_reference[i] - bases[i]) / step_;
    typical[i] = (typical[i] - bases[i]) / step_;
  }
  const std::vector<uint32_t> lanes = Lanes(under_reference, typical);
  const std::vector<uint32_t> places = Places(lanes, typical);
  std::vector<double> scales(points);
  std::vector<uint32_t> wide;  // the points of several lanes
  for (size_t i = 0; i < points; ++i) {
    scales[i] = (1 - kSlack) / (step_ * lanes[i]);
    if (lanes[i] > 1) wide.push_back(i);
  }
  length_ = RoundUp(std::accumulate(lanes.begin(), lanes.end(), size_t{0}), kLevelBlock);
  levels_.resize(free.size() * length_);
  constexpr size_t kRun = 64;
  ParallelFor(free.size(), kRun, [&](size_t first) {
    for (size_t j = first; j < std::min(first + kRun, free.size()) && !stop(); ++j) {
      Level* const row = &levels_[j * length_];
      std::fill_n(row, length_, 0);
      double rebate = 0;
      capped.ForEachCost(free[j], [&](size_t i, double cost) {
        if (cost < bases[i]) rebate += bases[i] - cost;
        row[places[i]] =
            static_cast<Level>(std::clamp<double>((cost - bases[i]) * scales[i], 0, kTopLevel));
      });
      rebates_[j] = static_cast<int64_t>(rebate * (1 + kSlack) / step_) + 1;
      for (const uint32_t i : wide) std::fill_n(row + places[i] + 1, lanes[i] - 1, row[places[i]]);
    }
  });
  head_ = stop() ? length_ : BestHead(drawn, Threshold(reference.cost));
}

// The head that takes the least time on a sample of the sets.
size_t LevelFilter::BestHead(size_t drawn, int64_t threshold) const {
  // A set that goes on alone takes twice as long for each level, after a delay.
  const auto alone = [](size_t levels) { return static_cast<double>(2 * levels + 200); };
  const size_t sets = std::min<size_t>(rebates_.size() / drawn, 128);
  std::minstd_rand random;
  std::vector<size_t> alive(length_ / kLevelBlock);  // after each block
  AlignedVector<Level> least(length_);
  for (size_t set = 0; set < sets; ++set) {
    std::fill(least.begin(), least.end(), kTopLevel);
    int64_t score = 0;
    for (size_t draw = 0; draw < drawn; ++draw) {
      const size_t j = random() % rebates_.size();
      Minimum(least.data(), &levels_[j * length_], length_, least.data());
      score -= rebates_[j];
    }
    for (size_t block = 0; block < alive.size(); ++block) {
      const Level* const first = &least[block * kLevelBlock];
      score += std::accumulate(first, first + kLevelBlock, 0);
      if (score <= threshold) ++alive[block];
    }
  }
  std::pair<double, size_t> best{length_, length_};
  for (size_t head = kLevelBlock; head < length_; head += kLevelBlock) {
    const double share =
        static_cast<double>(alive[head / kLevelBlock - 1] + 1) / static_cast<double>(sets + 1);
    best = std::min(best, {static_cast<double>(head) + share * alone(length_ - head), head});
  }
  return best.second;
}

int64_t LevelFilter::Threshold(double cost) const {
  const double steps = (cost * (1 + kSlack) - bases_ * (1 - kSlack)) / step_;
  return static_cast<int64_t>(std::clamp(steps, -1e18, 1e18)) + 1;
}

}  // namespace crossjoin::kmedoids
