// K-permutations in which no item i stands at position i.
//
//   n = 4:   1032 1230 1302 2031 2301 2310 3012 3201 3210
#include "kernels/generate/convolution/graded.h"
#include "kernels/generate/families/lex_permutations.h"
#include "kernels/generate/families/registry.h"

namespace crossjoin {
namespace {

constexpr uint32_t kMaxDerangedK = 2000;

// The ways to fill `slots` slots from `items` items, when `barred` of the slots each bar one item
// of their own. By inclusion and exclusion, with (m)_r the falling factorial:
//
//   the sum over j of (-1)^j C(barred, j) (items - j)_(slots - j)
BigInt CountAvoiding(uint64_t items, uint64_t slots, uint64_t barred) {
  BigInt term = FallingFactorial(items, slots);
  BigInt sum = term;
  for (uint64_t j = 0; j < barred && term != 0; ++j) {
    term *= -static_cast<int64_t>(barred - j);
    mpz_divexact_ui(term.get_mpz_t(), term.get_mpz_t(), (j + 1) * (items - j));
    sum += term;
  }
  return sum;
}

class DerangementPrefix : public PermutationPrefix {
 public:
  static constexpr uint64_t kTableBytes = 8 << 10;

  // A free item is of one of two kinds: some later slot bars it, or none does.
  class Counter {
   public:
    explicit Counter(const DerangementPrefix& prefix) : prefix_(prefix) {}

    BigInt Rows() const {
      return CountAvoiding(prefix_.free_.size(), prefix_.slots_,
                           FreeBetween(prefix_.slot(), prefix_.k_));
    }

    BigInt RowsBefore(uint64_t item) {
      const uint64_t slot = prefix_.slot();
      if (counted_slot_ != slot) {
        counted_slot_ = slot;
        const uint64_t barred = FreeBetween(slot + 1, prefix_.k_);
        const uint64_t items = prefix_.free_.size() - 1;
        after_other_ = CountAvoiding(items, prefix_.slots_ - 1, std::min(barred, items));
        after_barred_ = barred > 0 ? CountAvoiding(items, prefix_.slots_ - 1, barred - 1) : 0;
      }
      return after_barred_ * FreeBetween(slot + 1, std::min(item, prefix_.k_)) +
             after_other_ * (FreeBetween(0, std::min(item, slot)) + FreeBetween(prefix_.k_, item));
    }

   private:
    uint64_t FreeBetween(uint64_t first, uint64_t end) const {
      return end > first ? prefix_.free_.Below(end) - prefix_.free_.Below(first) : 0;
    }

    const DerangementPrefix& prefix_;
    uint64_t counted_slot_ = kNoCell;
    BigInt after_barred_;  // the rows that follow an item of each kind in that slot
    BigInt after_other_;
  };

  DerangementPrefix(uint64_t n, RowShape shape) : PermutationPrefix(n, shape), k_(shape.columns) {}

  uint64_t Next(uint64_t from) const {
    const uint64_t item = free_.Next(from);
    return item == slot() ? free_.Next(item + 1) : item;
  }

  uint64_t RunEnd(uint64_t item) const {
    return std::min(free_.RunEnd(item), item < slot() ? slot() : kNoCell);
  }

  // Which of the remaining slots bar a free item, and where the first such is in the palette.
  uint64_t Grade() const {
    uint64_t barring = 0;
    uint64_t below = 0;
    free_.ForEach([&](uint64_t item) {
      below += item < slot() ? 1 : 0;
      if (item >= slot() && item < k_) barring |= uint64_t{1} << (item - slot());
    });
    return barring << 16 | below << 8 | slots_;
  }

  absl::Status Refuse(uint64_t item, size_t slot) const {
    return item == slot ? Invalid("not a row: item ", item, " stands at its own position")
                        : PermutationPrefix::Refuse(item, slot);
  }

 private:
  uint64_t slot() const { return k_ - slots_; }

  uint64_t k_;
};

class Derangements final : public SizedFamily {
 public:
  Derangements(const SpaceSpec& spec, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(spec.n))) {}

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return std::make_unique<Graded<DerangementPrefix>>(ShapeOf(k),
                                                       DerangementPrefix(spec().n, ShapeOf(k)));
  }

 private:
  absl::StatusOr<BigInt> CountOf(uint32_t k) override { return CountAvoiding(spec().n, k, k); }
};

}  // namespace

absl::StatusOr<FamilyPointer> MakeDerangements(SpaceSpec spec, uint32_t cell_bytes) {
  CJ_RETURN_IF_ERROR(CheckLexOrder(spec, "derangements"));
  CJ_RETURN_IF_ERROR(LimitSizes(spec.n, 1, spec));
  if (spec.max_k > kMaxDerangedK && spec.min_k <= spec.n) {
    return Invalid("a derangement may have at most ", kMaxDerangedK, " items, not ", spec.max_k);
  }
  return SizedFamily::Counted(std::make_unique<Derangements>(spec, cell_bytes));
}

}  // namespace crossjoin
