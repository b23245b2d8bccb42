// NumPy's .npy files of one or two dimensions: booleans, integers or floats, in either order.
#pragma once

#include "absl/status/statusor.h"
#include "client/cli/input/text_file.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

bool IsNpy(const InputFile& file);

// A vector becomes one column.
absl::StatusOr<Matrix> ParseNpy(const InputFile& file);

}  // namespace crossjoin::cli
