// Exact integers of any size, for counts and ranks.
#pragma once

#include <gmpxx.h>

#include <cstddef>
#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace crossjoin {

using BigInt = mpz_class;

// No count or rank has more decimal digits than this.
inline constexpr size_t kMaxDigits = 100'000;

// Reads a non-negative decimal integer. `what` names it in the error.
absl::StatusOr<BigInt> ParseBigInt(absl::string_view text, absl::string_view what);

// `value`, or `most` if that is smaller. `value` is not negative.
inline uint64_t Clamp(const BigInt& value, uint64_t most) {
  return value < most ? value.get_ui() : most;
}

}  // namespace crossjoin
