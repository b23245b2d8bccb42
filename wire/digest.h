// Names for contents and for runs.
#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace crossjoin {

inline constexpr size_t kDigestBytes = 32;

std::string Sha256(absl::string_view bytes);

// 128 unguessable bits, in hexadecimal.
std::string RandomId();

}  // namespace crossjoin
