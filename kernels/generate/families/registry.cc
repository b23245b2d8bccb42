#include "kernels/generate/families/registry.h"

namespace crossjoin {
namespace {

FamilyMaker* MakerOf(const SpaceSpec& spec) {
  if (!spec.nesting.sizes.empty()) return MakeNested;
  switch (spec.family) {
    case Family::kCombinations:
      return MakeCombinations;
    case Family::kPermutations:
      return spec.order == Order::kTrotterJohnson ? MakeTrotterJohnson : MakePermutations;
    case Family::kProduct:
      return MakeProduct;
    case Family::kDerangements:
      return MakeDerangements;
    case Family::kPartitions:
      return MakePartitions;
    case Family::kCompositions:
      return MakeCompositions;
    case Family::kSetPartitions:
      return spec.block_sizes.empty() ? MakeSetPartitions : MakeGroups;
    case Family::kCrossJoin:
      return MakeCrossJoin;
  }
  return nullptr;
}

}  // namespace

absl::StatusOr<FamilyPointer> MakeFamily(SpaceSpec spec, uint32_t cell_bytes) {
  FamilyMaker* const make = MakerOf(spec);
  if (make == nullptr) return Invalid("unknown family ", static_cast<int>(spec.family));
  return make(std::move(spec), cell_bytes);
}

uint64_t FamilyBytes(const SpaceSpec& spec) {
  uint64_t bytes = spec.family == Family::kPartitions ? PartitionsBytes(spec) : MultisetBytes(spec);
  for (const SpaceSpec& factor : spec.factors) bytes += FamilyBytes(factor);
  return bytes + 64 * (spec.lengths.size() + spec.block_sizes.size());
}

}  // namespace crossjoin
