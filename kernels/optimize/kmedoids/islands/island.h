// One island: a small facility-location problem of its own, and what is known of its least cost for
// each number of medoids.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/algebra/allocation.h"
#include "kernels/optimize/kmedoids/bound/node.h"

namespace crossjoin::kmedoids {

// The search among an island's sets of some sizes.
struct Bracket {
  CountRange count;
  double ceiling = kInfinity;  // dearer sets are not sought
  Incumbent best{};
  double closed_bound = kInfinity;
  std::vector<Node> open{};  // the next last

  double Bound() const;

  void Write(StateWriter& writer) const;
};

struct Island {
  std::vector<uint32_t> ids;  // of its candidates, in the whole problem
  std::vector<double> openings;
  Rows rows;   // a cap is what the point pays with no medoid from its row
  Node start;  // where each bracket's ascent begins
  double tolerance = 0;
  std::vector<Bracket> brackets{};  // they share out all the counts, in order

  // The same problem, whatever is known of it.
  bool SameAs(const Island& other) const;

  // Begins with one bracket for every count, from the island's part of a set of the whole problem.
  void Open(absl::Span<const uint32_t> medoids);

  bool solved() const;
  double Bound() const;

  // The best set of any count, or of one.
  const Incumbent& Best() const;
  const Incumbent& BestOf(int64_t count) const;

  // The cost of each count's best set; or a bound on it, where a count has a bracket to itself.
  Profile Costs() const;
  Profile Bounds() const;

  // The least bound of the brackets that Bounds leaves out.
  double BoundOfRest() const;

  // Sets to work on each count that could cost less than `wanted`, and has no bracket to itself or
  // no best set. It will seek sets below `ceiling`. Requires solved().
  void Refine(double wanted, double ceiling);

  // Searches on from the bracket's open nodes, and returns the work spent.
  absl::StatusOr<double> Explore(Bracket& bracket, const Settings& settings, uint64_t budget,
                                 const StopCheck& stop) const;

  void Write(StateWriter& writer) const;
  static absl::StatusOr<Island> Read(StateReader& reader);
  absl::StatusOr<Bracket> ReadBracket(StateReader& reader) const;
};

}  // namespace crossjoin::kmedoids
