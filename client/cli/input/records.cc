#include "client/cli/input/records.h"

#include <algorithm>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"

namespace crossjoin::cli {
namespace {

bool Separates(char each, char delimiter) {
  return each == delimiter || (delimiter == ' ' && each == '\t');
}

void SkipBlanks(absl::string_view& rest, char delimiter) {
  while (!rest.empty() && (rest.front() == ' ' || (rest.front() == '\t' && delimiter != '\t'))) {
    rest.remove_prefix(1);
  }
}

absl::string_view TakeBare(absl::string_view& rest, char delimiter) {
  size_t end = 0;
  while (end < rest.size() && rest[end] != '\n' && !Separates(rest[end], delimiter)) ++end;
  const absl::string_view field = rest.substr(0, end);
  rest.remove_prefix(end);
  return Trim(field);
}

}  // namespace

// `rest` starts at a quote. Returns false if that never closes.
bool Records::TakeQuoted(absl::string_view& rest, size_t& line) {
  size_t end = 1;
  while ((end = rest.find('"', end)) != absl::string_view::npos && rest.substr(end, 2) == "\"\"") {
    end += 2;
  }
  if (end == absl::string_view::npos) return false;
  absl::string_view field = rest.substr(1, end - 1);
  line += std::count(field.begin(), field.end(), '\n');
  if (absl::StrContains(field, '"')) {
    field = unescaped_.emplace_back(absl::StrReplaceAll(field, {{"\"\"", "\""}}));
  }
  fields_.push_back(Trim(field));
  rest.remove_prefix(end + 1);
  return true;
}

absl::StatusOr<Records> Records::Split(const InputFile& file, absl::string_view text,
                                       size_t first_line, char delimiter, size_t most_records) {
  Records records;
  for (size_t line = first_line; !text.empty() && records.size() < most_records; ++line) {
    const size_t record_line = line;
    for (bool more = true; more;) {
      SkipBlanks(text, delimiter);
      if (!absl::StartsWith(text, "\"")) {
        records.fields_.push_back(TakeBare(text, delimiter));
      } else if (!records.TakeQuoted(text, line)) {
        return file.ErrorAt(line, "a quote opens here and never closes");
      } else if (!TakeBare(text, delimiter).empty()) {
        return file.ErrorAt(line,
                            "a field goes on after its closing quote; double the quotes inside it");
      }
      if (delimiter == ' ') SkipBlanks(text, delimiter);
      more = !text.empty() && text.front() != '\n';
      if (!text.empty() && (!more || delimiter != ' ')) text.remove_prefix(1);
    }
    const auto first = records.fields_.begin() + records.starts_.back();
    if (std::all_of(first, records.fields_.end(),
                    [](absl::string_view field) { return field.empty(); })) {
      records.fields_.erase(first, records.fields_.end());
    } else {
      records.starts_.push_back(records.fields_.size());
      records.lines_.push_back(record_line);
    }
  }
  return records;
}

size_t Records::UsualWidth() const {
  std::map<size_t, size_t> counts;
  size_t usual = 0;
  for (size_t record = 0; record < size(); ++record) {
    const size_t width = (*this)[record].size();
    if (++counts[width] >= counts[usual]) usual = width;
  }
  return usual;
}

char Records::Sniff(const InputFile& file, absl::string_view text) {
  constexpr size_t kSample = 200;
  // A comma may be a decimal mark and a space part of a name, so they come last.
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    const absl::StatusOr<Records> sample =
        Split(file, text.substr(0, 1 << 24), 1, delimiter, kSample);
    if (!sample.ok()) continue;
    size_t cut = 0;
    size_t with_comma = 0;
    for (size_t record = 0; record < sample->size(); ++record) {
      cut += (*sample)[record].size() > 1 ? 1 : 0;
      with_comma += absl::StrContains((*sample)[record][0], ',') ? 1 : 0;
    }
    // Spaces after commas, with a tab among them, are still commas.
    const bool after_commas =
        sample->size() > 0 && absl::EndsWith((*sample)[sample->size() - 1][0], ",");
    const bool last_is_cut = sample->size() > 0 && (*sample)[sample->size() - 1].size() > 1;
    if ((2 * cut > sample->size() ||
         (last_is_cut && 3 * cut > sample->size() && with_comma == 0)) &&
        !after_commas) {
      return delimiter;
    }
  }
  return ',';
}

}  // namespace crossjoin::cli
