// Costs from points and a metric. Savings pass through a cascade, in which each stage tightens the
// upper bounds that are not yet low enough:
//
//   1. whole boxes of points at once, from their moments, with ever smaller boxes (MomentBound);
//   2. every near pair in single precision, on a GPU if there is one (FloatBound);
//   3. every near pair in double precision, where stage 2 proves too coarse.
#pragma once

#include <memory>

#include "absl/base/call_once.h"
#include "absl/synchronization/mutex.h"
#include "kernels/optimize/kmedoids/costs/dense_costs.h"
#include "kernels/optimize/kmedoids/costs/points/float_bound.h"
#include "kernels/optimize/kmedoids/costs/points/moment_bound.h"

namespace crossjoin::kmedoids {

class PointCosts final : public DenseCosts {
 public:
  PointCosts(Embedding embedding, CacheShare cache, const PricingSettings& settings);

  double weight(size_t point) const override { return embedding_.weight(point); }
  absl::StatusOr<std::vector<double>> Savings(const SavingsQuery& query,
                                              const RunContext& context) const override;
  double PricingWork(size_t count, size_t k) const override;
  bool HasRoughSavings() const override { return UsesMoments(); }
  bool SuitsDevice() const override { return true; }
  std::unique_ptr<Costs> OfPoints(absl::Span<const uint32_t> points) const override;
  absl::StatusOr<std::vector<uint32_t>> Centres(absl::Span<const uint32_t> clusters, size_t k,
                                                const StopCheck& stop) const override;

 private:
  class Cascade;

  void Tile(size_t block, absl::Span<const uint32_t> candidates, double* out) const override {
    embedding_.Tile(block, candidates, out);
  }
  double PairWork() const override;
  bool WorthCaching() const override {
    return embedding_.dimensions() >= settings_.cached_dimensions;
  }
  const BoxTree* tree() const override { return &tree_; }

  bool UsesMoments() const;
  bool UsesFloats() const;
  absl::StatusOr<std::vector<double>> ExactSavings(absl::Span<const uint32_t> candidates,
                                                   absl::Span<const double> prices,
                                                   const RunContext& context) const;

  // The parts of one pricing share its prices, so the last moments are kept.
  std::shared_ptr<const MomentBound> MomentsAt(absl::Span<const double> prices) const;
  const FloatBound& floats() const;

  const Embedding embedding_;
  const PricingSettings settings_;
  const BoxTree tree_;
  bool moderate_;  // no coordinate or weight is so extreme that stages 1 and 2 could overflow

  mutable absl::once_flag floats_made_;
  mutable std::unique_ptr<FloatBound> floats_;
  mutable absl::Mutex mutex_;
  mutable std::shared_ptr<const MomentBound> moments_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace crossjoin::kmedoids
