#include "kernels/generate/families/family.h"

#include <algorithm>

namespace crossjoin {

absl::Status TooManyDigits() {
  return Invalid("the number of rows has more than ", kMaxDigits, " digits");
}

absl::Status CheckItemsAndSizes(const SpaceSpec& spec) {
  if (spec.n > kMaxItems) return Invalid("N may be at most ", kMaxItems, ", not ", spec.n);
  if (spec.min_k > spec.max_k) {
    return Invalid("the range of sizes ", spec.min_k, "..", spec.max_k, " runs backwards");
  }
  return absl::OkStatus();
}

absl::Status CheckLexOrder(const SpaceSpec& spec, const char* family) {
  if (spec.order != Order::kLex) return Invalid(family, " come in lex order only");
  if (spec.repeat || !spec.copies.empty()) return Invalid(family, " cannot repeat items");
  return CheckItemsAndSizes(spec);
}

absl::Status LimitSizes(const BigInt& most_k, uint32_t slot_cells, SpaceSpec& spec) {
  if (spec.min_k > most_k) {
    spec.max_k = spec.min_k;
    return absl::OkStatus();
  }
  spec.max_k = Clamp(most_k, spec.max_k);
  const uint64_t cells = uint64_t{spec.max_k} * slot_cells;
  if (cells > kMaxColumns) {
    return Invalid("a row may have at most ", kMaxColumns, " cells, not ", cells);
  }
  if (spec.max_k - spec.min_k >= kMaxSizes) {
    return Invalid("one request may cover at most ", kMaxSizes, " sizes");
  }
  return absl::OkStatus();
}

absl::Status FamilyRows::AddRows(RowShape shape, const BigInt& rows) {
  constexpr size_t kMaxTotalDigits = 30 * kMaxDigits;
  if (layers_.empty() || layers_.back().shape != shape) {
    layers_.push_back({shape, {count_, count_}});
  }
  layers_.back().ranks.end = count_ += rows;
  const size_t digits = mpz_sizeinbase(count_.get_mpz_t(), 10);
  if (digits > kMaxDigits) return TooManyDigits();
  digits_ += digits;
  if (digits_ > kMaxTotalDigits) {
    return Invalid("the counts of these sizes have more than ", kMaxTotalDigits,
                   " digits in all; ask for fewer sizes");
  }
  return absl::OkStatus();
}

absl::StatusOr<FamilyPointer> SizedFamily::Counted(std::unique_ptr<SizedFamily> family) {
  const SpaceSpec& spec = family->spec();
  // LimitSizes lets a longer row pass only if there is none.
  for (uint32_t k = spec.min_k; k <= std::min(spec.max_k, kMaxColumns); ++k) {
    CJ_ASSIGN_OR_RETURN(const BigInt rows, family->CountOf(k));
    if (rows == 0) continue;
    family->sizes_.push_back({k, {family->count(), family->count() + rows}});
    CJ_RETURN_IF_ERROR(family->AddRows(family->ShapeOf(k), rows));
  }
  return family;
}

absl::Status SizedFamily::Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const {
  for (const auto& [k, ranks] : sizes_) {
    const BigInt& begin = std::max(range.begin, ranks.begin);
    const BigInt& end = std::min(range.end, ranks.end);
    if (begin >= end) continue;
    TileOutput output(end - begin, sink, stop);
    GeneratorOf(k)->Walk(begin - ranks.begin, output);
    if (output.refused()) return absl::CancelledError("the walk was cancelled");
  }
  return absl::OkStatus();
}

absl::StatusOr<BigInt> SizedFamily::Rank(absl::Span<const uint64_t> row,
                                         const StopCheck& stop) const {
  bool fits = false;
  for (const auto& [k, ranks] : sizes_) {
    if (ShapeOf(k).columns != row.size()) continue;
    fits = true;
    if (!HasSize(row, k)) continue;
    CJ_ASSIGN_OR_RETURN(const BigInt rank, GeneratorOf(k)->Rank(row, stop));
    return BigInt(ranks.begin + rank);
  }
  return fits ? Invalid("not a row: none has its size")
              : Invalid("not a row: none has ", row.size(), " cells");
}

}  // namespace crossjoin
