#include "client/cli/input/grids/cell_format.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/time/civil_time.h"
#include "client/cli/input/cells/numerals.h"

namespace crossjoin::cli {
namespace {

// Without what is quoted, escaped or in brackets.
std::string WithoutLiterals(absl::string_view code) {
  std::string bare;
  for (size_t at = 0; at < code.size(); ++at) {
    if (code[at] == '"' || code[at] == '[') {
      at = std::min(code.size(), code.find(code[at] == '"' ? '"' : ']', at + 1));
    } else if (absl::StrContains("\\_*", code[at])) {
      ++at;
    } else {
      bare += absl::ascii_tolower(code[at]);
    }
  }
  return bare;
}

}  // namespace

CellFormat CellFormat::Of(uint32_t id, absl::string_view code) {
  if (code.empty()) {
    return {(id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
            (id >= 50 && id <= 58)};
  }
  const std::string bare = WithoutLiterals(code);
  constexpr size_t kMostDigits = 30;
  const bool padded =
      bare.size() <= kMostDigits && bare.find_first_not_of('0') == std::string::npos;
  return {bare != "standard" && bare.find_first_of("ymdhs") != std::string::npos,
          padded ? bare.size() : 0};
}

std::string CellFormat::Show(absl::string_view stored, bool from_1904) const {
  const std::optional<double> value = ParseNumber(stored, '.');
  constexpr double kLastDay = 2'958'466;  // of the year 9999
  if (value && date && *value >= 0 && *value < kLastDay) {
    const absl::CivilSecond epoch = from_1904 ? absl::CivilDay(1904) : absl::CivilDay(1899, 12, 30);
    const std::string text = absl::FormatCivilTime(epoch + std::llround(*value * 86'400));
    return *value < 1                          ? text.substr(11)
           : absl::EndsWith(text, "T00:00:00") ? text.substr(0, 10)
                                               : text;
  }
  if (std::all_of(stored.begin(), stored.end(), absl::ascii_isdigit) && !stored.empty()) {
    return std::string(digits - std::min(digits, stored.size()), '0')
        .append(stored.data(), stored.size());
  }
  return value && stored.size() > 15 ? absl::StrFormat("%.15g", *value) : std::string(stored);
}

}  // namespace crossjoin::cli
