// Numbers with a sign or a unit around them: $5, -€1.234,50, (5.00 USD), 5-, 12% or 7 kg.
#pragma once

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace crossjoin::cli {

struct Amount {
  // None unless a sign or a unit surrounds a number. A scale, such as k or million, is no unit.
  static std::optional<Amount> Parse(absl::string_view cell);

  // Whether the unit cannot be a word of ordinary text: it is a currency, % or °, or there is none.
  bool HasSureUnit() const;

  std::string number;  // with its marks as they were, and its sign in front
  std::string unit;
  bool accounting = false;  // it is negative by brackets, or by a sign behind it
};

}  // namespace crossjoin::cli
