// The cells of an arrangement as a stream of rows. A row has a cell for each hyperplane a . x = b,
// which is 1 where a . x > b and 0 where it is less. Ranks are those of the D-combinations.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "kernels/algebra/decimal.h"
#include "kernels/generate/row_filter.h"

namespace crossjoin::cells {

// A row of `hyperplanes` is a1, ..., aD, b.
absl::StatusOr<std::unique_ptr<RowFilter>> MakeCells(const DecimalMatrix& hyperplanes,
                                                     MemoryLease& memory);

}  // namespace crossjoin::cells
