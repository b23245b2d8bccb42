#include "client/cli/input/tables/names.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"

namespace crossjoin::cli {
namespace {

bool IsAmong(absl::string_view word, absl::string_view choices) {
  const auto each = absl::StrSplit(choices, ' ');
  return std::find(each.begin(), each.end(), word) != each.end();
}

}  // namespace

ColumnName::ColumnName(absl::string_view name) {
  const auto is_letter = [](char each) {
    return absl::ascii_isalpha(each) || !absl::ascii_isascii(each);
  };
  for (size_t at = 0; at < name.size(); ++at) {
    if (!is_letter(name[at])) continue;
    const char before = at > 0 ? name[at - 1] : ' ';
    const char after = at + 1 < name.size() ? name[at + 1] : ' ';
    const bool hump = absl::ascii_isupper(name[at]) &&
                      (absl::ascii_islower(before) || absl::ascii_islower(after));
    if (hump || !is_letter(before)) words_.emplace_back();
    words_.back() += absl::ascii_tolower(name[at]);
  }
}

bool ColumnName::Has(absl::string_view choices) const {
  return std::any_of(words_.begin(), words_.end(),
                     [&](const std::string& word) { return IsAmong(word, choices); });
}

bool ColumnName::StartsWith(absl::string_view choices) const {
  return !words_.empty() && IsAmong(words_.front(), choices);
}

bool ColumnName::EndsWith(absl::string_view choices) const {
  return !words_.empty() && IsAmong(words_.back(), choices);
}

}  // namespace crossjoin::cli
