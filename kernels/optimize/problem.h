// What a search needs to know about an optimisation problem, and the plain data that it moves.
// Every problem minimises.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/memory_budget.h"
#include "kernels/stop_check.h"

namespace crossjoin {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The best solution known. Only its problem can read `choice`.
struct Incumbent {
  double cost = kInfinity;
  std::vector<uint32_t> choice;

  bool exists() const { return cost < kInfinity; }
  auto operator<=>(const Incumbent&) const = default;
};

// A branch of the recursion. Only its problem can read `state`, which is empty for the root.
//
// A subtree may fork: with `answers` not empty, each of them is first filled in by a shard of its
// own, a part, and only then does the subtree run, as their join. That spreads one long step, such
// as a map over the input, across the workers.
struct Subtree {
  double bound = -kInfinity;  // no solution within costs less
  std::string state;
  std::vector<std::string> answers{};  // one for each part; empty until that part has run

  bool awaits_parts() const {
    return std::find(answers.begin(), answers.end(), "") != answers.end();
  }
};

struct Part {
  uint32_t index = 0;
  std::shared_ptr<const std::string> state;  // of the subtree that forked; its parts share it
};

// One unit of work. Running it twice, anywhere, gives the same result.
struct Shard {
  Subtree subtree;
  Incumbent incumbent;
  uint64_t budget = 0;         // counted in work, not time; a unit takes about a nanosecond
  std::optional<Part> part{};  // if set, `subtree` has only a bound
};

struct ShardResult {
  Incumbent best;
  std::vector<Subtree> open;        // what remains of the shard's subtree
  double closed_bound = kInfinity;  // on the rest, where that is below the best cost
  double work = 0;                  // in the unit of Problem::TotalWork
  std::string answer{};             // of a part, or of a postprocess; empty if it was stopped
};

class Backend;

struct RunContext {
  StopCheck stop = NeverStop;
  Backend* device = nullptr;  // a GPU to use where it can be; it never changes a result
};

// What a problem may use while it is made and run.
struct Resources {
  MemoryLease& memory;  // outlives the problem
  int threads = 1;
  StopCheck stop = NeverStop;  // cuts preparation short; shards must then be stopped too
};

// Thread-safe.
class Problem {
 public:
  virtual ~Problem() = default;

  // When stopped, returns soon with what it has, which always includes a solution if any is known
  // to be easy. Fails on a shard that this problem did not make.
  virtual absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const = 0;

  // Fails unless `incumbent` is a solution, or none.
  virtual absl::Status Check(const Incumbent& incumbent) const = 0;

  // A strict total order. The default gives ties to the lexicographically smaller choice.
  virtual bool Prefers(const Incumbent& a, const Incumbent& b) const { return a < b; }

  // Takes in what a shard has found. A problem that keeps several solutions merges them.
  virtual void Absorb(Incumbent found, Incumbent& best) const {
    if (Prefers(found, best)) best = std::move(found);
  }

  // What a shard needs to know of the incumbent. A problem that counts sends none of its counts, so
  // that Absorb meets each of them once.
  virtual Incumbent Hint(const Incumbent& best) const { return best; }

  // A problem may search several times. When nothing is open, NextRound may change the incumbent
  // and ask for the root again. A gap then applies to each round.
  struct Round {
    double cost;         // of this round's own best
    double later_bound;  // on the solutions of the rounds to come
  };
  virtual std::optional<Round> RoundOf(const Incumbent& /*best*/) const { return std::nullopt; }
  virtual bool NextRound(Incumbent& /*best*/) const { return false; }

  // Whether a subtree with this bound may be dropped.
  virtual bool Closes(double bound, const Incumbent& best) const { return bound >= best.cost; }

  // Whether a search that has ended with this lower bound is a proof. A problem may give up on a
  // subtree, by leaving its bound in `closed_bound`.
  virtual bool Proves(double /*bound*/, const Incumbent& /*best*/) const { return true; }

  // The number of solutions to visit, if that is known in advance; else 0.
  virtual double TotalWork() const { return 0; }

  // Roughly the work, in the unit of a shard's budget, that a GPU could take over.
  virtual double DeviceWork() const { return 0; }

  // How large the job is if nothing can be pruned, where that is worth knowing in advance.
  struct Size {
    double candidates = 0;
    double core_seconds = 0;  // roughly
  };
  virtual Size WorstCase() const { return {}; }

  // About the largest subtree, with its answers, if that is more than a few kilobytes.
  virtual uint64_t SubtreeBytes() const { return 0; }
};

// For checking a choice: whether it strictly ascends and stays below `end`.
inline bool AscendsBelow(absl::Span<const uint32_t> values, size_t end) {
  return std::adjacent_find(values.begin(), values.end(), std::greater_equal<>()) == values.end() &&
         (values.empty() || values.back() < end);
}

inline absl::Status ForeignShard() {
  return absl::InvalidArgumentError("the shard or checkpoint does not belong to this problem");
}

}  // namespace crossjoin
