// Nested spaces: the ordinary recursion, over inner objects that it numbers as it creates them.
//
//   pairs of pairs, n = 3:   01 12   01 02   12 02
#include <algorithm>
#include <functional>

#include "kernels/generate/families/registry.h"
#include "kernels/generate/inner_objects.h"
#include "kernels/generate/recursion.h"

namespace crossjoin {
namespace {

// Writes an object as its items.
class AsItems final : public ItemSpelling {
 public:
  AsItems(InnerObjects objects, uint32_t cell_bytes)
      : objects_(std::move(objects)), cell_bytes_(cell_bytes) {}

  void Spell(uint64_t first, uint64_t count, uint8_t* out) const override {
    std::vector<uint64_t> cells;
    cells.reserve(count * objects_.cells());
    objects_.Append(first, count, cells);
    for (size_t i = 0; i < cells.size(); ++i) {
      StoreCell(cells[i], out + i * cell_bytes_, cell_bytes_);
    }
  }

  absl::StatusOr<uint64_t> Read(absl::Span<const uint64_t> cells) const override {
    return objects_.Number(cells);
  }

 private:
  InnerObjects objects_;
  uint32_t cell_bytes_;
};

// Writes an object of the split order as its number in the staged order.
class AsStagedNumber final : public ItemSpelling {
 public:
  AsStagedNumber(const SpaceSpec& spec, uint32_t cell_bytes)
      : split_(spec.n, spec.nesting, Order::kSplit),
        staged_(spec.n, spec.nesting, Order::kStaged),
        cell_bytes_(cell_bytes) {}

  void Spell(uint64_t first, uint64_t count, uint8_t* out) const override {
    std::vector<uint64_t> cells;
    split_.Append(first, count, cells);
    for (size_t i = 0; i < count; ++i) {
      const auto object = absl::MakeSpan(cells).subspan(i * split_.cells(), split_.cells());
      StoreCell(*staged_.Number(object), out + i * cell_bytes_, cell_bytes_);
    }
  }

  absl::StatusOr<uint64_t> Read(absl::Span<const uint64_t> cells) const override {
    if (cells[0] >= staged_.count()) return OutOfRange(cells[0], staged_.count());
    return split_.Number(staged_.Object(cells[0]));
  }

 private:
  InnerObjects split_;
  InnerObjects staged_;
  uint32_t cell_bytes_;
};

std::unique_ptr<Generator> NestedRecursion(const SpaceSpec& spec, RowShape shape) {
  const bool ordered = spec.family == Family::kPermutations;
  const bool staged = spec.order == Order::kStaged;
  const InnerObjects objects(spec.n, spec.nesting, spec.order);
  auto nested = std::make_unique<Recursion>();
  nested->shape = shape;
  nested->roots = {
      {{0, objects.count(), spec.n, staged ? Split::kStages : Split::kTree}, shape.size}};
  nested->list = {[objects](uint64_t items) { return objects.CountWithin(items); },
                  ordered ? Split::kHalves : Split::kHeadFirst};
  nested->census = std::make_shared<Census>(ordered, false);
  if (!spec.nesting.as_numbers) {
    nested->spelling = std::make_shared<AsItems>(objects, shape.cell_bytes);
  } else if (!staged) {
    nested->spelling = std::make_shared<AsStagedNumber>(spec, shape.cell_bytes);
  }
  return nested;
}

class NestedFamily final : public SizedFamily {
 public:
  NestedFamily(const SpaceSpec& spec, const BigInt& objects, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(spec.nesting.as_numbers
                                                                ? Clamp(objects, kMaxInnerObjects)
                                                                : spec.n))),
        objects_(objects),
        census_(spec.family == Family::kPermutations, false) {}

  static uint32_t SlotCells(const Nesting& nesting) {
    return nesting.as_numbers ? 1 : nesting.sizes.back();
  }

  const Census* census() const override { return &census_; }

  RowShape ShapeOf(uint32_t k) const override {
    return {k, k * SlotCells(spec().nesting), cell_bytes()};
  }

  absl::Status CheckListable() const override {
    if (objects_ <= kMaxInnerObjects) return absl::OkStatus();
    return Invalid("a nested space with 2^63 or more inner objects can only be counted");
  }

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return NestedRecursion(spec(), ShapeOf(k));
  }

 private:
  absl::StatusOr<BigInt> CountOf(uint32_t k) override {
    if (objects_ <= kMaxInnerObjects) return GeneratorOf(k)->Count();
    // Each factor of the count exceeds objects / 65536.
    if ((mpz_sizeinbase(objects_.get_mpz_t(), 10) - 7) * k > kMaxDigits) return TooManyDigits();
    BigInt count;
    mpz_bin_ui(count.get_mpz_t(), objects_.get_mpz_t(), k);
    return census_.ordered() ? count * FallingFactorial(k, k) : count;
  }

  const BigInt objects_;
  const Census census_;
};

absl::Status CheckNesting(const SpaceSpec& spec) {
  constexpr size_t kMaxInnerSizes = 64;
  const std::vector<uint32_t>& sizes = spec.nesting.sizes;
  if (spec.order != Order::kStaged && spec.order != Order::kSplit) {
    return Invalid("a nested space comes in staged or split order");
  }
  if (spec.repeat || !spec.copies.empty()) return Invalid("a nested space cannot repeat items");
  if (std::max(spec.family, spec.nesting.family) > Family::kPermutations) {
    return Invalid("only combinations and permutations nest");
  }
  if (sizes.size() > kMaxInnerSizes) return Invalid("at most ", kMaxInnerSizes, " inner sizes");
  if (sizes.front() == 0 || sizes.back() > kMaxColumns ||
      std::adjacent_find(sizes.begin(), sizes.end(), std::greater_equal<>()) != sizes.end()) {
    return Invalid("inner sizes must ascend, without repeats, from 1 to at most ", kMaxColumns);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<FamilyPointer> MakeNested(SpaceSpec spec, uint32_t cell_bytes) {
  CJ_RETURN_IF_ERROR(CheckItemsAndSizes(spec));
  CJ_RETURN_IF_ERROR(CheckNesting(spec));
  const BigInt objects = CountInnerObjects(spec.n, spec.nesting);
  CJ_RETURN_IF_ERROR(LimitSizes(objects, NestedFamily::SlotCells(spec.nesting), spec));
  return SizedFamily::Counted(std::make_unique<NestedFamily>(spec, objects, cell_bytes));
}

}  // namespace crossjoin
