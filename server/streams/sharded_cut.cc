#include "server/streams/sharded_cut.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "kernels/status_macros.h"
#include "server/scheduling/dispatcher.h"
#include "server/tasks/range_shard.h"
#include "wire/factors.h"

namespace crossjoin {
namespace {

constexpr size_t kMaxWindow = 32;

absl::Status Cancelled() { return absl::CancelledError("the stream was cancelled"); }

absl::Status Replay(const v1::Rows& rows, TileSink& sink) {
  FactorDecoder decoder;
  for (const v1::Block& block : rows.blocks()) {
    CJ_ASSIGN_OR_RETURN(const TileBatch batch, decoder.Decode(block));
    if (!batch.Replay(sink)) return Cancelled();
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CutInShards(Runtime& runtime, const Job& job, Position start, const BigInt& end,
                         TileSink& sink, const StopCheck& stop) {
  Dispatcher dispatcher(runtime, job, stop);
  std::deque<RankRange> window;
  BigInt length = 1 << 12;
  BigInt issued = start.rank;
  while (start.rank < end) {
    if (stop()) return Cancelled();
    // Rows to skip may reach past a shard, so the next must wait to learn how many are left.
    const size_t width =
        start.skip > 0 ? 1 : std::clamp<size_t>(2 * dispatcher.capacity(), 2, kMaxWindow);
    while (window.size() < width && issued < end) {
      window.push_back({issued, std::min(end, BigInt(issued + length))});
      v1::Task task;
      WriteRangeShard({issued, window.size() == 1 ? start.skip : 0}, window.back().end,
                      *task.mutable_stretch());
      dispatcher.Push({std::move(task)});
      issued = window.back().end;
    }
    CJ_ASSIGN_OR_RETURN(const std::optional<v1::Outcome> outcome, dispatcher.Poll());
    if (!outcome.has_value()) continue;

    const v1::Rows& rows = outcome->rows();
    const RankRange done = std::move(window.front());
    window.pop_front();
    CJ_ASSIGN_OR_RETURN(start.rank, ParseBigInt(rows.rest().begin(), "a worker's rank"));
    start.skip = rows.rest().skip();
    if (start.rank < done.begin || start.rank > done.end) {
      return absl::DataLossError("a worker answered for the wrong ranks");
    }
    CJ_RETURN_IF_ERROR(Replay(rows, sink));
    if (job.listing().rows->filtered() && !sink.Reach(start.rank, start.skip)) return Cancelled();

    // Shards grow while they come back light. After one that does not finish, those behind it
    // are too long as well, so the window starts afresh.
    if (start.rank < done.end) {
      dispatcher.Clear();
      window.clear();
      issued = start.rank;
      length = (start.rank - done.begin) / 4 + 1;
    } else if (rows.ByteSizeLong() < kRangeShardBytes / 4 &&
               rows.seconds() < absl::ToDoubleSeconds(kRangeShardTime) / 4) {
      length = std::max(length, BigInt(done.size() * (rows.blocks().empty() ? 4 : 2)));
    }
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
