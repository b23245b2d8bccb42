// The cross-join of spaces of which some are constrained. Its ranks are those of the cross-join of
// the whole spaces.
#pragma once

#include <memory>
#include <vector>

#include "kernels/generate/row_filter.h"

namespace crossjoin {

struct JoinFactor {
  Space space;
  std::shared_ptr<const RowFilter> filter;  // null for none; it keeps or drops each row as it is
};

// There is at least one factor, and all have cells of one width.
absl::StatusOr<std::shared_ptr<const RowFilter>> JoinFiltered(
    const std::vector<JoinFactor>& factors);

}  // namespace crossjoin
