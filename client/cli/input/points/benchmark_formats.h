// The formats of the public benchmark libraries: TSPLIB, and OR-Library's p-median graphs.
// Both take decoded text.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

// A full matrix of costs has the square of this many entries.
inline constexpr size_t kMaxMatrixSide = 12'000;

bool IsTsplib(const InputFile& file);

// Coordinates, with GEO's degrees and minutes as plain degrees; or an explicit matrix.
absl::StatusOr<Points> ParseTsplib(const InputFile& file);

// The costs from each point to each candidate by a weight type of TSPLIB, such as GEO or ATT.
// Without `candidates`, they are the points.
absl::StatusOr<Matrix> TsplibCosts(const std::string& type, const Points& points,
                                   const Matrix* candidates);

// Whether it starts "vertices edges K" and has that many more lines.
bool LooksLikeOrlib(const InputFile& file);

// The costs are shortest paths. Of repeated edges the last counts, as the published optima need.
absl::StatusOr<Points> ParseOrlib(const InputFile& file);

// The numbers on a line, which must be `count`.
absl::StatusOr<std::vector<double>> NumbersOn(const InputFile& file, const Line& line,
                                              size_t count = 0);

}  // namespace crossjoin::cli
