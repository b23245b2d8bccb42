// The kernels push tiles, and Python pulls rows. So a stream cuts a chunk of its range into
// batches of tiles, expands those on demand, and starts the next chunk where that one ended.
#include <utility>

#include "absl/time/clock.h"
#include "client/python/source.h"
#include "client/python/waiting.h"
#include "kernels/generate/families/word_ranks.h"
#include "server/settings/machine.h"
#include "server/tasks/listing.h"
#include "server/tasks/stream_cutter.h"

namespace crossjoin::python {
namespace {

using Batches = std::vector<TileBatch>;

// Less work than this is over before giving up the GIL would pay.
constexpr uint64_t kBriefBytes = 64 << 10;

struct LocalSpace {
  static MemoryBudget& Budget() {
    static auto* const budget = new MemoryBudget(Machine::Probe().memory_bytes / 2);
    return *budget;
  }

  MemoryLease memory{Budget()};
  std::optional<Listing> listing;
  std::shared_ptr<const Batches> whole;  // of a space of a few rows, once it has been listed
};

class LocalBlocks final : public Blocks {
 public:
  LocalBlocks(std::shared_ptr<LocalSpace> space, const RankRange& range,
              std::optional<v1::Sample> sample)
      : space_(std::move(space)), at_{range.begin}, end_(range.end), sample_(std::move(sample)) {}

 private:
  const RowBlock* Fetch(size_t bytes, Allocator allocate) override {
    while (unread_ == 0) {
      if (batches_ != nullptr && next_batch_ < batches_->size()) {
        const TileBatch& batch = (*batches_)[next_batch_++];
        reader_.emplace(batch);
        block_.shape = batch.shape;
        unread_ = batch.rows;
      } else if (at_.rank < end_ || sample_.has_value()) {
        batches_ = NextChunk();
        next_batch_ = 0;
      } else {
        return nullptr;
      }
    }
    block_.rows =
        std::clamp<uint64_t>(bytes / std::max<size_t>(block_.shape.row_bytes(), 1), 1, unread_);
    uint8_t* const out = allocate(block_.bytes());
    std::optional<WithoutGil> released;
    if (block_.bytes() > kBriefBytes) released.emplace();
    reader_->Read(block_.rows, out);
    unread_ -= block_.rows;
    block_.cells = out;
    return &block_;
  }

  std::shared_ptr<const Batches> NextChunk() {
    constexpr uint64_t kFewRows = 256;
    const Listing& listing = *space_->listing;
    if (listing.rows->filtered() || sample_.has_value() || at_.rank != 0 || end_ > kFewRows ||
        end_ != listing.space().count()) {
      return Await([this](const StopCheck& stop) {
        return sample_.has_value() ? CutSample(stop) : Cut(stop);
      });
    }
    if (space_->whole == nullptr) {
      Batches batches;
      TileBatcher batcher(SIZE_MAX, Appender(batches));
      Raise(listing.space().Cut({0, end_}, batcher));
      batcher.Flush();
      space_->whole = std::make_shared<const Batches>(std::move(batches));
    }
    at_.rank = end_;
    return space_->whole;
  }

  static TileBatcher::Consumer Appender(Batches& batches) {
    return [&batches](TileBatch batch) {
      batches.push_back(std::move(batch));
      return true;
    };
  }

  absl::StatusOr<std::shared_ptr<const Batches>> CutSample(const StopCheck& stop) {
    const RankRange range{at_.rank, end_};
    MemoryLease memory(LocalSpace::Budget());
    CJ_RETURN_IF_ERROR(space_->listing->AdmitSample(range, *sample_, memory));
    Batches batches;
    TileBatcher batcher(SIZE_MAX, Appender(batches));
    CJ_RETURN_IF_ERROR(space_->listing->Sample(range, *sample_, 0, memory, batcher, stop));
    batcher.Flush();
    at_.rank = end_;
    sample_.reset();
    return std::make_shared<const Batches>(std::move(batches));
  }

  // Chunks grow, so that the first rows come at once and later ones share large tables.
  absl::StatusOr<std::shared_ptr<const Batches>> Cut(const StopCheck& stop) {
    constexpr size_t kMostBytes = 4 << 20;
    constexpr absl::Duration kPatience = absl::Milliseconds(100);
    const bool dense = !space_->listing->rows->filtered();
    const BigInt end = dense ? std::min(end_, BigInt(at_.rank + chunk_rows_)) : end_;
    const absl::Time began = absl::Now();
    Batches batches;
    size_t bytes = 0;
    StreamCutter cutter(
        {.start = at_, .dense = dense, .limit = chunk_rows_, .expanded_bytes = SIZE_MAX},
        [&](TileBatch batch, const Position& /*from*/, const Position& /*to*/) {
          bytes +=
              sizeof batch + batch.lefts.size() + batch.entries.size() * sizeof(TileBatch::Entry);
          for (const auto& table : batch.tables) bytes += table->memory_bytes();
          batches.push_back(std::move(batch));
          return bytes < kMostBytes;
        },
        [&] { return absl::Now() - began < kPatience; });
    const absl::Status status = space_->listing->rows->Cut({at_.rank, end}, cutter, stop);
    if (!status.ok() && (!absl::IsCancelled(status) || stop())) return status;
    if (status.ok()) cutter.Reach(end, 0);
    cutter.Flush();
    at_ = cutter.position();
    chunk_rows_ = std::min<uint64_t>(16 * chunk_rows_, 1 << 28);
    return std::make_shared<const Batches>(std::move(batches));
  }

  const std::shared_ptr<LocalSpace> space_;
  Position at_;
  const BigInt end_;
  std::optional<v1::Sample> sample_;  // until it is drawn
  uint64_t chunk_rows_ = 1 << 12;
  std::shared_ptr<const Batches> batches_;
  size_t next_batch_ = 0;
  std::optional<BatchReader> reader_;
  uint64_t unread_ = 0;  // rows of its batch
  RowBlock block_;
};

class Kernels final : public Source {
 public:
  explicit Kernels(const v1::Space& message) {
    space_->listing = Await(
        [&](const StopCheck& stop) { return Listing::Create(message, {space_->memory, 1, stop}); });
  }

  BigInt Ranks() override { return space().count(); }

  v1::DescribeResponse Describe() override {
    v1::DescribeResponse description;
    space_->listing->Describe(description);
    return description;
  }

  BigInt Rank(const std::vector<uint64_t>& row) override {
    if (words() != nullptr && row.size() == space().layers()[0].shape.columns) {
      if (const std::optional<uint64_t> rank = words()->Rank(row)) return *rank;
    }
    return Await([&](const StopCheck& stop) { return space_->listing->Rank(row, stop); });
  }

  void Unrank(const BigInt& rank, std::vector<uint64_t>& row) override {
    if (words() == nullptr || rank < 0 || rank >= space().count()) {
      row = Await([&](const StopCheck& stop) { return space().Unrank(rank, stop); });
      return;
    }
    row.resize(space().layers()[0].shape.columns);
    words()->Unrank(rank.get_ui(), absl::MakeSpan(row));
  }

  std::unique_ptr<Blocks> Open(const RankRange& range,
                               const std::optional<v1::Sample>& sample) override {
    Raise(space().Check(range));
    return std::make_unique<LocalBlocks>(space_, range, sample);
  }

 private:
  const Space& space() const { return space_->listing->space(); }

  const WordRanks* words() {
    if (!words_.has_value()) {
      words_ = !space_->listing->rows->filtered() ? WordRanks::Of(space()) : nullptr;
    }
    return words_->get();
  }

  const std::shared_ptr<LocalSpace> space_ = std::make_shared<LocalSpace>();
  std::optional<std::unique_ptr<const WordRanks>> words_;
};

}  // namespace

std::unique_ptr<Source> LocalSource(const v1::Space& space) {
  return std::make_unique<Kernels>(space);
}

}  // namespace crossjoin::python
