// The weights of the rows as whole numbers, whose totals a double holds exactly.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"

namespace crossjoin::classify {

struct RowWeights {
  // See Input::weights.
  static absl::StatusOr<RowWeights> Parse(absl::Span<const std::string> decimals, size_t rows);

  std::vector<uint64_t> units;
  double unit = 1;
};

}  // namespace crossjoin::classify
