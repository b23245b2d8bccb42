#include "kernels/generate/space.h"

#include <algorithm>
#include <utility>

#include "kernels/generate/block_filler.h"
#include "kernels/generate/inner_objects.h"
#include "kernels/generate/lex_permutations.h"
#include "kernels/generate/nested.h"
#include "kernels/generate/recursion.h"
#include "kernels/generate/space_limits.h"

namespace crossjoin {
namespace {

// All layers together hold counts of at most this many digits.
constexpr size_t kMaxTotalDigits = 30 * kMaxDigits;

absl::Status TooManyDigits() {
  return Invalid("the number of rows has more than ", kMaxDigits, " digits");
}

size_t Digits(const BigInt& value) { return mpz_sizeinbase(value.get_mpz_t(), 10); }

// The rows of a nested space with too many inner objects to number.
BigInt CountDraws(const BigInt& items, uint32_t k, bool ordered) {
  BigInt count;
  mpz_bin_ui(count.get_mpz_t(), items.get_mpz_t(), k);
  return ordered ? count * FallingFactorial(k, k) : count;
}

}  // namespace

absl::StatusOr<Space> Space::Create(SpaceSpec spec) {
  CJ_RETURN_IF_ERROR(CheckAndSimplify(spec));
  Space space;
  const bool ordered = spec.family == Family::kPermutations;
  const bool nested = !spec.nesting.sizes.empty();
  space.items_ = nested ? CountInnerObjects(spec.n, spec.nesting) : BigInt(spec.n);
  space.cell_bytes_ = CellBytesFor(spec.n);
  if (nested && spec.nesting.as_numbers) {
    space.cell_bytes_ = CellBytesFor(Clamp(space.items_, kMaxInnerObjects));
  } else if (nested) {
    space.slot_cells_ = spec.nesting.sizes.back();
  }
  if (spec.copies.empty()) {
    space.census_ = std::make_shared<Census>(ordered, spec.repeat);
  } else if (!ordered || spec.order == Order::kSplit) {
    space.census_ = std::make_shared<Census>(ordered, spec.copies, SplitOf(spec.order), spec.max_k);
  }
  space.spec_ = std::move(spec);
  CJ_RETURN_IF_ERROR(space.CountLayers());
  return space;
}

uint64_t Space::MemoryBytes(const SpaceSpec& spec) {
  const uint64_t tallies =
      std::min(spec.copies.size() * (spec.max_k + uint64_t{2}), 2 * kMaxMultisetWork);
  return tallies * (100 + std::min(spec.max_k, 1024U)) + 64 * spec.lengths.size();
}

absl::Status Space::CountLayers() {
  const bool supply_binds =
      spec_.family != Family::kProduct && spec_.copies.empty() && (!spec_.repeat || spec_.n == 0);
  if (supply_binds && spec_.min_k > items_) return absl::OkStatus();
  size_t digits = 0;
  for (uint32_t k = spec_.min_k; k <= spec_.max_k; ++k) {
    BigInt rows;
    if (items_ <= kMaxInnerObjects) {
      rows = GeneratorOf(k)->Count();
    } else if ((Digits(items_) - 7) * k > kMaxDigits) {  // each factor exceeds items / 65536
      return TooManyDigits();
    } else {
      rows = CountDraws(items_, k, spec_.family == Family::kPermutations);
    }
    if (rows == 0) continue;
    layers_.push_back({ShapeOf(k), {count_, count_ + rows}});
    count_ += rows;
    if (Digits(count_) > kMaxDigits) return TooManyDigits();
    digits += Digits(count_);
    if (digits > kMaxTotalDigits) {
      return Invalid("the counts of these sizes have more than ", kMaxTotalDigits,
                     " digits in all; ask for fewer sizes");
    }
  }
  return absl::OkStatus();
}

std::unique_ptr<Generator> Space::GeneratorOf(uint32_t k) const {
  if (!spec_.nesting.sizes.empty()) return MakeNested(spec_, ShapeOf(k));
  const bool lex_permutations = spec_.family == Family::kPermutations && spec_.order == Order::kLex;
  if (lex_permutations && !spec_.repeat && k > 0) {
    auto permutations = std::make_unique<LexPermutations>();
    permutations->shape = ShapeOf(k);
    permutations->n = spec_.n;
    permutations->copies = spec_.copies;
    return permutations;
  }
  auto recursion = std::make_unique<Recursion>();
  recursion->shape = ShapeOf(k);
  if (lex_permutations || spec_.family == Family::kProduct) {
    recursion->census = std::make_shared<Census>(false, false);
    for (uint32_t slot = 0; slot < k; ++slot) {
      const uint64_t length = lex_permutations ? spec_.n : spec_.lengths[slot];
      recursion->roots.push_back({{0, length, 0, Split::kHeadFirst}, 1, slot});
    }
  } else {
    recursion->census = census_;
    recursion->roots = {{{0, spec_.n, 0, SplitOf(spec_.order)}, k}};
  }
  return recursion;
}

absl::Status Space::Check(const RankRange& range) const {
  if (range.begin < 0 || range.begin > range.end || range.end > count_) {
    const BigInt past = range.begin > count_ ? range.begin : BigInt(range.end - 1);
    return absl::OutOfRangeError(absl::StrCat(
        "rank ", past.get_str(), " is past the end: there are ", count_.get_str(), " rows"));
  }
  if (items_ > kMaxInnerObjects) {
    return Invalid("a nested space with 2^63 or more inner objects can only be counted");
  }
  return absl::OkStatus();
}

absl::Status Space::Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const {
  CJ_RETURN_IF_ERROR(Check(range));
  for (const auto& [shape, ranks] : layers_) {
    const BigInt& begin = std::max(range.begin, ranks.begin);
    const BigInt& end = std::min(range.end, ranks.end);
    if (begin >= end) continue;
    Outlet outlet(end - begin, sink, stop);
    GeneratorOf(shape.size)->Walk(begin - ranks.begin, outlet);
    if (outlet.refused()) return absl::CancelledError("the walk was cancelled");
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
  CJ_RETURN_IF_ERROR(Check(all()));
  for (const auto& [shape, ranks] : layers_) {
    if (shape.columns != row.size()) continue;
    CJ_ASSIGN_OR_RETURN(const BigInt rank, GeneratorOf(shape.size)->Rank(row, stop));
    return BigInt(ranks.begin + rank);
  }
  return Invalid("not a row: none has ", row.size(), " cells");
}

}  // namespace crossjoin
