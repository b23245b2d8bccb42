#include "kernels/optimize/kmedoids/level_filter.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/optimize/scatter.h"

namespace crossjoin::kmedoids {
namespace {

// The level of an average point under the reference. More loses less to rounding, and more to the
// cap.
constexpr double kMeanLevel = 26;

// Covers the rounding of a sum of kMaxPoints doubles several times over.
constexpr double kSlack = 1e-9;

// Costs above this many times the reference's are all the same to the filter.
constexpr double kCeiling = 2;

// What the filter sees of each candidate: its costs, or the fixed medoids' where those are less.
class CappedColumns {
 public:
  CappedColumns(const ColumnCache& columns, absl::Span<const uint32_t> fixed, double ceiling)
      : columns_(columns) {
    columns.Nearest(fixed, caps_);
    for (double& cap : caps_) cap = std::min(cap, ceiling);
  }

  const std::vector<double>& caps() const { return caps_; }

  template <typename Visitor>
  void ForEachCost(uint32_t candidate, const Visitor& visit) const {
    const Column column = columns_.Get(candidate, /*keep=*/false);
    const double* costs = column->data();
    const double* caps = caps_.data();
    for (size_t i = 0, end = caps_.size(); i < end; ++i) {
      visit(i, costs[i] < caps[i] ? costs[i] : caps[i]);
    }
  }

 private:
  const ColumnCache& columns_;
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

// Lanes for each point, at most one and a half on average. A point needs more than one if it is
// dear under the reference, since four lanes share a saturating byte; or very dear under an
// arbitrary set of the same size, as an outlier is.
std::vector<uint32_t> Lanes(const std::vector<double>& reference_levels,
                            const std::vector<double>& arbitrary_levels) {
  const size_t points = reference_levels.size();
  std::vector<uint32_t> lanes(points);
  for (double share = 0.25;; share /= 2) {
    size_t total = 0;
    for (size_t i = 0; i < points; ++i) {
      const double wanted = std::max(4 * reference_levels[i], share * arbitrary_levels[i]);
      total += lanes[i] =
          1 + static_cast<uint32_t>(std::clamp<double>(wanted / kTopLevel, 0, points));
    }
    if (total <= points + points / 2 + 1) return lanes;
  }
}

}  // namespace

uint64_t LevelFilter::MemoryBytes(size_t points, size_t candidates) {
  return RoundUp(points + points / 2 + 1, kLevelBlock) * candidates;
}

LevelFilter::LevelFilter(const ColumnCache& columns, absl::Span<const uint32_t> fixed,
                         absl::Span<const uint32_t> free, const Incumbent& reference,
                         const StopCheck& stop)
    : rebates_(free.size()) {
  const size_t points = columns.costs().points();
  const CappedColumns capped(columns, fixed, kCeiling * reference.cost + 1e-290);
  const std::vector<double> bases = Bases(capped, free, stop);
  bases_ = std::accumulate(bases.begin(), bases.end(), 0.0);

  std::vector<double> under_reference;
  columns.Nearest(reference.choice, under_reference);
  std::vector<double> under_arbitrary = capped.caps();
  const size_t drawn = std::min(free.size(), reference.choice.size() - fixed.size());
  for (size_t j = 0; j < drawn; ++j) {
    capped.ForEachCost(free[(2 * j + 1) * free.size() / (2 * drawn)], [&](size_t i, double cost) {
      under_arbitrary[i] = std::min(under_arbitrary[i], cost);
    });
  }
  double excess = 0;
  for (size_t i = 0; i < points; ++i) excess += std::max(0.0, under_reference[i] - bases[i]);
  step_ =
      std::max({excess, 1e-4 * reference.cost, 1e-290}) / kMeanLevel / static_cast<double>(points);
  for (size_t i = 0; i < points; ++i) {
    under_reference[i] = (under_reference[i] - bases[i]) / step_;
    under_arbitrary[i] = (under_arbitrary[i] - bases[i]) / step_;
  }
  const std::vector<uint32_t> lanes = Lanes(under_reference, under_arbitrary);
  std::vector<double> scales(points);
  std::vector<uint32_t> wide;  // the points of several lanes
  for (size_t i = 0; i < points; ++i) {
    scales[i] = (1 - kSlack) / (step_ * lanes[i]);
    if (lanes[i] > 1) wide.push_back(i);
  }
  length_ = RoundUp(std::accumulate(lanes.begin(), lanes.end(), size_t{0}), kLevelBlock);
  // Neighbouring points tend to be dear together, so scatter them among the saturating groups.
  std::vector<uint32_t> places(length_);
  const Scatter scatter(length_);
  for (size_t lane = 0; lane < length_; ++lane) places[lane] = scatter(lane);

  levels_.resize(free.size() * length_);
  tbb::parallel_for(tbb::blocked_range<size_t>(0, free.size(), 64), [&](const auto& range) {
    for (size_t j = range.begin(); j < range.end() && !stop(); ++j) {
      Level* const row = &levels_[j * length_];
      std::fill_n(row, length_, 0);
      double rebate = 0;
      capped.ForEachCost(free[j], [&](size_t i, double cost) {
        if (cost < bases[i]) rebate += bases[i] - cost;
        row[places[i]] =
            static_cast<Level>(std::clamp<double>((cost - bases[i]) * scales[i], 0, kTopLevel));
      });
      rebates_[j] = static_cast<int64_t>(rebate * (1 + kSlack) / step_) + 1;
      const uint32_t* place = places.data() + points;
      for (const uint32_t i : wide) {
        for (uint32_t lane = 1; lane < lanes[i]; ++lane) row[*place++] = row[places[i]];
      }
    }
  });
}

int64_t LevelFilter::Threshold(double cost) const {
  const double steps = (cost * (1 + kSlack) - bases_ * (1 - kSlack)) / step_;
  return static_cast<int64_t>(std::clamp(steps, -1e18, 1e18)) + 1;
}

}  // namespace crossjoin::kmedoids
