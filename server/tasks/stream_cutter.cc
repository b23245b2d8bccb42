#include "server/tasks/stream_cutter.h"

#include <algorithm>
#include <utility>

namespace crossjoin {

StreamCutter::StreamCutter(Settings settings, Consumer consume, std::function<bool()> go_on)
    : settings_(std::move(settings)),
      consume_(std::move(consume)),
      go_on_(std::move(go_on)),
      batcher_(settings_.expanded_bytes,
               [this](TileBatch batch) {
                 handed_ += batch.rows;
                 const Position from = std::exchange(last_, position());
                 refused_ = !consume_(std::move(batch), from, last_);
                 return !refused_;
               }),
      to_drop_(settings_.drop_skipped ? settings_.start.skip : 0),
      mark_(settings_.start),
      last_(settings_.start) {}

Position StreamCutter::position() const {
  const uint64_t since_mark = handed_ - taken_at_mark_;
  if (settings_.dense) return {mark_.rank + since_mark, 0};
  return {mark_.rank, mark_.skip + since_mark};
}

bool StreamCutter::Take(const Tile& tile) {
  Tile kept = tile;
  const uint32_t dropped = std::min<uint64_t>(to_drop_, tile.rows);
  to_drop_ -= dropped;
  kept.first += dropped;
  kept.rows = std::min<uint64_t>(tile.rows - dropped, settings_.limit);
  settings_.limit -= kept.rows;
  taken_ += kept.rows;
  return batcher_.Take(kept) && !limit_reached();
}

// A batch always takes every row that is held, so none ends before the mark.
bool StreamCutter::Reach(const BigInt& rank, uint64_t skip) {
  mark_ = {rank, skip + to_drop_};
  taken_at_mark_ = taken_;
  return go_on_();
}

}  // namespace crossjoin
