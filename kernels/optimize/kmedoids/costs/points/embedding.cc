#include "kernels/optimize/kmedoids/costs/points/embedding.h"
#include "kernels/optimize/kmedoids/metrics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <utility>

namespace crossjoin::kmedoids {
namespace {

constexpr double kEarthRadiusKm = 6371.0088;  // the mean radius

// Covers the few roundings between a raw sum and its cost, and their underflow.
double Widened(double radius) { return radius * (1 + 1e-12) + 1e-300; }

bool IsAngular(Metric metric) { return TraitsOf(metric).values == Values::kDirections; }

void Embed(absl::Span<const double> point, Metric metric, double* out) {
  if (metric == Metric::kHaversine) {
    const double latitude = point[0] * std::numbers::pi / 180;
    const double longitude = point[1] * std::numbers::pi / 180;
    out[0] = std::cos(latitude) * std::cos(longitude);
    out[1] = std::cos(latitude) * std::sin(longitude);
    out[2] = std::sin(latitude);
    return;
  }
  std::copy(point.begin(), point.end(), out);
  if (!IsAngular(metric)) return;
  const absl::Span<double> embedded(out, point.size());
  if (metric == Metric::kCorrelation) {
    // Less its first value, a row that barely varies keeps all the digits in which it does.
    double sum = 0;
    for (double& value : embedded) sum += value -= point[0];
    for (double& value : embedded) value -= sum / static_cast<double>(point.size());
  }
  double largest = 0;
  double squares = 0;
  for (const double value : embedded) largest = std::max(largest, std::abs(value));
  for (double& value : embedded) {
    value /= largest;
    squares += value * value;
  }
  for (double& value : embedded) value /= std::sqrt(squares);
}

// Turns a block's chords into weighted arcs, 2 asin(chord / 2). A short chord takes the Taylor
// series, which vectorises, and whose first omitted term is below the rounding error.
void ChordsToArcs(const double* factors, double* values) {
  constexpr double kShortChord = 0.4;
  constexpr std::array<double, 11> kSeries = [] {
    std::array<double, 11> terms{1};
    for (size_t n = 1; n < terms.size(); ++n) {
      const auto odd = static_cast<double>(2 * n - 1);
      terms[n] = terms[n - 1] * odd * odd / (4 * (odd + 1) * (odd + 2));
    }
    return terms;
  }();
  std::array<double, kPointBlock> sums{};
  for (size_t n = kSeries.size(); n-- > 0;) {
    for (size_t i = 0; i < kPointBlock; ++i) {
      sums[i] = sums[i] * (values[i] * values[i]) + kSeries[n];
    }
  }
  for (size_t i = 0; i < kPointBlock; ++i) {
    const double chord = values[i];
    values[i] = factors[i] *
                (chord < kShortChord ? chord * sums[i] : 2 * std::asin(std::min(1.0, chord / 2)));
  }
}

}  // namespace

Embedding::Embedding(Metric metric, size_t dimensions, size_t points,
                     absl::Span<const double> weights)
    : metric_(metric),
      norm_(TraitsOf(metric).norm),
      dimensions_(dimensions),
      points_(points),
      weights_(RoundUp(points, kPointBlock), 0.0),
      factors_(weights_.size(), 0.0),
      coordinates_(weights_.size() * dimensions, 0.0) {
  for (size_t i = 0; i < points; ++i) {
    weights_[i] = weights.empty() ? 1 : weights[i];
    factors_[i] = weights_[i] * unit();
  }
}

Embedding::Embedding(const Matrix& points, const Matrix& candidates, Metric metric,
                     const Selection& selection)
    : Embedding(metric, metric == Metric::kHaversine ? 3 : points.columns, selection.points.size(),
                selection.weights) {
  std::vector<double> point(dimensions_);
  for (size_t i = 0; i < points_; ++i) {
    Embed(points.row(selection.points[i]), metric, point.data());
    Place(i, point.data());
  }
  std::vector<double> origins(selection.candidates.size() * dimensions_);
  for (size_t j = 0; j < selection.candidates.size(); ++j) {
    Embed(candidates.row(selection.candidates[j]), metric, &origins[j * dimensions_]);
  }
  origins_ = std::make_shared<const std::vector<double>>(std::move(origins));
}

Embedding Embedding::WithPoints(absl::Span<const double> coordinates,
                                absl::Span<const double> weights) const {
  Embedding other(metric_, dimensions_, coordinates.size() / dimensions_, weights);
  for (size_t i = 0; i < other.points_; ++i) other.Place(i, &coordinates[i * dimensions_]);
  other.origins_ = origins_;
  return other;
}

void Embedding::Place(size_t point, const double* coordinates) {
  double* lane =
      &coordinates_[point / kPointBlock * kPointBlock * dimensions_ + point % kPointBlock];
  for (size_t axis = 0; axis < dimensions_; ++axis) lane[axis * kPointBlock] = coordinates[axis];
}

void Embedding::Tile(size_t index, absl::Span<const uint32_t> candidates, double* out) const {
  const double* const factors = &factors_[index * kPointBlock];
  const bool arcs = metric_ == Metric::kHaversine;
  DistanceTile(norm_, block(index), dimensions_, origins_->data(), candidates.data(),
               candidates.size(), arcs ? nullptr : factors, out);
  for (size_t j = 0; arcs && j < candidates.size(); ++j) {
    ChordsToArcs(factors, out + j * kPointBlock);
  }
}

double Embedding::unit() const {
  return metric_ == Metric::kHaversine ? kEarthRadiusKm : IsAngular(metric_) ? 0.5 : 1;
}

double Embedding::shift() const {
  return norm_ == Norm::kRootFloored ? 1 : norm_ == Norm::kRootRounded ? 0.5 : 0;
}

double Embedding::RadiusOf(double distance) const {
  const double length = IsWhole(norm_) ? std::max(0.0, std::ceil(Widened(distance)) - (1 - shift()))
                                       : distance / unit();
  return Widened(IsRoot(norm_) ? length * length : length);
}

double Embedding::WithTies(double radius) const {
  return IsWhole(norm_) ? RadiusOf(std::sqrt(radius) + (2 - shift())) : Widened(radius);
}

std::optional<PointsView> Embedding::view() const {
  if (metric_ == Metric::kHaversine) return std::nullopt;
  return PointsView{id_, norm_, blocks(), dimensions_, coordinates_, factors_, *origins_};
}

}  // namespace crossjoin::kmedoids
