// A user's text, made safe for each format that it goes into.
#pragma once

#include <string>

#include "absl/strings/string_view.h"

namespace crossjoin::cli {

// Quoted if it holds a space, a comma or a quote.
std::string AsWord(absl::string_view text);

// Quoted as RFC 4180 asks. Text that a spreadsheet would run as a formula gains an apostrophe.
std::string AsCsvField(absl::string_view text);

std::string AsJsonString(absl::string_view text);
std::string AsXmlText(absl::string_view text);

// The shortest decimal that reads back as the same double.
std::string AsDecimal(double value);

}  // namespace crossjoin::cli
