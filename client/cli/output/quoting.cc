#include "client/cli/output/quoting.h"

#include <charconv>
#include <cmath>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/input/bytes/file.h"
#include "client/cli/input/cells/numerals.h"
#include "nlohmann/json.hpp"

namespace crossjoin::cli {
namespace {

std::string QuoteIfAny(absl::string_view text, absl::string_view special) {
  if (text.find_first_of(special) == absl::string_view::npos) return std::string(text);
  return absl::StrCat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\"");
}

}  // namespace

std::string AsWord(absl::string_view text) { return QuoteIfAny(text, " \t,\""); }

std::string AsCsvField(absl::string_view text) {
  const bool formula = text.size() > 1 && absl::StrContains("=+-@\t\r", text[0]) &&
                       !ParseNumber(text, '.') && !ParseNumber(text, ',');
  return QuoteIfAny(absl::StrCat(formula ? "'" : "", text), ",\"\n\r");
}

std::string AsJsonString(absl::string_view text) {
  return nlohmann::json(std::string(text))
      .dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

std::string AsXmlText(absl::string_view text) {
  return absl::StrReplaceAll(Printable(text, 100),
                             {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}});
}

std::string AsDecimal(double value) {
  char digits[64];
  const bool moderate = std::abs(value) >= 1e-4 && std::abs(value) < 1e16;
  char* const end =
      moderate ? std::to_chars(digits, std::end(digits), value, std::chars_format::fixed).ptr
               : std::to_chars(digits, std::end(digits), value).ptr;
  return {digits, end};
}

}  // namespace crossjoin::cli
