#include "server/jobs/stretch.h"

#include <algorithm>
#include <deque>
#include <utility>

#include "absl/time/clock.h"
#include "kernels/status_macros.h"
#include "server/scheduling/dispatcher.h"
#include "wire/factors.h"

namespace crossjoin {
namespace {

constexpr size_t kStretchBytes = 2 << 20;
constexpr absl::Duration kStretchTime = absl::Milliseconds(400);
constexpr size_t kMaxWindow = 32;

absl::Status Cancelled() { return absl::CancelledError("the stream was cancelled"); }

void WriteStretch(const Position& start, const BigInt& end, v1::Stretch& stretch) {
  stretch.set_begin(start.rank.get_str());
  stretch.set_skip(start.skip);
  stretch.set_end(end.get_str());
}

absl::Status Replay(const v1::Rows& rows, TileSink& sink) {
  FactorDecoder decoder;
  for (const v1::Block& block : rows.blocks()) {
    CJ_ASSIGN_OR_RETURN(const TileBatch batch, decoder.Decode(block));
    if (!batch.Replay(sink)) return Cancelled();
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status RunStretch(const Listing& listing, const v1::Stretch& stretch, const StopCheck& stop,
                        v1::Rows& rows) {
  CJ_ASSIGN_OR_RETURN(const RankRange range, listing.ReadRange(stretch.begin(), stretch.end()));
  const bool dense = listing.filter == nullptr;
  if (dense && stretch.skip() > 0) return Invalid("only a filtered stretch may skip rows");
  const absl::Time began = absl::Now();
  FactorEncoder encoder;
  size_t bytes = 0;
  StreamCutter cutter(
      {.start = {range.begin, stretch.skip()}, .dense = dense, .expanded_bytes = size_t{1} << 30},
      [&](const TileBatch& batch, const Position& /*from*/, const Position& /*to*/) {
        encoder.Encode(batch, *rows.add_blocks());
        return (bytes += rows.blocks().rbegin()->ByteSizeLong()) < kStretchBytes && !stop();
      },
      [&] { return absl::Now() - began < kStretchTime && !stop(); });
  const absl::Status status = listing.Cut(range, cutter, stop);
  if (!status.ok() && !absl::IsCancelled(status)) return status;
  if (status.ok() && !dense) cutter.Reach(range.end, 0);
  cutter.Flush();
  WriteStretch(cutter.position(), range.end, *rows.mutable_rest());
  rows.set_seconds(absl::ToDoubleSeconds(absl::Now() - began));
  return absl::OkStatus();
}

absl::Status CutInStretches(Runtime& runtime, const Job& job, Position start, const BigInt& end,
                            TileSink& sink, const StopCheck& stop) {
  Dispatcher dispatcher(runtime, job, stop);
  std::deque<RankRange> window;
  BigInt length = 1 << 12;
  BigInt issued = start.rank;
  while (start.rank < end) {
    if (stop()) return Cancelled();
    // Rows to skip may reach past a stretch, so the next must wait to learn how many are left.
    const size_t width =
        start.skip > 0 ? 1 : std::clamp<size_t>(2 * dispatcher.capacity(), 2, kMaxWindow);
    while (window.size() < width && issued < end) {
      window.push_back({issued, std::min(end, BigInt(issued + length))});
      v1::Task task;
      WriteStretch({issued, window.size() == 1 ? start.skip : 0}, window.back().end,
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
    if (job.listing().filter != nullptr && !sink.Reach(start.rank, start.skip)) return Cancelled();

    // Stretches grow while they come back light. After one that does not finish, those behind it
    // are too long as well, so the window starts afresh.
    if (start.rank < done.end) {
      dispatcher.Clear();
      window.clear();
      issued = start.rank;
      length = (start.rank - done.begin) / 4 + 1;
    } else if (rows.ByteSizeLong() < kStretchBytes / 4 &&
               rows.seconds() < absl::ToDoubleSeconds(kStretchTime) / 4) {
      length = std::max(length, BigInt(done.size() * (rows.blocks().empty() ? 4 : 2)));
    }
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
