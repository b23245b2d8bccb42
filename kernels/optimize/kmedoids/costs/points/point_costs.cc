#include "kernels/optimize/kmedoids/costs/points/point_costs.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

bool IsModerate(const Embedding& embedding) {
  constexpr double kMost = 1e40;
  double largest = 0;
  for (size_t i = 0; i < embedding.points(); ++i) {
    if (embedding.weight(i) > kMost || embedding.weight(i) < 1 / kMost) return false;
    for (size_t a = 0; a < embedding.dimensions(); ++a) {
      largest = std::max(largest, std::abs(embedding.coordinate(i, a) - embedding.origin(0)[a]));
    }
  }
  return largest > 1 / kMost && largest < kMost &&
         std::all_of(
             embedding.origin(0),
             embedding.origin(0) + embedding.candidates() * embedding.dimensions(),
             [](double value) { return std::abs(value) < kMost; });
}

}  // namespace

// The bounds of one query, and the candidates whose bounds are not yet low enough.
class PointCosts::Cascade {
 public:
  explicit Cascade(const SavingsQuery& query)
      : query_(query),
        bounds_(query.candidates.size(), kInfinity),
        positions_(FirstIds(bounds_.size())),
        undecided_(query.candidates.begin(), query.candidates.end()) {}

  const std::vector<uint32_t>& undecided() const { return undecided_; }

  // Takes a bound for each that is undecided. A NaN is no bound. One that has improved by less than
  // `settled` is taken to be that near to the truth.
  void Tighten(const std::vector<double>& bounds, double settled = 0) {
    size_t kept = 0;
    for (size_t j = 0; j < bounds.size(); ++j) {
      const uint32_t at = positions_[j];
      const double change = std::abs(bounds_[at] - bounds[j]);
      if (bounds[j] < bounds_[at]) bounds_[at] = bounds[j];
      if (bounds_[at] < query_.enough[at] || change < settled) continue;
      positions_[kept] = at;
      undecided_[kept++] = undecided_[j];
    }
    positions_.resize(kept);
    undecided_.resize(kept);
  }

  // The undecided candidate of the highest bound, and that bound.
  std::pair<uint32_t, double> Highest() const {
    const uint32_t at =
        *std::max_element(positions_.begin(), positions_.end(),
                          [&](uint32_t a, uint32_t b) { return bounds_[a] < bounds_[b]; });
    return {query_.candidates[at], bounds_[at]};
  }

  std::vector<double> Bounds() && { return std::move(bounds_); }

 private:
  const SavingsQuery& query_;
  std::vector<double> bounds_;
  std::vector<uint32_t> positions_;
  std::vector<uint32_t> undecided_;
};

PointCosts::PointCosts(Embedding embedding, CacheShare cache, const PricingSettings& settings)
    : DenseCosts(embedding.points(), embedding.candidates(), cache),
      embedding_(std::move(embedding)),
      settings_(settings),
      tree_(embedding_),
      moderate_(IsModerate(embedding_)) {}

double PointCosts::PairWork() const {
  const bool roots = IsRoot(embedding_.norm());
  return 0.3 + 0.1 * static_cast<double>(embedding_.dimensions()) + (roots ? 1 : 0) +
         (embedding_.metric() == Metric::kHaversine ? 5 : 0);
}

bool PointCosts::UsesMoments() const {
  return moderate_ && embedding_.dimensions() <= settings_.most_moment_dimensions &&
         points() >= settings_.least_moment_points;
}

// A matrix that the cache can hold is better computed once than bounded at every pricing.
bool PointCosts::UsesFloats() const {
  const bool kept = embedding_.dimensions() >= settings_.kept_dimensions &&
                    points() * candidates() <= settings_.kept_pairs;
  return moderate_ && FloatBound::Suits(embedding_) && !kept;
}

double PointCosts::PricingWork(size_t count, size_t k) const {
  // The share of the points whose boxes a candidate is near.
  const double spread = std::pow(2.0, std::min<double>(embedding_.dimensions(), 20));
  const double near =
      std::min(1.0, spread * (2.0 / static_cast<double>(k) + 16.0 / static_cast<double>(points())));
  // Moments spare more of the pairs as the points get denser. Where candidates have been dropped,
  // those were the easy ones.
  const double density = std::pow(static_cast<double>(points()) / 1000,
                                  std::min(1.0, 2 / static_cast<double>(embedding_.dimensions())));
  const double spared =
      UsesMoments() && count >= settings_.least_moment_candidates
          ? std::max(1.0, std::min(density, 8.0) * std::sqrt(static_cast<double>(count) /
                                                             static_cast<double>(candidates())))
          : 1;
  return static_cast<double>(count) * (100 + static_cast<double>(points()) * near * PairWork() /
                                                 spared / (UsesFloats() ? 3 : 1));
}

const FloatBound& PointCosts::floats() const {
  absl::call_once(floats_made_,
                  [this] { floats_ = std::make_unique<FloatBound>(embedding_, tree_); });
  return *floats_;
}

std::shared_ptr<const MomentBound> PointCosts::MomentsAt(absl::Span<const double> prices) const {
  const absl::MutexLock lock(&mutex_);
  if (moments_ == nullptr || moments_->prices() != prices) {
    moments_ = std::make_shared<MomentBound>(embedding_, tree_, prices, settings_.least_box_blocks);
  }
  return moments_;
}

absl::StatusOr<std::vector<double>> PointCosts::ExactSavings(absl::Span<const uint32_t> candidates,
                                                             absl::Span<const double> prices,
                                                             const RunContext& context) const {
  const std::optional<PointsView> view = embedding_.view();
  const size_t column_steps = points() * embedding_.dimensions();
  if (context.device == nullptr || !view.has_value() ||
      candidates.size() * column_steps < settings_.least_device_steps) {
    return DenseCosts::Savings({candidates, prices}, context);
  }
  AlignedVector<double> padded(view->weights.size(), 0.0);
  std::copy(prices.begin(), prices.end(), padded.begin());
  std::vector<double> savings(candidates.size());
  const size_t batch = std::max<size_t>(1, settings_.device_batch_steps / 16 / column_steps);
  for (size_t first = 0; first < candidates.size(); first += batch) {
    if (context.stop()) return Stopped();
    CJ_RETURN_IF_ERROR(context.device->Savings(*view, candidates.subspan(first, batch),
                                               padded.data(), &savings[first]));
  }
  for (double& saving : savings) saving = RoundedUp(saving, blocks() + kPointBlock);
  return savings;
}

absl::StatusOr<std::vector<double>> PointCosts::Savings(const SavingsQuery& query,
                                                        const RunContext& context) const {
  if (query.enough.empty()) return ExactSavings(query.candidates, query.prices, context);
  Cascade cascade(query);
  const std::vector<uint32_t>& undecided = cascade.undecided();
  const BoxTree::Radii radii = tree_.RadiiOf(query.prices);
  if (UsesMoments() && undecided.size() >= settings_.least_moment_candidates) {
    const std::shared_ptr<const MomentBound> moments = MomentsAt(query.prices);
    for (size_t level = 0; level < moments->levels(); ++level) {
      CJ_ASSIGN_OR_RETURN(const auto bounds,
                          moments->Savings(level, undecided, radii, context.stop));
      cascade.Tighten(bounds, 3 * query.resolution);
    }
  }
  if (UsesFloats() && undecided.size() >= settings_.least_float_candidates) {
    CJ_ASSIGN_OR_RETURN(const auto bounds,
                        floats().Savings(undecided, query.prices, radii, settings_, context));
    cascade.Tighten(bounds);
    if (undecided.empty()) return std::move(cascade).Bounds();
    // One exact saving shows how much the others are too high.
    const auto [candidate, bound] = cascade.Highest();
    CJ_ASSIGN_OR_RETURN(const auto probe, ExactSavings({candidate}, query.prices, context));
    if (bound - probe[0] <= query.resolution) return std::move(cascade).Bounds();
  }
  CJ_ASSIGN_OR_RETURN(const auto exact, ExactSavings(undecided, query.prices, context));
  cascade.Tighten(exact);
  return std::move(cascade).Bounds();
}

std::unique_ptr<Costs> PointCosts::OfPoints(absl::Span<const uint32_t> points) const {
  std::vector<double> coordinates;
  std::vector<double> weights;
  for (const uint32_t point : points) {
    weights.push_back(weight(point));
    for (size_t a = 0; a < embedding_.dimensions(); ++a) {
      coordinates.push_back(embedding_.coordinate(point, a));
    }
  }
  return std::make_unique<PointCosts>(embedding_.WithPoints(coordinates, weights), CacheShare(),
                                      settings_);
}

absl::StatusOr<std::vector<uint32_t>> PointCosts::Centres(absl::Span<const uint32_t> clusters,
                                                          size_t k, const StopCheck& stop) const {
  if (!moderate_) return std::vector<uint32_t>();
  const size_t dimensions = embedding_.dimensions();
  std::vector<double> masses(k);
  for (size_t i = 0; i < points(); ++i) masses[clusters[i]] += weight(i);
  std::vector<double> means(k * dimensions);
  for (size_t i = 0; i < points(); ++i) {
    const double share = weight(i) / masses[clusters[i]];
    for (size_t a = 0; a < dimensions; ++a) {
      means[clusters[i] * dimensions + a] += share * embedding_.coordinate(i, a);
    }
  }
  const PointCosts of_means(embedding_.WithPoints(means, {}), {}, settings_);
  CJ_ASSIGN_OR_RETURN(Assignment nearest, of_means.Assign(FirstIds(candidates()), stop));
  return std::move(nearest.owners);
}

}  // namespace crossjoin::kmedoids
