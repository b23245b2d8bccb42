// NumPy's .npy files of one or two dimensions: booleans, integers or floats, in either order.
#pragma once

#include "absl/status/statusor.h"
#include "client/cli/input/bytes/text.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

// A vector becomes one column.
absl::StatusOr<Matrix> ParseNpy(const InputFile& file);

}  // namespace crossjoin::cli
