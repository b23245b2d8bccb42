// Every edge of a configuration once: each direction that is orthogonal to rank - 1 independent
// vectors. Many combinations may span one flat, and only that which a greedy choice from the top
// would make is walked; the rest are cut off at their first wrong choice. Edges come in the colex
// order of those combinations. Not thread-safe.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/functional/function_ref.h"
#include "kernels/geometry/configuration.h"
#include "kernels/geometry/restriction.h"

namespace crossjoin::geometry {

enum class Turn : uint8_t { kEnter, kSkip, kStop };

template <typename Int>
class EdgeWalk {
 public:
  // Is asked about each choice, with the number of choices that are left, itself included.
  using Guide = absl::FunctionRef<Turn(uint32_t index, size_t left)>;

  // Gets the sign of each of the members. If they span the space, the edge rises: its first nonzero
  // coordinate is positive. Returns false to stop.
  using Visitor = absl::FunctionRef<bool(const Signs&)>;

  // With `finite`, leaves out the edges whose first coordinate is zero. `vectors` outlives this.
  explicit EdgeWalk(const Vectors<Int>& vectors, bool finite = false)
      : vectors_(vectors), finite_(finite) {}

  // Over some of the vectors, which have this rank. Returns whether it saw every edge.
  bool Run(const std::vector<uint32_t>& members, size_t rank, Guide guide, Visitor visit) {
    levels_.resize(std::max(levels_.size(), rank));
    Level& top = levels_[0];
    top.alive.clear();
    top.vectors.MakeRoom(members.size(), vectors_.width);
    for (size_t at = members.size(); at-- > 0;) {
      std::copy_n(vectors_[members[at]], vectors_.width, top.vectors[top.alive.size()]);
      top.alive.push_back(at);
    }
    signs_.resize(members.size());
    return Descend(0, rank - 1, 0, guide, visit);
  }

 private:
  struct Level {
    std::vector<uint32_t> alive;  // the members that are not zero on the flat, descending
    Vectors<Int> vectors;         // of those
    Restriction<Int> step;        // that led here
  };

  // Chooses among the positions from `first` on.
  bool Descend(size_t depth, size_t left, size_t first, Guide guide, Visitor visit) {
    const Level& level = levels_[depth];
    if (left == 0) return visit(SignsOf(level));
    for (size_t at = level.alive.size() + 1 - left; at-- > first;) {
      const Turn turn = guide(level.alive[at], left);
      if (turn == Turn::kStop) return false;
      if (turn == Turn::kEnter && Restrict(level, at, left == 1, levels_[depth + 1]) &&
          !Descend(depth + 1, left - 1, at, guide, visit)) {
        return false;
      }
    }
    return true;
  }

  // Fails if a later vector would give the same flat.
  bool Restrict(const Level& level, size_t chosen, bool last, Level& next) const {
    next.step.To(level.vectors[chosen], level.vectors.width);
    if (finite_ && next.step.column() == 0) return false;
    next.alive.clear();
    next.vectors.MakeRoom(level.alive.size(), level.vectors.width - 1);
    const Int& previous = last ? one_ : level.step.pivot();  // signs need no division
    for (size_t at = 0; at < level.alive.size(); ++at) {
      if (at == chosen) continue;
      if (next.step.Apply(level.vectors[at], previous, next.vectors[next.alive.size()])) {
        next.alive.push_back(level.alive[at]);
      } else if (at < chosen) {
        return false;
      }
    }
    return true;
  }

  const Signs& SignsOf(const Level& level) {
    std::fill(signs_.begin(), signs_.end(), 0);
    size_t column = 0;  // the vectors are parallel
    while (level.vectors[0][column] == 0) ++column;
    for (size_t at = 0; at < level.alive.size(); ++at) {
      signs_[level.alive[at]] = level.vectors[at][column] > 0 ? 1 : -1;
    }
    return signs_;
  }

  const Vectors<Int>& vectors_;
  const bool finite_;
  const Int one_ = 1;
  std::vector<Level> levels_;
  Signs signs_;
};

}  // namespace crossjoin::geometry
