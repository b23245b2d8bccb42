// The maker of each family. Each checks its spec, simplifies it and counts its rows.
#pragma once

#include "kernels/generate/families/family.h"

namespace crossjoin {

using FamilyMaker = absl::StatusOr<FamilyPointer>(SpaceSpec spec, uint32_t cell_bytes);

FamilyMaker MakeCombinations;
FamilyMaker MakePermutations;
FamilyMaker MakeTrotterJohnson;
FamilyMaker MakeDerangements;
FamilyMaker MakeProduct;
FamilyMaker MakeNested;
FamilyMaker MakePartitions;
FamilyMaker MakeCompositions;
FamilyMaker MakeSetPartitions;
FamilyMaker MakeGroups;
FamilyMaker MakeCrossJoin;

// What counting and ranking hold, for the families in which that can be much.
uint64_t MultisetBytes(const SpaceSpec& spec);
uint64_t PartitionsBytes(const SpaceSpec& spec);

}  // namespace crossjoin
