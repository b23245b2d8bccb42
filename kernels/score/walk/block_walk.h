// Scores rows as their own generator makes them, which suits every source. Not thread-safe.
#ifndef CROSSJOIN_KERNELS_SCORE_WALK_BLOCK_WALK_H_
#define CROSSJOIN_KERNELS_SCORE_WALK_BLOCK_WALK_H_

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

#include "kernels/generate/block_filler.h"
#include "kernels/score/walk/scorer.h"

namespace crossjoin::score {

class BlockWalk final : public TileSink {
 public:
  // Gets a scorer with a batch loaded, and the rows of that batch. Returns false to end the walk.
  using Consumer = std::function<bool(Scorer&, const RowBlock&)>;

  // Hears where a filter has got to, after all the rows before that.
  using Listener = std::function<bool(const BigInt& rank, uint64_t skip)>;

  // `task` and `constraints` outlive it. It passes over the first `skip` rows.
  BlockWalk(const Task& task, const Conjunction& constraints, uint64_t skip, Consumer consume,
            Listener reach);

  bool Take(const Tile& tile) override;
  bool Reach(const BigInt& rank, uint64_t skip) override {
    return Flush() && (skip_ > 0 || reach_(rank, skip));
  }
  bool Flush() { return filler_.Flush(); }

 private:
  bool Score(RowBlock block);

  const Task& task_;
  const Conjunction& constraints_;
  uint64_t skip_;
  const Consumer consume_;
  const Listener reach_;
  BlockFiller filler_;
  std::map<uint32_t, Scorer> scorers_;  // of the latest few sizes
  std::vector<uint32_t> row_;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_WALK_BLOCK_WALK_H_
