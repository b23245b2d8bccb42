// Costs from a sparse matrix. A point that has no medoid in its row pays the row's cap.
#pragma once

#include "kernels/optimize/kmedoids/costs/costs.h"
#include "kernels/optimize/kmedoids/costs/selection.h"

namespace crossjoin::kmedoids {

class RowCosts final : public Costs {
 public:
  // `weights` are already in the costs; empty for all ones.
  RowCosts(Rows rows, size_t candidates, std::vector<double> weights = {}, CacheShare cache = {});

  // `unreachable` stands in for the absent pairs.
  static std::unique_ptr<RowCosts> Of(const SparseCosts& sparse, const Selection& selection,
                                      double unreachable, CacheShare cache);

  double weight(size_t point) const override { return weights_.empty() ? 1 : weights_[point]; }
  absl::Span<const double> fallbacks() const override { return caps_; }
  double At(size_t point, uint32_t candidate) const override;
  absl::StatusOr<Assignment> Assign(absl::Span<const uint32_t> medoids,
                                    const StopCheck& stop) const override;
  absl::StatusOr<Tiles> TilesOf(absl::Span<const uint32_t> candidates,
                                absl::Span<const double> limits, size_t widest,
                                const StopCheck& stop) const override;
  absl::StatusOr<std::vector<double>> Savings(const SavingsQuery& query,
                                              const RunContext& context) const override;
  double PricingWork(size_t count, size_t k) const override;
  std::unique_ptr<Costs> OfPoints(absl::Span<const uint32_t> points) const override;

 private:
  void WriteColumns(absl::Span<const uint32_t> candidates,
                    absl::Span<double* const> columns) const override;

  // Of each candidate, its position in the list; or kNobody.
  std::vector<uint32_t> PositionsIn(absl::Span<const uint32_t> list) const;

  const Rows rows_;
  const std::vector<double> weights_;
  std::vector<double> caps_;
};

}  // namespace crossjoin::kmedoids
