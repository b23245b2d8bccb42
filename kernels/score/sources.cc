#include "kernels/score/sources.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/types/span.h"
#include "kernels/generate/sampler.h"
#include "kernels/generate/tiles/literal_rows.h"
#include "kernels/optimize/lazy.h"
#include "kernels/score/walk/block_walk.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

absl::Status WalkCancelled() { return absl::CancelledError("the walk was cancelled"); }

// Rows of any shapes, one after another.
class KeptRows {
 public:
  size_t size() const { return rows_.size(); }

  void Add(const RowBlock& block, size_t row) {
    const size_t at = bytes_.size() - kPadding;
    rows_.emplace_back(block.shape, at);
    bytes_.resize(bytes_.size() + block.shape.row_bytes());
    std::copy_n(block.cells + row * block.shape.row_bytes(), block.shape.row_bytes(), &bytes_[at]);
  }

  bool Send(size_t first, size_t end, TileSink& sink) const {
    std::shared_ptr<const Table> table;
    for (size_t row = first; row < std::min(end, size()); ++row) {
      if (table == nullptr || table->shape != rows_[row].first) {
        table = MakeTable(rows_[row].first, 1);
      }
      if (!sink.Take({table.get(), 0, 1, &bytes_[rows_[row].second]})) return false;
    }
    return true;
  }

 private:
  std::vector<std::pair<RowShape, size_t>> rows_;
  std::vector<uint8_t> bytes_ = std::vector<uint8_t>(kPadding);
};

class Where final : public RowFilter {
 public:
  Where(Task task, Conjunction constraints)
      : task_(std::move(task)), constraints_(std::move(constraints)) {}

  const Space& space() const override { return task_.space; }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    constexpr uint64_t kRowsPerReport = 1 << 16;
    BigInt rank = range.begin;  // of the next row, if the source has one for each
    uint64_t unreported = 0;
    BlockWalk walk(
        task_, constraints_, 0,
        [&](Scorer& scorer, const RowBlock& block) {
          LiteralRows kept(block.shape, sink);
          bool goes_on = true;
          scorer.Qualify();
          ForEachLane(scorer.mask(), [&](size_t lane) {
            goes_on = goes_on && kept.Add(block.cells + lane * block.shape.row_bytes());
          });
          if (!goes_on || !kept.Flush()) return false;
          unreported += block.rows;
          if (unreported < kRowsPerReport) return true;
          rank += std::exchange(unreported, 0);
          return !stop() && (task_.rows->filtered() || sink.Reach(rank, 0));
        },
        [&](const BigInt& reached, uint64_t skip) { return skip > 0 || sink.Reach(reached, 0); });
    CJ_RETURN_IF_ERROR(task_.rows->Cut(range, walk, stop));
    return walk.Flush() ? absl::OkStatus() : WalkCancelled();
  }

  // The first rows that qualify, in a larger sample of the source, are a uniform sample too. If
  // that would have to be most of the source, it lists them instead.
  absl::Status Sample(const RankRange& range, uint64_t rows, uint64_t seed, MemoryLease& memory,
                      TileSink& sink, const StopCheck& stop) const override {
    constexpr uint64_t kFewRanks = 100;  // for each draw, which costs as much as listing so many
    CJ_RETURN_IF_ERROR(
        memory.Require("the sample", 2 * rows * (24 + 4 * uint64_t{task_.items.max_k})));
    for (uint64_t draws = 2 * rows + 1000;
         range.size() / kFewRanks > draws && Sampler::Check(range, draws).ok(); draws *= 4) {
      const uint64_t bytes = Sampler::MemoryBytes(range, draws);
      CJ_RETURN_IF_ERROR(memory.Require("the sample", bytes));
      KeptRows kept;
      BlockWalk walk(
          task_, constraints_, 0,
          [&](Scorer& scorer, const RowBlock& block) {
            scorer.Qualify();
            ForEachLane(scorer.mask(), [&](size_t lane) { kept.Add(block, lane); });
            return kept.size() < rows;
          },
          [](const BigInt& /*rank*/, uint64_t /*skip*/) { return true; });
      const absl::Status status = task_.rows->Sample(range, draws, seed, memory, walk, stop);
      if (status.ok()) walk.Flush();
      memory.Release(bytes);
      if (kept.size() >= rows) return kept.Send(0, rows, sink) ? absl::OkStatus() : WalkCancelled();
      if (stop() || absl::IsResourceExhausted(status)) {
        return status.ok() ? WalkCancelled() : status;
      }
      if (!status.ok()) break;
    }
    return RowFilter::Sample(range, rows, seed, memory, sink, stop);
  }

  absl::Status CheckRankable(absl::Span<const uint64_t> cells) const override {
    CJ_RETURN_IF_ERROR(task_.rows->CheckRankable(cells));
    CJ_RETURN_IF_ERROR(task_.space.Rank(cells).status());
    Conjunction constraints = constraints_;
    for (size_t place = 0; place < cells.size(); ++place) {
      constraints.Place(task_.items.FirstAt(place) + cells[place]);
    }
    const bool holds =
        !task_.where || task_.formulas->Evaluate({*task_.where}, constraints.placed())[0] == 1;
    return holds && constraints.Possible({}) ? absl::OkStatus()
                                             : Invalid("not a row: it breaks a constraint");
  }

 private:
  const Task task_;
  const Conjunction constraints_;
};

class Draws final : public RowFilter {
 public:
  Draws(Space draws, std::shared_ptr<const RowSource> rows, Query::Sample sample,
        MemoryLease& memory)
      : draws_(std::move(draws)), rows_(std::move(rows)), sample_(sample), memory_(memory) {}

  const Space& space() const override { return draws_; }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    CJ_ASSIGN_OR_RETURN(const KeptRows* kept, kept_.Get([&] { return Draw(stop); }));
    for (size_t first = range.begin.get_ui(), end = 0; first < range.end; first = end) {
      end = Clamp(range.end, first + 4 * kMostLanes);
      if (!kept->Send(first, end, sink) || !sink.Reach(end, 0)) return WalkCancelled();
    }
    return absl::OkStatus();
  }

  absl::Status CheckRankable(absl::Span<const uint64_t> /*row*/) const override {
    return Invalid("a sample has no ranks");
  }

 private:
  absl::StatusOr<KeptRows> Draw(const StopCheck& stop) const {
    KeptRows kept;
    BlockFiller filler(32 << 10, [&](const RowBlock& block) {
      for (size_t row = 0; row < block.rows; ++row) kept.Add(block, row);
      return true;
    });
    CJ_RETURN_IF_ERROR(
        rows_->Sample(rows_->space().all(), sample_.rows, sample_.seed, memory_, filler, stop));
    filler.Flush();
    return kept;
  }

  const Space draws_;
  const std::shared_ptr<const RowSource> rows_;
  const Query::Sample sample_;
  MemoryLease& memory_;
  Lazy<KeptRows> kept_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<const RowSource>> QualifyingRows(const Task& task,
                                                                MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(Task fused, task.Fused(memory));
  if (fused.rules.empty() && !fused.where.has_value()) return fused.rows;
  fused.scores.clear();
  CJ_RETURN_IF_ERROR(memory.Require("the formula", 2 * fused.WalkBytes()));
  CJ_ASSIGN_OR_RETURN(Conjunction constraints, Conjunction::Of(fused.rules, memory));
  return std::make_shared<Where>(std::move(fused), std::move(constraints));
}

absl::StatusOr<std::shared_ptr<const RowSource>> SampledRows(std::shared_ptr<const RowSource> rows,
                                                             Query::Sample sample,
                                                             MemoryLease& memory) {
  const Space& space = rows->space();
  const RankRange ample{
      0, rows->filtered() ? std::max<BigInt>(space.count(), sample.rows) : space.count()};
  CJ_RETURN_IF_ERROR(Sampler::Check(ample, sample.rows));
  const size_t row_bytes = space.layers().empty() ? 0 : space.layers().back().shape.row_bytes();
  CJ_RETURN_IF_ERROR(memory.Require(
      "the sample", Sampler::MemoryBytes(ample, sample.rows) + 2 * sample.rows * (24 + row_bytes)));
  CJ_ASSIGN_OR_RETURN(Space draws, Space::Create({.n = sample.rows, .min_k = 1, .max_k = 1}));
  return std::make_shared<Draws>(std::move(draws), std::move(rows), sample, memory);
}

}  // namespace crossjoin::score
