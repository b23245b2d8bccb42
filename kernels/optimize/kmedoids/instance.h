// What the bounded method solves, and one shard's account of solving it.
//
//   minimise  sum over points i of min over j in S of cost(i, j)  +  sum over j in S of opening(j)
//
// over the sets S whose size is in a range. K-medoids itself has one size and no opening costs.
// Its islands and samples have opening costs, which stand for the points that they leave out.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/optimize/kmedoids/costs/costs.h"
#include "kernels/optimize/kmedoids/settings.h"

namespace crossjoin::kmedoids {

struct CountRange {
  uint32_t fewest;
  uint32_t most;

  bool Holds(size_t count) const { return fewest <= count && count <= most; }
};

struct Instance {
  const Costs& costs;
  const Settings& settings;
  CountRange count;
  absl::Span<const uint32_t> required{};  // ascending
  absl::Span<const double> openings{};    // of each candidate; empty for none
  double ceiling = kInfinity;             // a set that costs this much is no solution
  double cost_step = 0;  // every cost is a multiple of this; 0 if there is no such number
  double tolerance = 0;  // absolute; 0 for that of Method::kBounded

  double opening(uint32_t id) const { return openings.empty() ? 0 : openings[id]; }
  bool IsRequired(uint32_t id) const { return PositionIn(required, id) != kNobody; }
  size_t WidestTile() const { return settings.ascent.WidestTile(costs.points()); }

  // `medoids` ascend.
  double CostOf(absl::Span<const uint32_t> medoids) const;
  bool Admits(absl::Span<const uint32_t> medoids) const;

  // Fails unless `incumbent` is none, or a set that this admits.
  absl::Status Check(const Incumbent& incumbent) const;

  // The least bound that closes a subtree.
  double ClosingBound(double best_cost) const;
};

// Not thread-safe.
struct Ledger {
  const Instance& instance;
  const RunContext& context;
  uint64_t budget;
  Incumbent best;
  double closed_bound = kInfinity;  // on the sets that were discarded
  double work = 0;
  double heuristic_work = 0;  // the part of `work` that went on finding solutions

  bool spent() const { return work >= static_cast<double>(budget); }
  double closing_bound() const { return instance.ClosingBound(best.cost); }

  // Rounds a bound up to a multiple of the cost step.
  double Tighten(double bound) const;

  // Whether sets of at least this cost can go; if so, accounts for them.
  bool Discard(double bound);

  // Keeps a solution if it is the best so far, and says so.
  bool Offer(Incumbent found);
};

}  // namespace crossjoin::kmedoids
