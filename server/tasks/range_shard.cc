#include "server/tasks/range_shard.h"

#include "absl/time/clock.h"
#include "kernels/status_macros.h"
#include "wire/factors.h"

namespace crossjoin {

void WriteRangeShard(const Position& start, const BigInt& end, v1::Stretch& shard) {
  shard.set_begin(start.rank.get_str());
  shard.set_skip(start.skip);
  shard.set_end(end.get_str());
}

absl::Status RunRangeShard(const Listing& listing, const v1::Stretch& shard, const StopCheck& stop,
                           v1::Rows& rows) {
  CJ_ASSIGN_OR_RETURN(const RankRange range, listing.ReadRange(shard.begin(), shard.end()));
  const bool dense = !listing.rows->filtered();
  if (dense && shard.skip() > 0) return Invalid("only a filtered shard may skip rows");
  const absl::Time began = absl::Now();
  FactorEncoder encoder;
  size_t bytes = 0;
  StreamCutter cutter(
      {.start = {range.begin, shard.skip()}, .dense = dense, .expanded_bytes = size_t{1} << 30},
      [&](const TileBatch& batch, const Position& /*from*/, const Position& /*to*/) {
        encoder.Encode(batch, *rows.add_blocks());
        return (bytes += rows.blocks().rbegin()->ByteSizeLong()) < kRangeShardBytes && !stop();
      },
      [&] { return absl::Now() - began < kRangeShardTime && !stop(); });
  const absl::Status status = listing.rows->Cut(range, cutter, stop);
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  if (status.ok() && !dense) cutter.Reach(range.end, 0);
  cutter.Flush();
  WriteRangeShard(cutter.position(), range.end, *rows.mutable_rest());
  rows.set_seconds(absl::ToDoubleSeconds(absl::Now() - began));
  return absl::OkStatus();
}

}  // namespace crossjoin
