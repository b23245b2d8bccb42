// The cost of serving each point from each candidate, weighted, however it is given: as points with
// a metric, as a dense matrix, or as a sparse one. The solver never asks for the whole matrix.
//
// Immutable and thread-safe. No result depends on threads, devices or what is cached. Lists of
// candidates ascend. A call that is stopped fails with kCancelled.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/optimize/kmedoids/costs/column_cache.h"
#include "kernels/optimize/kmedoids/costs/sparse/rows.h"
#include "kernels/optimize/kmedoids/costs/sparse/tiles.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::kmedoids {

// saving(j) = sum over points i of max(0, prices[i] - cost(i, j))
struct SavingsQuery {
  absl::Span<const uint32_t> candidates;
  absl::Span<const double> prices;
  absl::Span<const double> enough{};  // of each candidate: any bound below this will do for it
  double resolution = 0;              // the others may be about this much too high
};

// Of each point: its two least costs under some medoids, and the position of the medoid that has
// the least; the first, among equals. Where a medoid is lacking, the cost is the point's fallback,
// or infinite, and the owner is kNobody.
struct Assignment {
  std::vector<double> first;
  std::vector<double> second;
  std::vector<uint32_t> owners;

  // In the order of the points.
  double Cost() const;
};

class Costs {
 public:
  Costs(const Costs&) = delete;
  Costs& operator=(const Costs&) = delete;
  virtual ~Costs() = default;

  size_t points() const { return points_; }
  size_t candidates() const { return candidates_; }
  size_t blocks() const { return RoundUp(points_, kPointBlock) / kPointBlock; }

  virtual double weight(size_t point) const = 0;

  // What each point pays if no medoid is cheaper; or empty, if it must use a medoid.
  virtual absl::Span<const double> fallbacks() const { return {}; }

  virtual double At(size_t point, uint32_t candidate) const = 0;

  virtual absl::StatusOr<Assignment> Assign(absl::Span<const uint32_t> medoids,
                                            const StopCheck& stop) const = 0;
  double CostOf(absl::Span<const uint32_t> medoids) const {
    return Assign(medoids, NeverStop)->Cost();
  }

  // No cap is above its point's limit, or its fallback.
  virtual absl::StatusOr<Tiles> TilesOf(absl::Span<const uint32_t> candidates,
                                        absl::Span<const double> limits, size_t widest,
                                        const StopCheck& stop) const = 0;

  // Upper bounds, rounding included. With no `enough`, nothing but rounding is added.
  virtual absl::StatusOr<std::vector<double>> Savings(const SavingsQuery& query,
                                                      const RunContext& context) const = 0;

  // Roughly the work of finding that many candidates' savings, at the prices of k medoids.
  virtual double PricingWork(size_t count, size_t k) const = 0;

  // Whether a high `enough` spares most of that work.
  virtual bool HasRoughSavings() const { return false; }

  // Whether a GPU can take over that work.
  virtual bool SuitsDevice() const { return false; }

  // Some of the points, which ascend, with all the candidates. This outlives the result.
  virtual std::unique_ptr<Costs> OfPoints(absl::Span<const uint32_t> points) const = 0;

  // For each of k clusters, the candidate nearest to its mean; or none, if points have no mean.
  // `clusters` has a number for each point.
  virtual absl::StatusOr<std::vector<uint32_t>> Centres(absl::Span<const uint32_t> /*clusters*/,
                                                        size_t /*k*/,
                                                        const StopCheck& /*stop*/) const {
    return std::vector<uint32_t>();
  }

  // Whole columns. Without `keep`, those that are not in the cache stay out of it.
  std::vector<Column> Columns(absl::Span<const uint32_t> candidates, bool keep = true) const;

 protected:
  Costs(size_t points, size_t candidates, CacheShare cache)
      : points_(points), candidates_(candidates), cache_(points, candidates, cache) {}

  const ColumnCache& cache() const { return cache_; }

  // Fills a column for each candidate, with zeros for the padding.
  virtual void WriteColumns(absl::Span<const uint32_t> candidates,
                            absl::Span<double* const> columns) const = 0;

 private:
  const size_t points_;
  const size_t candidates_;
  const ColumnCache cache_;
};

// A sum of terms of one sign, each rounded at most this often, made an upper bound.
inline double RoundedUp(double sum, size_t roundings) {
  return sum * (1 + static_cast<double>(roundings + 2) * 0x1.01p-53);
}

inline absl::Status Stopped() { return absl::CancelledError("the work was stopped"); }

}  // namespace crossjoin::kmedoids
