#include "kernels/score/walk/block_walk.h"

#include <algorithm>
#include <utility>

namespace crossjoin::score {

BlockWalk::BlockWalk(const Task& task, const Conjunction& constraints, uint64_t skip,
                     Consumer consume, Listener reach)
    : task_(task),
      constraints_(constraints),
      skip_(skip),
      consume_(std::move(consume)),
      reach_(std::move(reach)),
      filler_(32 << 10, [this](const RowBlock& block) { return Score(block); }) {}

bool BlockWalk::Take(const Tile& tile) {
  const auto skipped = static_cast<uint32_t>(std::min<uint64_t>(skip_, tile.rows));
  skip_ -= skipped;
  return skipped == tile.rows ||
         filler_.Take({tile.table, tile.first + skipped, tile.rows - skipped, tile.left});
}

bool BlockWalk::Score(RowBlock block) {
  const uint32_t k = block.shape.columns;
  if (!scorers_.contains(k)) {
    if (!task_.space.interleaved() && !task_.sampled) scorers_.clear();
    scorers_.try_emplace(k, task_, Slots::Loosely(task_.items, k), constraints_, false);
  }
  Scorer& scorer = scorers_.at(k);
  const Slots& slots = scorer.slots();
  scorer.in_rank_order = !task_.sampled;
  const bool possible = scorer.Judge(0) != Verdict::kNone;
  row_.resize(k);
  while (block.rows > 0) {
    const RowBlock part{block.shape, std::min<uint64_t>(block.rows, kMostLanes), block.cells};
    Suffixes table(k);
    for (size_t row = 0; row < part.rows; ++row) {
      for (uint32_t cell = 0; cell < k; ++cell) {
        row_[cell] = slots[cell].first + part.cell(row, cell);
      }
      table.Add(row_, slots);
    }
    scorer.work += 3.0 * k * table.rows();
    scorer.Load(table, 0, table.rows());
    if (!possible) std::ranges::fill(scorer.mask(), 0);
    if (!consume_(scorer, part)) return false;
    block.rows -= part.rows;
    block.cells += part.bytes();
  }
  return true;
}

}  // namespace crossjoin::score
