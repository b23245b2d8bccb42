// Rows derived from those of a space, in its order: each rank yields any number of them.
#pragma once

#include <optional>

#include "absl/status/status.h"
#include "kernels/generate/space.h"
#include "kernels/memory_budget.h"

namespace crossjoin {

class RowFilter : public RowSource {};

}  // namespace crossjoin
