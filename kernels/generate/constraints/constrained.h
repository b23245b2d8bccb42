// The filter of constraints.h, from rules that are already numbers.
#pragma once

#include <memory>

#include "kernels/generate/constraints/rules.h"

namespace crossjoin {

absl::StatusOr<std::unique_ptr<RowFilter>> MakeConstrained(const Space& space, Rules rules,
                                                           MemoryLease& memory);

}  // namespace crossjoin
