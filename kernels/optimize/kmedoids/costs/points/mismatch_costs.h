// Costs that count differences, and so have no geometry by which to bound groups of pairs: Gower's
// distance (1971), of which Hamming's is the case with only categories, and Jaccard's.
//
// With the ranges 40 and 10, Gower's distance from (30, red, 2) to (40, blue, missing) is
// (10 / 40 + 1) / 2.
#pragma once

#include <memory>

#include "kernels/optimize/kmedoids/costs/selection.h"

namespace crossjoin::kmedoids {

// Whether each column holds categories.
std::vector<bool> CategoricalColumns(const Input& input);

// The rows with each column running from 0 to 1, and a half for a missing value. Rows that are
// near in this space have similar costs.
Matrix InUnitCube(const Matrix& rows);

// `input` outlives the result, which is a DenseCosts.
std::unique_ptr<Costs> MakeMismatchCosts(const Input& input, const Selection& selection,
                                         CacheShare cache);

}  // namespace crossjoin::kmedoids
