// Decimals taken exactly as they are written, so that 0.1 + 0.2 is 0.3.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "kernels/algebra/big_int.h"
#include "kernels/matrix.h"
#include "kernels/memory_budget.h"

namespace crossjoin {

// Sums of decimals, counted in their smallest unit.
using Wide = __int128_t;

// digits * 10^exponent
struct Decimal {
  static constexpr int kMaxDigits = 400;  // of the digits, and of the exponent's size

  // Such as "-12.5" or "1e-3".
  static absl::StatusOr<Decimal> Parse(absl::string_view text);

  bool operator<(const Decimal& other) const;

  // In units of 10^-places, rounded down or up.
  BigInt Floor(int places) const;
  BigInt Ceiling(int places) const { return -Decimal{-digits, exponent}.Floor(places); }

  // With no exponent, and no zeros at the end of a fraction.
  std::string ToString() const;
  double ToDouble() const;

  BigInt digits;
  int exponent = 0;
};

// Numbers as integer multiples of one unit, 10^-places.
struct ScaledDecimals {
  // An error names the position of its text as a row.
  static absl::StatusOr<ScaledDecimals> Parse(absl::Span<const std::string> texts);

  // Fails unless any sum of them, and the difference of two such sums, fits. `what` names them.
  absl::StatusOr<std::vector<Wide>> Narrow(absl::string_view what) const;

  std::vector<BigInt> units;
  int places = 0;
};

struct DecimalMatrix {
  size_t columns = 0;
  std::vector<std::string> values;  // [rows][columns]
  std::vector<double> doubles{};    // instead: each stands for the shortest decimal that gives it

  size_t rows() const { return columns == 0 ? 0 : (values.size() + doubles.size()) / columns; }

  // The nearest doubles, which may be infinite.
  absl::StatusOr<Matrix> Nearest() const;

  // Each column in a unit of its own. Reserves room for a few copies of the result.
  absl::StatusOr<std::vector<ScaledDecimals>> Scale(MemoryLease& memory) const;
};

// Beyond every sum that Narrow allows.
inline constexpr Wide kBeyondSums = Wide{1} << 122;

// Clamps to plus or minus kBeyondSums.
Wide ToWide(const BigInt& value);
BigInt FromWide(Wide value);

}  // namespace crossjoin
