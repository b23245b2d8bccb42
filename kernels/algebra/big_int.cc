#include "kernels/algebra/big_int.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "kernels/status_macros.h"

namespace crossjoin {

absl::StatusOr<BigInt> ParseBigInt(absl::string_view text, absl::string_view what) {
  if (text.size() > kMaxDigits) return Invalid(what, " has more than ", kMaxDigits, " digits");
  if (text.empty() || !std::all_of(text.begin(), text.end(), absl::ascii_isdigit)) {
    return Invalid(what, ": \"", absl::CHexEscape(text.substr(0, 40)),
                   "\" is not a non-negative decimal integer");
  }
  return BigInt(std::string(text), 10);
}

}  // namespace crossjoin
