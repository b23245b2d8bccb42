#include "kernels/generate/families/product.h"

#include <algorithm>

#include "kernels/generate/families/registry.h"
#include "kernels/generate/recursion.h"

namespace crossjoin {
namespace {

class ProductFamily final : public SizedFamily {
 public:
  ProductFamily(const SpaceSpec& spec, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(spec.n))) {}

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    return ProductOf(ShapeOf(k), spec().lengths);
  }
};

}  // namespace

std::unique_ptr<Generator> ProductOf(RowShape shape, const std::vector<uint64_t>& lengths) {
  auto recursion = std::make_unique<Recursion>();
  recursion->shape = shape;
  recursion->census = std::make_shared<Census>(false, false);
  for (uint32_t slot = 0; slot < lengths.size(); ++slot) {
    recursion->roots.push_back({{0, lengths[slot], 0, Split::kHeadFirst}, 1, slot});
  }
  return recursion;
}

absl::StatusOr<FamilyPointer> MakeProduct(SpaceSpec spec, uint32_t cell_bytes) {
  if (spec.order != Order::kLex) return Invalid("a product comes in lex order only");
  if (spec.lengths.size() > kMaxColumns) {
    return Invalid("a product takes at most ", kMaxColumns, " lists");
  }
  spec.min_k = spec.max_k = spec.lengths.size();
  spec.n = spec.lengths.empty() ? 0 : *std::max_element(spec.lengths.begin(), spec.lengths.end());
  CJ_RETURN_IF_ERROR(CheckItemsAndSizes(spec));
  return SizedFamily::Counted(std::make_unique<ProductFamily>(spec, cell_bytes));
}

}  // namespace crossjoin
