#include "kernels/optimize/classify/row_weights.h"

#include <algorithm>
#include <cmath>

#include "kernels/algebra/decimal.h"
#include "kernels/row_error.h"

namespace crossjoin::classify {

absl::StatusOr<RowWeights> RowWeights::Parse(absl::Span<const std::string> decimals, size_t rows) {
  if (decimals.empty()) return RowWeights{std::vector<uint64_t>(rows, 1)};
  if (decimals.size() != rows) {
    return Invalid("there are ", decimals.size(), " weights for ", rows, " rows");
  }
  CJ_ASSIGN_OR_RETURN(const ScaledDecimals scaled, ScaledDecimals::Parse(decimals));
  BigInt total;
  BigInt unit;
  for (size_t row = 0; row < rows; ++row) {
    if (scaled.units[row] < 0) return InvalidRow(row, "the weight ", decimals[row], " is negative");
    total += scaled.units[row];
    unit = gcd(unit, scaled.units[row]);
  }
  if (total == 0) return Invalid("every weight is zero");
  if (total / unit > BigInt(1) << 52) unit = total >> 51;
  RowWeights weights{{}, Decimal{unit, -scaled.places}.ToDouble()};
  if (!std::isnormal(weights.unit) || !std::isfinite(weights.unit * 0x1p53)) {
    return Invalid("the weights are too large or too small; rescale them");
  }
  for (const BigInt& weight : scaled.units) {
    weights.units.push_back(
        weight == 0 ? 0 : std::max<uint64_t>(1, BigInt((2 * weight + unit) / (2 * unit)).get_ui()));
  }
  return weights;
}

}  // namespace crossjoin::classify
