// Costs that exist for every pair, and are computed a tile at a time: one block of points by a few
// candidates. A subclass gives the tiles, and may say which of them matter.
#pragma once

#include "kernels/optimize/kmedoids/costs/costs.h"
#include "kernels/optimize/kmedoids/costs/points/box_tree.h"

namespace crossjoin::kmedoids {

class DenseCosts : public Costs {
 public:
  // Writes [candidates][kPointBlock], with zeros for the padding. `out` is aligned.
  virtual void Tile(size_t block, absl::Span<const uint32_t> candidates, double* out) const = 0;

  double At(size_t point, uint32_t candidate) const final;
  absl::StatusOr<Assignment> Assign(absl::Span<const uint32_t> medoids,
                                    const StopCheck& stop) const final;
  absl::StatusOr<Tiles> TilesOf(absl::Span<const uint32_t> candidates,
                                absl::Span<const double> limits, size_t widest,
                                const StopCheck& stop) const final;
  absl::StatusOr<std::vector<double>> Savings(const SavingsQuery& query,
                                              const RunContext& context) const override;
  double PricingWork(size_t count, size_t k) const override;

 protected:
  using Costs::Costs;

  // The work of computing one cost.
  virtual double PairWork() const = 0;

  virtual const BoxTree* tree() const { return nullptr; }

  // Whether reading a cost from the cache is quicker than computing it.
  virtual bool WorthCaching() const { return true; }

 private:
  void WriteColumns(absl::Span<const uint32_t> candidates,
                    absl::Span<double* const> columns) const final;

  // The candidates' columns; or none, if they are not worth their memory, or on a stop.
  std::vector<Column> Hold(absl::Span<const uint32_t> candidates, const StopCheck& stop) const;

  // As BoxTree::ForEachNear; with no tree, all are near.
  static void ForEachNear(const BoxTree* tree, absl::Span<const uint32_t> candidates,
                          const BoxTree::Radii& radii, BlockRange within, NearVisitor visit);

  // Writes the costs of some near candidates, from their columns if those are held. It may pass
  // over any that is below no limit, and returns the positions of the others, which it keeps in
  // `kept`.
  absl::Span<const uint32_t> Fetch(size_t block, absl::Span<const uint32_t> candidates,
                                   const std::vector<Column>& held, absl::Span<const uint32_t> near,
                                   const double* limits, uint32_t* kept, double* out) const;

  // Ranges of blocks for threads to share, in order.
  std::vector<BlockRange> SharedRanges(double work) const;

  void SumSavings(absl::Span<const uint32_t> candidates, const Blocked& prices,
                  const BoxTree::Radii& radii, const StopCheck& stop, double* savings) const;
};

}  // namespace crossjoin::kmedoids
