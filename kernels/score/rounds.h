// Several passes in turn, each of which may depend on what the earlier ones found: the best of each
// size, rows that must differ from those before them, or a histogram whose range must be found
// first.
#ifndef CROSSJOIN_KERNELS_SCORE_ROUNDS_H_
#define CROSSJOIN_KERNELS_SCORE_ROUNDS_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/score/pass.h"

namespace crossjoin::score {

struct RoundPlan {
  // The pass of a round, given the leaders of all before it; null after the last.
  std::function<absl::StatusOr<std::unique_ptr<Pass>>(
      uint32_t round, const std::vector<Leader>& settled, MemoryLease& memory)>
      pass;

  // Gets the settled leaders, followed by the findings of the last pass.
  std::function<Answer(const std::vector<Leader>& settled, const Findings& last)> describe;

  enum class Kind : uint8_t {
    kSingle,
    kWorsening,  // no round finds a better row than the first
    kIndependent,
    kPreparatory,  // only the last round counts, and it needs the others to be exact
  };
  Kind kind = Kind::kSingle;
};

// Only the first pass draws on `memory`, since one is held at a time.
absl::StatusOr<std::unique_ptr<Scoring>> InRounds(RoundPlan plan, MemoryLease& memory);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_ROUNDS_H_
