// The paper's recurrences on plain lists, sharing no code with the kernels.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/generate/space_spec.h"

namespace crossjoin::oracle {

using Row = std::vector<uint64_t>;
using Rows = std::vector<Row>;

// Every row of the space, in order, laid out as the kernels lay it out.
Rows List(const SpaceSpec& spec);

// Parts of that, in family_oracle.cc.
Rows ListPlainChanges(uint64_t n);
Rows ListCrossJoin(const std::vector<Rows>& factors);
Rows ListByDefinition(const SpaceSpec& spec);

}  // namespace crossjoin::oracle
