// The filter of constraints.h.

#include <algorithm>
#include <numeric>
#include <set>

#include "kernels/generate/constraints/counting/counted_rows.h"
#include "kernels/generate/constraints/counting/shift.h"
#include "kernels/generate/constraints/fused_walk.h"
#include "kernels/generate/families/family.h"
#include "kernels/generate/sampler.h"

namespace crossjoin {
namespace {

absl::Status SampleCancelled() { return absl::CancelledError("the sample was cancelled"); }

class Constrained final : public RowFilter {
 public:
  Constrained(Space space, Rules rules, Conjunction constraints)
      : space_(std::move(space)),
        family_(static_cast<const SizedFamily&>(space_.family())),
        rules_(std::move(rules)),
        constraints_(std::move(constraints)) {}

  const Space& space() const override { return space_; }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    CJ_RETURN_IF_ERROR(space_.Check(range));
    for (const auto& [k, ranks] : family_.sizes()) {
      const RankRange part{std::max(range.begin, ranks.begin), std::min(range.end, ranks.end)};
      if (part.size() <= 0) continue;
      const Verdict verdict = JudgeSize(k);
      if (verdict == Verdict::kAll) CJ_RETURN_IF_ERROR(CutWhole(part, sink, stop));
      if (verdict != Verdict::kSome) continue;
      CJ_RETURN_IF_ERROR(WalkFused(*family_.GeneratorOf(k), space_.ShapeOf(k), ranks.begin, part,
                                   rules_.drawing, constraints_, sink, stop));
    }
    return absl::OkStatus();
  }

  std::optional<BigInt> Count(MemoryLease& memory, const StopCheck& stop) const override {
    BigInt rows;
    for (const auto& [k, ranks] : family_.sizes()) {
      const Verdict verdict = JudgeSize(k);
      if (verdict == Verdict::kAll) rows += ranks.size();
      if (verdict != Verdict::kSome) continue;
      const TallyBudget budget{memory, CountingNanoseconds(), false, stop};
      if (std::optional<BigInt> sets =
              HasLongCountsOfOneSum() ? CountByShifts(rules_.sums[0], k, budget) : std::nullopt) {
        return sets;
      }
      const auto counted = CountedRows::Of(space_, rules_, budget);
      return counted == nullptr ? std::nullopt : std::optional(counted->count());
    }
    return rows;
  }

  // Where many rows qualify it draws from the whole range, and rejects. Where few do, it draws
  // numbers of the counted rows. Failing both, it lists them.
  absl::Status Sample(const RankRange& range, uint64_t rows, uint64_t seed, MemoryLease& memory,
                      TileSink& sink, const StopCheck& stop) const override {
    constexpr uint64_t kFewTrials = 500;
    constexpr uint64_t kManyTrials = 2'000'000;
    if (range.size() == 0) return absl::OkStatus();
    const uint64_t choice_bytes = 16 * (rules_.drawing.items() + rules_.drawing.max_k);
    if (Abundant(range, rows, kFewTrials, stop)) return Reject(range, rows, seed, sink, stop);
    if (range.size() == space_.count() && rows < Sampler::kMaxBytes &&
        memory.Require("the sample", rows * choice_bytes).ok()) {
      const auto counted =
          CountedRows::Of(space_, rules_, {memory, CountingNanoseconds(), true, stop});
      if (counted != nullptr) return SampleCounted(*counted, rows, seed, sink, stop);
    }
    if (range.size() > 1000 * kManyTrials && Abundant(range, rows, kManyTrials, stop)) {
      return Reject(range, rows, seed, sink, stop);
    }
    return RowFilter::Sample(range, rows, seed, memory, sink, stop);
  }

  absl::Status CheckRankable(absl::Span<const uint64_t> row) const override {
    CJ_RETURN_IF_ERROR(space_.Rank(row).status());
    Conjunction constraints = constraints_;
    if (Qualifies(row, constraints)) return absl::OkStatus();
    return constraints.size() > rules_.sums.size() ? Invalid("not a row: it breaks a constraint")
                                                   : Invalid("not a row: its sum is out of range");
  }

 private:
  bool Qualifies(absl::Span<const uint64_t> row, Conjunction& constraints) const {
    constraints.KeepPlaced(0);
    for (uint32_t slot = 0; slot < row.size(); ++slot) {
      constraints.Place(rules_.drawing.ItemAt(slot, row[slot]));
    }
    return constraints.Possible({});
  }

  // Rows that take every copy of every item differ only in their order.
  Verdict JudgeSize(uint32_t k) const {
    const Drawing& drawing = rules_.drawing;
    Conjunction constraints = constraints_;
    std::vector<OpenDraw> open;
    if (drawing.is_product()) {
      for (uint32_t slot = 0; slot < k; ++slot) {
        open.push_back({drawing.list_starts[slot], space_.spec().lengths[slot], 1, slot});
      }
    } else if (k == std::accumulate(drawing.copies.begin(), drawing.copies.end(), uint64_t{0})) {
      for (uint32_t item = 0; item < drawing.items(); ++item) {
        for (uint32_t copy = 0; copy < drawing.copies[item]; ++copy) constraints.Place(item);
      }
    } else if (k > 0) {
      open.push_back({0, drawing.items(), k, 0});
    }
    return constraints.Judge(open);
  }

  // In chunks, to say now and then where it is.
  absl::Status CutWhole(RankRange range, TileSink& sink, const StopCheck& stop) const {
    constexpr uint64_t kChunkRows = 1 << 24;
    for (; range.size() > kChunkRows; range.begin += kChunkRows) {
      CJ_RETURN_IF_ERROR(space_.Cut({range.begin, range.begin + kChunkRows}, sink, stop));
      if (stop() || !sink.Reach(range.begin + kChunkRows, 0)) {
        return absl::CancelledError("the walk was cancelled");
      }
    }
    return space_.Cut(range, sink, stop);
  }

  bool HasLongCountsOfOneSum() const {
    return space_.spec().family == Family::kCombinations && family_.sizes().size() == 1 &&
           !rules_.drawing.repeats() && rules_.sums.size() == 1 && constraints_.size() == 1 &&
           !space_.count().fits_ulong_p();
  }

  // Counting should not take longer than a walk that prunes nothing.
  double CountingNanoseconds() const { return Clamp(space_.count(), 300'000'000'000); }

  // Whether trials show that the range has many times so many qualifying rows. They do not depend
  // on the seed, so the way that they choose cannot bias a sample.
  bool Abundant(const RankRange& range, uint64_t rows, uint64_t trials,
                const StopCheck& stop) const {
    constexpr uint64_t kHits = 20;
    constexpr uint64_t kMargin = 100;
    Conjunction constraints = constraints_;
    Sampler random(range, 0);
    for (uint64_t trial = 1, hits = 0; trial <= trials && !stop(); ++trial) {
      const auto row = space_.Unrank(range.begin + random.Below(range.size()));
      if (Qualifies(*row, constraints) && ++hits == kHits) {
        return range.size() * kHits / trial / kMargin >= rows;
      }
    }
    return false;
  }

  absl::Status Reject(const RankRange& range, uint64_t rows, uint64_t seed, TileSink& sink,
                      const StopCheck& stop) const {
    Conjunction constraints = constraints_;
    Sampler random(range, seed);
    for (std::set<BigInt> drawn; drawn.size() < rows;) {
      const BigInt rank = range.begin + random.Below(range.size());
      CJ_ASSIGN_OR_RETURN(const std::vector<uint64_t> row, space_.Unrank(rank, stop));
      if (stop() ||
          (Qualifies(row, constraints) && drawn.insert(rank).second && !Send(row, sink))) {
        return SampleCancelled();
      }
    }
    return absl::OkStatus();
  }

  absl::Status SampleCounted(const CountedRows& counted, uint64_t rows, uint64_t seed,
                             TileSink& sink, const StopCheck& stop) const {
    if (counted.count() == 0) return absl::OkStatus();
    CJ_RETURN_IF_ERROR(Sampler::Check({0, counted.count()}, rows));
    const auto found = counted.Rows(Sampler({0, counted.count()}, seed).Next(rows), stop);
    const bool sent =
        found.size() == rows &&
        std::all_of(found.begin(), found.end(), [&](const auto& row) { return Send(row, sink); });
    return sent ? absl::OkStatus() : SampleCancelled();
  }

  bool Send(const std::vector<uint64_t>& row, TileSink& sink) const {
    const std::shared_ptr<const Table> table = MakeTable(space_.ShapeOf(row.size()), 1);
    const uint32_t width = table->shape.cell_bytes;
    std::vector<uint8_t> left(table->left_bytes() + kPadding);
    for (size_t slot = 0; slot < row.size(); ++slot) {
      StoreCell(row[slot], &left[slot * width], width);
    }
    return sink.Take({table.get(), 0, 1, left.data()});
  }

  const Space space_;
  const SizedFamily& family_;  // as every family that has a Drawing is
  const Rules rules_;
  const Conjunction constraints_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RowFilter>> MakeConstrained(const Space& space,
                                                           const Constraints& constraints,
                                                           MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(Rules rules, Rules::Parse(space, constraints, memory));
  return MakeConstrained(space, std::move(rules), memory);
}

absl::StatusOr<std::unique_ptr<RowFilter>> MakeConstrained(const Space& space, Rules rules,
                                                           MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(Conjunction conjunction, Conjunction::Of(rules, memory));
  return std::make_unique<Constrained>(space, std::move(rules), std::move(conjunction));
}

}  // namespace crossjoin
