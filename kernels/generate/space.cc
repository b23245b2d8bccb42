#include "kernels/generate/space.h"

#include "kernels/generate/block_filler.h"
#include "kernels/generate/families/family.h"
#include "kernels/generate/sampler.h"

namespace crossjoin {

absl::StatusOr<Space> Space::Create(SpaceSpec spec) {
  CJ_ASSIGN_OR_RETURN(FamilyPointer family, MakeFamily(std::move(spec)));
  return Space(std::move(family));
}

uint64_t Space::MemoryBytes(const SpaceSpec& spec) { return FamilyBytes(spec); }

const SpaceSpec& Space::spec() const { return family_->spec(); }
const Census& Space::census() const { return *family_->census(); }
const BigInt& Space::count() const { return family_->count(); }
const std::vector<Space::Layer>& Space::layers() const { return family_->layers(); }
bool Space::interleaved() const { return family_->interleaved(); }
RowShape Space::ShapeOf(uint32_t k) const { return family_->ShapeOf(k); }

absl::Status Space::Check(const RankRange& range) const {
  if (range.begin < 0 || range.begin > range.end || range.end > count()) {
    const BigInt past = range.begin > count() ? range.begin : BigInt(range.end - 1);
    return absl::OutOfRangeError(absl::StrCat(
        "rank ", past.get_str(), " is past the end: there are ", count().get_str(), " rows"));
  }
  return family_->CheckListable();
}

absl::Status Space::Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const {
  CJ_RETURN_IF_ERROR(Check(range));
  return family_->Cut(range, sink, stop);
}

absl::Status Space::SampleAfter(uint64_t skip, const RankRange& range, uint64_t rows, uint64_t seed,
                                TileSink& sink, const StopCheck& stop) const {
  CJ_RETURN_IF_ERROR(Sampler::Check(range, rows));
  Sampler sampler(range, seed);
  for (uint64_t drawn = 0; drawn < rows; ++drawn) {
    const BigInt rank = sampler.Next();
    if (drawn >= skip) CJ_RETURN_IF_ERROR(Cut({rank, rank + 1}, sink, stop));
    if (drawn % 256 == 0 && stop()) return absl::CancelledError("the sample was cancelled");
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<uint64_t>> Space::Unrank(const BigInt& rank,
                                                    const StopCheck& stop) const {
  CellCollector cells;
  CJ_RETURN_IF_ERROR(Cut({rank, rank + 1}, cells, stop));
  return std::move(cells).Finish();
}

absl::StatusOr<BigInt> Space::Rank(absl::Span<const uint64_t> row, const StopCheck& stop) const {
  CJ_RETURN_IF_ERROR(family_->CheckListable());
  return family_->Rank(row, stop);
}

}  // namespace crossjoin
