// Permutations by plain changes, in the order of Trotter and Johnson: each row swaps two
// neighbours.
//
//   n = 3:   012 021 201 210 120 102
//
// The permutations of m + 1 items interleave item m with each permutation of m items: from the
// right end to the left for one of even rank, and back for one of odd rank. So
//
//   rank(m + 1) = rank(m) (m + 1) + the steps that item m has taken
//
// A tile is a permutation of the first items, and a table that interleaves the last few with it.
// There are two such tables, one for each parity.
#include <algorithm>
#include <numeric>

#include "kernels/generate/families/registry.h"

namespace crossjoin {
namespace {

// A permutation of the first items that can step to the next.
class PlainChanges {
 public:
  PlainChanges(uint32_t items, BigInt rank) : steps_(items), leftward_(items) {
    for (uint32_t item = items; item-- > 0;) {
      steps_[item] = mpz_fdiv_q_ui(rank.get_mpz_t(), rank.get_mpz_t(), item + 1);
      leftward_[item] = mpz_even_p(rank.get_mpz_t()) != 0;
    }
    for (uint32_t item = 0; item < items; ++item) row_.insert(row_.begin() + PlaceOf(item), item);
  }

  const std::vector<uint32_t>& row() const { return row_; }

  // Moves the last item that can move, and returns the first of the two positions that changed.
  // Requires that there is a next row.
  uint32_t Step() {
    uint32_t item = row_.size() - 1;
    uint32_t parked_left = 0;
    for (; steps_[item] == item; --item) {
      parked_left += leftward_[item] ? 1 : 0;
      steps_[item] = 0;
      leftward_[item] = !leftward_[item];
    }
    const uint32_t from = PlaceOf(item);
    ++steps_[item];
    const uint32_t first = parked_left + std::min(from, PlaceOf(item));
    std::swap(row_[first], row_[first + 1]);
    return first;
  }

 private:
  // Among the items before it.
  uint32_t PlaceOf(uint32_t item) const {
    return leftward_[item] ? item - steps_[item] : steps_[item];
  }

  std::vector<uint32_t> steps_;
  std::vector<bool> leftward_;
  std::vector<uint32_t> row_;
};

class TrotterJohnson final : public Generator {
 public:
  explicit TrotterJohnson(RowShape shape) : shape_(shape), n_(shape.columns) {}

  BigInt Count() const override { return FallingFactorial(n_, n_); }

  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row,
                              const StopCheck& stop) const override {
    std::vector<uint32_t> position(n_, n_);
    for (uint32_t slot = 0; slot < n_; ++slot) {
      if (row[slot] >= n_) return OutOfRange(row[slot], n_);
      if (std::exchange(position[row[slot]], slot) != n_) return TooOften(row[slot]);
    }
    BigInt rank;
    for (uint32_t item = 0; item < n_; ++item) {
      if (stop()) return absl::CancelledError("ranking was cancelled");
      const uint32_t place = std::count_if(position.begin(), position.begin() + item,
                                           [&](uint32_t slot) { return slot < position[item]; });
      rank = rank * (item + 1) + (mpz_even_p(rank.get_mpz_t()) != 0 ? item - place : place);
    }
    return rank;
  }

  void Walk(const BigInt& from, TileOutput& output) const override {
    uint32_t head = n_;  // the items that the walk steps itself
    uint32_t rows = 1;
    while (shape_.row_bytes() <= kMaxPaletteBytes && head > 2 &&
           rows * head <= output.TableRows(shape_)) {
      rows *= head--;
    }
    const BigInt head_rank = from / rows;
    PlainChanges changes(head, head_rank);
    std::vector<uint8_t> left(shape_.row_bytes() + kPadding);
    const auto write = [&](uint32_t slot) {
      StoreCell(slot < head ? changes.row()[slot] : slot, &left[size_t{slot} * shape_.cell_bytes],
                shape_.cell_bytes);
    };
    for (uint32_t slot = 0; slot < n_; ++slot) write(slot);
    const std::shared_ptr<const Table> tables[] = {Interleavings(head, rows, 0),
                                                   Interleavings(head, rows, 1)};
    int parity = mpz_odd_p(head_rank.get_mpz_t());
    for (uint32_t first = BigInt(from % rows).get_ui();
         output.Send({tables[parity].get(), first, rows - first, left.data()});
         first = 0, parity ^= 1) {
      const uint32_t changed = changes.Step();
      write(changed);
      write(changed + 1);
    }
  }

 private:
  // The rows that extend the head of rank `parity`, as picks from it and the items after it.
  std::shared_ptr<const Table> Interleavings(uint32_t head, uint32_t rows, int parity) const {
    const std::shared_ptr<Table> table = MakeTable(shape_, rows);
    if (rows == 1) return table;
    table->window = 0;
    table->palette_bytes = shape_.row_bytes();
    table->picks.assign(table->packed_bytes() + kPadding, kNoPick);
    PlainChanges changes(n_, parity * rows);
    uint8_t* pick = table->picks.data();
    for (uint32_t row = 0; row < rows; ++row) {
      if (row > 0) changes.Step();
      uint32_t in_head = 0;
      for (const uint32_t item : changes.row()) {
        std::iota(pick, pick + shape_.cell_bytes,
                  (item < head ? in_head++ : item) * shape_.cell_bytes);
        pick += shape_.cell_bytes;
      }
    }
    return table;
  }

  const RowShape shape_;
  const uint32_t n_;
};

class TrotterJohnsonFamily final : public SizedFamily {
 public:
  TrotterJohnsonFamily(const SpaceSpec& spec, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(spec.n))) {}

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return std::make_unique<TrotterJohnson>(ShapeOf(k));
  }
};

}  // namespace

absl::StatusOr<FamilyPointer> MakeTrotterJohnson(SpaceSpec spec, uint32_t cell_bytes) {
  const bool distinct = std::all_of(spec.copies.begin(), spec.copies.end(),
                                    [](uint32_t copies) { return copies == 1; });
  if (spec.repeat || !distinct) return Invalid("Trotter-Johnson order cannot repeat items");
  if (spec.min_k != spec.n || spec.max_k != spec.n) {
    return Invalid("Trotter-Johnson order arranges all the items, so K must be ", spec.n);
  }
  spec.copies.clear();
  CJ_RETURN_IF_ERROR(LimitSizes(spec.n, 1, spec));
  return SizedFamily::Counted(std::make_unique<TrotterJohnsonFamily>(spec, cell_bytes));
}

}  // namespace crossjoin
