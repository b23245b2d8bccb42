// A subtree of the bounded search: the candidates that are left, some of them fixed as medoids, and
// regions of candidates that must each supply a medoid. It carries all that its ascent needs to go
// on, so a shard can end after any round.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/optimize/kmedoids/instance.h"
#include "kernels/optimize/state_codec.h"

namespace crossjoin::kmedoids {

struct Candidate {
  uint32_t id;
  bool fixed = false;
  double share = 0;  // y, its part in the solution of the linear relaxation
};

// It acts as one more point, which its members serve at no cost and nothing else can serve.
struct Region {
  std::vector<uint32_t> members;  // ascending ids
  double price = 0;
};

// Where the ascent stands. None of this is a bound.
struct Pulse {
  double threshold = 0;  // μ, the gain that makes a candidate a medoid
  double scale = 0;      // a typical medoid's saving; 0 before the first round
  double boost = 1;      // of σ and of the prices' room, while the prices have far to go
  double climbed = 0;    // the relaxation's value on the shortlist alone
  double estimate = 0;   // of the linear bound
  double record_gap = 0;
  uint32_t idle_rounds = 0;  // since the gap fell well below that record
  uint32_t rounds = 0;
  uint32_t extra_shortlist = 0;  // that the ascent has proved to need
  uint32_t depth = 0;
};

// For checking a state. No true price or saving comes near 1e300.
bool AreSane(absl::Span<const double> values);

struct Node {
  double bound = -kInfinity;
  std::vector<Candidate> candidates{};  // by ascending id
  std::vector<Region> regions{};
  std::vector<double> prices{};  // λ, of each point; empty before the first round
  Pulse pulse{};

  static Node Root(const Instance& instance);

  std::vector<uint32_t> Ids() const;
  std::vector<uint32_t> IdsAt(absl::Span<const uint32_t> positions) const;

  // The ids and shares of the candidates that are fixed, or have at least this share.
  std::pair<std::vector<uint32_t>, std::vector<double>> Support(double least_share) const;

  // The position of a candidate; or kNobody.
  uint32_t Find(uint32_t id) const;

  // About how many medoids its sets have; at least 1.
  size_t TypicalCount(CountRange count) const;

  // Forgets regions that a fixed candidate satisfies, and fixes the last member of any other.
  // Returns false if the node plainly holds no set.
  bool Propagate(CountRange count);

  void Write(StateWriter& writer) const;
  static absl::StatusOr<Node> Read(StateReader& reader, size_t points, size_t candidates);
};

}  // namespace crossjoin::kmedoids
