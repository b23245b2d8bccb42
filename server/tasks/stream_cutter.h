// Gathers the tiles of a stream into batches, applies its skip and limit, and says of each batch
// where the stream would resume. Not thread-safe.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include "kernels/generate/tile_batch.h"

namespace crossjoin {

// The row that follows the first `skip` rows from `rank` on.
struct Position {
  BigInt rank;
  uint64_t skip = 0;
};

class StreamCutter final : public TileSink {
 public:
  struct Settings {
    Position start;
    // Whether each rank has exactly one row. Then `start.skip` is 0.
    bool dense = true;
    // Whether the tiles start at `start.rank`, so that the skipped rows are still among them.
    bool drop_skipped = true;
    uint64_t limit = std::numeric_limits<uint64_t>::max();
    size_t expanded_bytes = 0;  // of a batch
  };

  // `from` and `to` are the positions before and after the batch. Returns false to end the walk.
  using Consumer = std::function<bool(TileBatch batch, const Position& from, const Position& to)>;

  // After each Reach, `go_on` says whether to.
  StreamCutter(Settings settings, Consumer consume, std::function<bool()> go_on);

  bool Take(const Tile& tile) override;
  bool Reach(const BigInt& rank, uint64_t skip) override;

  // Hands over the rows that it holds, unless the consumer has ended the walk.
  bool Flush() { return !refused_ && batcher_.Flush(); }

  bool limit_reached() const { return settings_.limit == 0; }

  // After everything that was handed over or passed.
  Position position() const;

 private:
  Settings settings_;
  const Consumer consume_;
  const std::function<bool()> go_on_;
  TileBatcher batcher_;
  uint64_t to_drop_;
  uint64_t taken_ = 0;  // rows, like the next two
  uint64_t handed_ = 0;
  uint64_t taken_at_mark_ = 0;
  Position mark_;
  Position last_;  // after the last batch
  bool refused_ = false;
};

}  // namespace crossjoin
