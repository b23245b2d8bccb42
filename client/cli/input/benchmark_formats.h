// The formats of the public benchmark libraries: TSPLIB, and OR-Library's p-median graphs.
// Both take decoded text.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/input/text_file.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

// A full matrix of costs has the square of this many entries.
inline constexpr size_t kMaxMatrixSide = 12'000;

struct BenchmarkInstance {
  Matrix data;
  bool precomputed = false;
  uint32_t k = 0;  // if the file says
};

bool IsTsplib(const InputFile& file);

// Coordinates, with GEO's degrees and minutes as plain degrees; or an explicit matrix.
absl::StatusOr<BenchmarkInstance> ParseTsplib(const InputFile& file);

// Whether it starts "vertices edges K" and has that many more lines.
bool LooksLikeOrlib(const InputFile& file);

// The costs are shortest paths. Of repeated edges the last counts, as the published optima need.
absl::StatusOr<BenchmarkInstance> ParseOrlib(const InputFile& file);

// The numbers on a line, which must be `count`.
absl::StatusOr<std::vector<double>> NumbersOn(const InputFile& file, const Line& line,
                                              size_t count = 0);

}  // namespace crossjoin::cli
