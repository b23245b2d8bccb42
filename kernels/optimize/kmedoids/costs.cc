#include "kernels/optimize/kmedoids/costs.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace crossjoin::kmedoids {
namespace {

constexpr double kEarthRadiusKm = 6371.0088;  // the mean radius

// Cosine and haversine distances are functions of the chord between unit vectors.
std::vector<double> Embed(absl::Span<const double> point, Metric metric) {
  std::vector<double> embedded(point.begin(), point.end());
  if (metric == Metric::kHaversine) {
    const double latitude = point[0] * std::numbers::pi / 180;
    const double longitude = point[1] * std::numbers::pi / 180;
    return {std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude),
            std::sin(latitude)};
  }
  if (metric == Metric::kCosine) {
    double largest = 0;
    double squares = 0;
    for (const double value : point) largest = std::max(largest, std::abs(value));
    for (double& value : embedded) {
      value /= largest;
      squares += value * value;
    }
    for (double& value : embedded) value /= std::sqrt(squares);
  }
  return embedded;
}

Norm NormOf(Metric metric) {
  switch (metric) {
    case Metric::kEuclidean:
    case Metric::kHaversine:
      return Norm::kRoot;
    case Metric::kEuclideanFloor:
      return Norm::kRootFloored;
    case Metric::kManhattan:
      return Norm::kAbsolutes;
    case Metric::kChebyshev:
      return Norm::kLargest;
    default:
      return Norm::kSquares;
  }
}

}  // namespace

Selection Selection::All(const Input& input) {
  Selection all{std::vector<uint32_t>(input.data.rows), input.weights,
                std::vector<uint32_t>(CandidatesOf(input))};
  std::iota(all.points.begin(), all.points.end(), 0);
  std::iota(all.candidates.begin(), all.candidates.end(), 0);
  return all;
}

Costs::Costs(const Matrix& points, const Matrix& candidates, Metric metric,
             const Selection& selection)
    : metric_(metric),
      points_(selection.points.size()),
      candidates_(selection.candidates.size()),
      weights_(padded_points(), 0.0) {
  std::fill_n(weights_.begin(), points_, 1.0);
  std::copy(selection.weights.begin(), selection.weights.end(), weights_.begin());
  if (metric == Metric::kPrecomputed) {
    precomputed_ = &points;
    selection_ = selection;
    return;
  }
  dimensions_ = metric == Metric::kHaversine ? 3 : points.columns;
  coordinates_.assign(padded_points() * dimensions_, 0.0);
  for (size_t i = 0; i < points_; ++i) {
    double* lane = &coordinates_[i / kPointBlock * kPointBlock * dimensions_ + i % kPointBlock];
    const std::vector<double> point = Embed(points.row(selection.points[i]), metric);
    for (size_t axis = 0; axis < dimensions_; ++axis) lane[axis * kPointBlock] = point[axis];
  }
  for (const uint32_t candidate : selection.candidates) {
    const std::vector<double> origin = Embed(candidates.row(candidate), metric);
    origins_.insert(origins_.end(), origin.begin(), origin.end());
  }
}

void Costs::Blocks(size_t candidate, size_t first, size_t count, double* out) const {
  const size_t skipped = first * kPointBlock;
  const size_t size = count * kPointBlock;
  const double* weights = &weights_[skipped];
  if (metric_ == Metric::kPrecomputed) {
    const size_t column = selection_.candidates[candidate];
    const size_t real = std::min(size, points_ - skipped);
    for (size_t i = 0; i < real; ++i) {
      out[i] = precomputed_->at(selection_.points[skipped + i], column) * weights[i];
    }
    std::fill(out + real, out + size, 0.0);
    return;
  }
  const bool by_chord = metric_ == Metric::kCosine || metric_ == Metric::kHaversine;
  Distances(NormOf(metric_), &coordinates_[skipped * dimensions_], count, dimensions_,
            &origins_[candidate * dimensions_], by_chord ? nullptr : weights, out);
  if (metric_ == Metric::kCosine) {
    for (size_t i = 0; i < size; ++i) out[i] = out[i] / 2 * weights[i];
  } else if (metric_ == Metric::kHaversine) {
    for (size_t i = 0; i < size; ++i) {
      out[i] = 2 * kEarthRadiusKm * std::asin(std::min(1.0, out[i] / 2)) * weights[i];
    }
  }
}

std::optional<PointsView> Costs::view() const {
  if (metric_ >= Metric::kCosine) return std::nullopt;
  return PointsView{id_, NormOf(metric_), blocks(), dimensions_, coordinates_, weights_, origins_};
}

double Costs::At(size_t point, size_t candidate) const {
  alignas(64) double block[kPointBlock];
  Blocks(candidate, point / kPointBlock, 1, block);
  return block[point % kPointBlock];
}

}  // namespace crossjoin::kmedoids
