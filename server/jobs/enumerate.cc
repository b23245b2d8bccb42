#include "server/jobs/enumerate.h"

#include <algorithm>
#include <utility>

#include "absl/time/clock.h"
#include "kernels/generate/sampler.h"
#include "kernels/status_macros.h"
#include "server/jobs/job.h"
#include "server/jobs/stretch.h"

namespace crossjoin {
namespace {

// A stream this short is not worth a trip to a worker.
constexpr uint64_t kLocalRanks = 1 << 12;

constexpr uint64_t kWindowBytesPerTask = 6 << 20;

class RowCounter final : public TileSink {
 public:
  bool Take(const Tile& tile) override {
    rows += tile.rows;
    return true;
  }

  BigInt rows;
};

absl::Status CutSample(const Space& space, const RankRange& range,
                       const v1::EnumerateRequest& request, TileSink& sink,
                       const StopCheck& cancelled) {
  Sampler sampler(range, request.sample().seed());
  for (uint64_t drawn = 0; drawn < request.sample().rows(); ++drawn) {
    const BigInt rank = sampler.Next();
    if (drawn >= request.skip()) CJ_RETURN_IF_ERROR(space.Cut({rank, rank + 1}, sink, cancelled));
    if (drawn % 256 == 0 && cancelled()) return absl::CancelledError("the sample was cancelled");
  }
  return absl::OkStatus();
}

// What a walk holds: its tables, as the walk and the encoder each keep them, or its stretches.
uint64_t WalkBytes(const Runtime& runtime, const RankRange& range, RowShape widest,
                   bool in_stretches) {
  const uint64_t tables = Clamp(range.size() * (widest.row_bytes() + 1) / 16, 2 * kTableCacheBytes);
  const uint64_t window = runtime.coordinates() ? 8 : 2 * runtime.pool.threads();
  return tables + (in_stretches ? window * kWindowBytesPerTask : 0) + uint64_t{1024} * widest.size;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Job>> SpaceJob(Runtime& runtime, const v1::Space& space,
                                              const StopCheck& cancelled) {
  v1::Job job;
  *job.mutable_space() = space;
  return Job::Create(std::move(job), runtime.memory, runtime.pool.threads(), cancelled);
}

absl::Status Enumerate(Runtime& runtime, const v1::EnumerateRequest& request,
                       const BlockWriter::Output& write, const StopCheck& cancelled) {
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Ticket> ticket, runtime.Admit());
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Job> job,
                      SpaceJob(runtime, request.space(), cancelled));
  const Listing& listing = job->listing();
  CJ_ASSIGN_OR_RETURN(RankRange range, listing.ReadRange(request.begin(), request.end()));
  const bool filtered = listing.filter != nullptr;
  const bool sampled = request.has_sample();
  if (sampled) {
    if (filtered) return Invalid("a filtered space cannot be sampled");
    CJ_RETURN_IF_ERROR(Sampler::Check(range, request.sample().rows()));
    CJ_RETURN_IF_ERROR(
        ticket->memory.Require("the sample", Sampler::MemoryBytes(range, request.sample().rows())));
  }

  StreamCutter::Settings settings{.start = {range.begin, request.skip()},
                                  .dense = !filtered && !sampled,
                                  .drop_skipped = false,
                                  .expanded_bytes = BlockWriter::ExpandedBytes(request.factored())};
  if (request.has_limit()) settings.limit = request.limit();
  if (settings.dense) {
    range.begin = std::min(range.end, BigInt(range.begin + request.skip()));
    if (request.has_limit()) range.end = std::min(range.end, BigInt(range.begin + request.limit()));
    settings.start = {range.begin, 0};
  }
  if (range.size() == 0 || settings.limit == 0) return absl::OkStatus();

  const bool in_stretches =
      filtered || (runtime.coordinates() && !sampled && range.size() > kLocalRanks);
  const RowShape widest = listing.space.layers().back().shape;
  CJ_RETURN_IF_ERROR(ticket->memory.Require(
      "the stream",
      WalkBytes(runtime, range, widest, in_stretches) +
          Clamp(range.size() * (widest.row_bytes() + 64) * 4, BlockWriter::MemoryBytes(runtime))));

  BlockWriter writer(runtime, request.factored(), sampled, write);
  absl::Time flushed = absl::Now();
  StreamCutter cutter(
      settings,
      [&](TileBatch batch, const Position& from, const Position& to) {
        return !cancelled() && writer.Write(std::move(batch), from, to);
      },
      [&] {  // rows that come slowly do not wait for a full block
        if (absl::Now() - flushed < absl::Milliseconds(100)) return true;
        flushed = absl::Now();
        return cutter.Flush() && writer.Flush();
      });
  const absl::Status status =
      sampled        ? CutSample(listing.space, range, request, cutter, cancelled)
      : in_stretches ? CutInStretches(runtime, *job, settings.start, range.end, cutter, cancelled)
                     : listing.Cut(range, cutter, cancelled);
  if (!status.ok() && !cutter.limit_reached()) return status;
  return cutter.Flush() && writer.Flush() ? absl::OkStatus()
                                          : absl::CancelledError("the client has gone");
}

absl::StatusOr<BigInt> CountRows(Runtime& runtime, const v1::Space& space,
                                 const StopCheck& cancelled) {
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Job> job, SpaceJob(runtime, space, cancelled));
  const Listing& listing = job->listing();
  if (listing.filter == nullptr || listing.space.count() == 0) return listing.space.count();

  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Ticket> ticket, runtime.Admit());
  std::optional<BigInt> count;
  runtime.pool.RunHere([&] { count = listing.filter->Count(ticket->memory, cancelled); });
  if (count.has_value()) return *std::move(count);
  const RankRange all = listing.space.all();
  CJ_RETURN_IF_ERROR(ticket->memory.Require(
      "counting", WalkBytes(runtime, all, listing.space.layers().back().shape, true)));
  RowCounter counter;
  CJ_RETURN_IF_ERROR(CutInStretches(runtime, *job, {}, all.end, counter, cancelled));
  return counter.rows;
}

}  // namespace crossjoin
