#include "client/cli/input/grids/delimited.h"

#include <algorithm>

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
  const auto is_plain = [](char each) { return each > ' ' && each < '\x7F'; };
  return field.empty() || (is_plain(field.front()) && is_plain(field.back())) ? field : Trim(field);
}

// `rest` starts at a quote. Returns false if that never closes.
bool TakeQuoted(absl::string_view& rest, size_t& line, Records& records) {
  size_t end = 1;
  while ((end = rest.find('"', end)) != absl::string_view::npos && rest.substr(end, 2) == "\"\"") {
    end += 2;
  }
  if (end == absl::string_view::npos) return false;
  absl::string_view field = rest.substr(1, end - 1);
  line += std::count(field.begin(), field.end(), '\n');
  if (absl::StrContains(field, '"')) {
    field = records.Keep(absl::StrReplaceAll(field, {{"\"\"", "\""}}));
  }
  records.Add(Trim(field));
  rest.remove_prefix(end + 1);
  return true;
}

// At least as many as there are.
size_t CountFields(absl::string_view text, char delimiter) {
  size_t fields = 1;
  bool after_blank = true;
  if (delimiter != ' ') {
    for (const char each : text) fields += each == delimiter || each == '\n' ? 1 : 0;
    return fields;
  }
  for (const char each : text) {
    const bool blank = Separates(each, ' ');
    fields += each == '\n' || (blank && !after_blank) ? 1 : 0;
    after_blank = blank;
  }
  return fields;
}

}  // namespace

absl::StatusOr<Records> Split(const InputFile& file, absl::string_view text, size_t first_line,
                              char delimiter, size_t most_records) {
  Records records;
  const size_t fields = CountFields(text, delimiter);
  if (fields > kMaxCells) return TooManyCells(file);
  constexpr size_t kUsualWidth = 32;  // lest a file that will be refused takes much memory first
  records.Reserve(std::min(fields, most_records * kUsualWidth));
  for (size_t line = first_line; !text.empty() && records.size() < most_records; ++line) {
    const size_t record_line = line;
    for (bool more = true; more;) {
      SkipBlanks(text, delimiter);
      if (text.empty() || text.front() != '"') {
        records.Add(TakeBare(text, delimiter));
      } else if (!TakeQuoted(text, line, records)) {
        return file.ErrorAt(line, "a quote opens here and never closes");
      } else if (!TakeBare(text, delimiter).empty()) {
        return file.ErrorAt(line,
                            "a field goes on after its closing quote; double the quotes inside it");
      }
      if (delimiter == ' ') SkipBlanks(text, delimiter);
      more = !text.empty() && text.front() != '\n';
      if (!text.empty() && (!more || delimiter != ' ')) text.remove_prefix(1);
    }
    records.EndRecord(record_line);
  }
  return records;
}

char SniffDelimiter(const InputFile& file, absl::string_view text) {
  constexpr size_t kSample = 200;
  // A comma may be a decimal mark and a space part of a name, so they come last.
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    const absl::StatusOr<Records> sample =
        Split(file, text.substr(0, 1 << 22), 1, delimiter, kSample);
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
