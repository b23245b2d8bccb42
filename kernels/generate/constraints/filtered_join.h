// The cross-join of spaces of which some are constrained. Its ranks are those of the cross-join of
// the whole spaces.
#pragma once

#include <memory>
#include <vector>

#include "kernels/generate/row_filter.h"

namespace crossjoin {

// There is at least one factor, and all have cells of one width. A filter among them keeps or drops
// each row as it is.
absl::StatusOr<std::shared_ptr<const RowSource>> JoinFiltered(
    const std::vector<std::shared_ptr<const RowSource>>& factors);

}  // namespace crossjoin
