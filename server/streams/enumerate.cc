#include "server/streams/enumerate.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/time/clock.h"
#include "kernels/generate/tiles/row_counter.h"
#include "kernels/status_macros.h"
#include "server/streams/sharded_cut.h"
#include "server/tasks/job.h"

namespace crossjoin {
namespace {

// A stream this short is not worth a trip to a worker.
constexpr uint64_t kLocalRanks = 1 << 12;

constexpr uint64_t kWindowBytesPerTask = 6 << 20;

// The most that a walk holds, and how much of that it has yet to use.
class WalkMemory {
 public:
  WalkMemory(const Runtime& runtime, const RankRange& range, RowShape widest, bool sharded)
      : tables_(Clamp(range.size() * (widest.row_bytes() + 1) / 16, 2 * kTableCacheBytes)),
        window_(sharded
                    ? (runtime.coordinates() ? 8 : 2 * runtime.pool.threads()) * kWindowBytesPerTask
                    : 0),
        rest_(uint64_t{1024} * widest.size) {}

  uint64_t most() const { return tables_ + window_ + rest_; }

  // A shard that has finished holds only its rows, which are less than half of its room.
  uint64_t spare() const { return tables_ - std::min(tables_, 2 * seen_bytes_) + window_ / 2; }

  void See(const TileBatch& batch) {
    for (const std::shared_ptr<const Table>& table : batch.tables) {
      if (2 * seen_bytes_ < tables_ && seen_.insert(table.get()).second) {
        seen_bytes_ += table->memory_bytes();
      }
    }
  }

 private:
  const uint64_t tables_;  // as the walk and the encoder each keep them
  const uint64_t window_;
  const uint64_t rest_;
  absl::flat_hash_set<const Table*> seen_;
  uint64_t seen_bytes_ = 0;
};

// A space that has been admitted.
struct SpaceJob {
  static absl::StatusOr<SpaceJob> Admit(Runtime& runtime, const v1::Space& space,
                                        const StopCheck& cancelled) {
    SpaceJob admitted;
    CJ_ASSIGN_OR_RETURN(admitted.ticket, runtime.Admit());
    v1::Job message;
    *message.mutable_space() = space;
    CJ_ASSIGN_OR_RETURN(admitted.job, Job::Create(std::move(message), runtime.memory,
                                                  runtime.pool.threads(), cancelled));
    return admitted;
  }

  std::unique_ptr<Ticket> ticket;
  std::unique_ptr<Job> job;
};

}  // namespace

absl::Status Enumerate(Runtime& runtime, const v1::EnumerateRequest& request,
                       const StreamCall& call) {
  const StopCheck& cancelled = call.cancelled;
  CJ_ASSIGN_OR_RETURN(const SpaceJob admitted,
                      SpaceJob::Admit(runtime, request.space(), cancelled));
  const auto& [ticket, job] = admitted;
  const Listing& listing = job->listing();
  CJ_ASSIGN_OR_RETURN(RankRange range, listing.ReadRange(request.begin(), request.end()));
  const bool filtered = listing.rows->filtered();
  const bool sampled = request.has_sample();
  if (sampled) CJ_RETURN_IF_ERROR(listing.AdmitSample(range, request.sample(), ticket->memory));

  StreamCutter::Settings settings{.start = {range.begin, request.skip()},
                                  .dense = !filtered && !sampled,
                                  .drop_skipped = filtered && sampled,
                                  .expanded_bytes = BlockWriter::ExpandedBytes(request.factored())};
  if (request.has_limit()) settings.limit = request.limit();
  if (settings.dense) {
    range.begin = std::min(range.end, BigInt(range.begin + request.skip()));
    if (request.has_limit()) range.end = std::min(range.end, BigInt(range.begin + request.limit()));
    settings.start = {range.begin, 0};
  }
  if (range.size() == 0 || settings.limit == 0) return absl::OkStatus();

  const bool sharded =
      !sampled && (filtered || (runtime.coordinates() && range.size() > kLocalRanks));
  const RowShape widest = listing.space().layers().back().shape;
  WalkMemory walk(runtime, range, widest, sharded);
  CJ_RETURN_IF_ERROR(ticket->memory.Require(
      "the stream", walk.most() + Clamp(range.size() * (widest.row_bytes() + 64) * 4,
                                        BlockWriter::MemoryBytes(runtime))));

  Stalls::Stream stream(runtime.stalls, ticket->memory, call.evict);
  const BlockWriter::Output write = [&](const BlockWriter::Response& response) {
    return stream.Write([&] { return call.write(response); }, walk.spare(), cancelled);
  };
  BlockWriter writer(runtime, request, write);
  absl::Time flushed = absl::Now();
  StreamCutter cutter(
      settings,
      [&](TileBatch batch, const Position& from, const Position& to) {
        walk.See(batch);
        return !cancelled() && writer.Write(std::move(batch), from, to);
      },
      [&] {  // rows that come slowly do not wait for a full block
        if (absl::Now() - flushed < absl::Milliseconds(100)) return true;
        flushed = absl::Now();
        return cutter.Flush() && writer.Flush();
      });
  const absl::Status status =
      sampled   ? listing.Sample(range, request.sample(), request.skip(), ticket->memory, cutter,
                                 cancelled)
      : sharded ? CutInShards(runtime, *job, settings.start, range.end, cutter, cancelled)
                : listing.rows->Cut(range, cutter, cancelled);
  if (!status.ok() && !cutter.limit_reached()) return status;
  return cutter.Flush() && writer.Flush() ? absl::OkStatus()
                                          : absl::CancelledError("the client has gone");
}

absl::StatusOr<BigInt> CountRows(Runtime& runtime, const v1::Space& space,
                                 const StopCheck& cancelled,
                                 const std::function<void(double)>& progress) {
  CJ_ASSIGN_OR_RETURN(const SpaceJob admitted, SpaceJob::Admit(runtime, space, cancelled));
  const std::unique_ptr<Job>& job = admitted.job;
  MemoryLease& memory = admitted.ticket->memory;
  const Listing& listing = job->listing();
  if (!listing.rows->filtered() || listing.space().count() == 0) return listing.space().count();

  std::optional<BigInt> count;
  runtime.pool.RunHere([&] { count = listing.rows->Count(memory, cancelled); });
  if (count.has_value()) return *std::move(count);
  const RankRange all = listing.space().all();
  CJ_RETURN_IF_ERROR(memory.Require(
      "counting", WalkMemory(runtime, all, listing.space().layers().back().shape, true).most()));
  RowCounter counter([&](const BigInt& rank) {
    if (progress != nullptr) progress(mpq_class(rank, all.end).get_d());
    return true;
  });
  CJ_RETURN_IF_ERROR(CutInShards(runtime, *job, {}, all.end, counter, cancelled));
  return counter.rows();
}

absl::Status DescribeSpace(Runtime& runtime, const v1::Space& space, const StopCheck& cancelled,
                           v1::DescribeResponse& response) {
  CJ_ASSIGN_OR_RETURN(const SpaceJob admitted, SpaceJob::Admit(runtime, space, cancelled));
  admitted.job->listing().Describe(response);
  return absl::OkStatus();
}

absl::StatusOr<BigInt> RankRow(Runtime& runtime, const v1::RankRequest& request,
                               const StopCheck& cancelled) {
  CJ_ASSIGN_OR_RETURN(const SpaceJob admitted,
                      SpaceJob::Admit(runtime, request.space(), cancelled));
  return admitted.job->listing().Rank(request.row(), cancelled);
}

}  // namespace crossjoin
