// Costs from a dense matrix, which is read in place.
#pragma once

#include <utility>

#include "kernels/optimize/kmedoids/costs/dense_costs.h"
#include "kernels/optimize/kmedoids/costs/selection.h"

namespace crossjoin::kmedoids {

class MatrixCosts final : public DenseCosts {
 public:
  // `matrix` outlives this. `unreachable` stands in for its infinite costs.
  MatrixCosts(const Matrix& matrix, Selection selection, double unreachable, CacheShare cache)
      : DenseCosts(selection.points.size(), selection.candidates.size(), cache),
        matrix_(matrix),
        selection_(std::move(selection)),
        unreachable_(unreachable) {}

  double weight(size_t point) const override {
    return selection_.weights.empty() ? 1 : selection_.weights[point];
  }

  // Columns are usually in the cache, and most of their blocks are passed over.
  double PricingWork(size_t count, size_t k) const override {
    return DenseCosts::PricingWork(count, k) / 8;
  }

  std::unique_ptr<Costs> OfPoints(absl::Span<const uint32_t> points) const override {
    Selection part{.candidates = selection_.candidates};
    for (const uint32_t point : points) {
      part.points.push_back(selection_.points[point]);
      part.weights.push_back(weight(point));
    }
    return std::make_unique<MatrixCosts>(matrix_, std::move(part), unreachable_, CacheShare());
  }

 private:
  void Tile(size_t block, absl::Span<const uint32_t> candidates, double* out) const override {
    std::fill_n(out, candidates.size() * kPointBlock, 0.0);
    const size_t first = block * kPointBlock;
    for (size_t i = first; i < std::min(points(), first + kPointBlock); ++i) {
      const absl::Span<const double> row = matrix_.row(selection_.points[i]);
      for (size_t j = 0; j < candidates.size(); ++j) {
        const double cost = row[selection_.candidates[candidates[j]]];
        out[j * kPointBlock + i - first] = cost == kInfinity ? unreachable_ : cost * weight(i);
      }
    }
  }

  double PairWork() const override { return 3; }

  const Matrix& matrix_;
  const Selection selection_;
  const double unreachable_;
};

}  // namespace crossjoin::kmedoids
