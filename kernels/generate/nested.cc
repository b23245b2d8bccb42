#include "kernels/generate/nested.h"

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

}  // namespace

std::unique_ptr<Generator> MakeNested(const SpaceSpec& spec, RowShape shape) {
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

}  // namespace crossjoin
