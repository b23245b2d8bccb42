// Completes a matrix of costs in which NaN marks what the file left out.
#pragma once

#include <optional>
#include <vector>

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

// A blank diagonal is 0, a triangle is mirrored, and any other missing pair is unreachable.
// `own_rows` has, for each column, the row that is the same place by its label, or kNoRow; it may
// be empty. `points.square` is set.
absl::Status FillCosts(Points& points, const std::vector<size_t>& own_rows,
                       const PointOptions& options, Notes& notes);

// The n for which there are n (n - 1) / 2 pairs.
std::optional<size_t> SideOfPairs(size_t pairs);

// Makes a single row or column of values, if that is what the points are, into the matrix whose
// pairs they are in the order of SciPy's pdist and R's dist: 01, 02, ..., 12, 13, ...
absl::Status ExpandCondensed(Points& points, const PointOptions& options, Notes& notes);

// Whether the rows are those of a symmetric matrix with zeros on its diagonal.
bool LooksLikeDistances(const Matrix& data);

}  // namespace crossjoin::cli
