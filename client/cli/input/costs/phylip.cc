#include "client/cli/input/costs/phylip.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "client/cli/input/cells/cell_kind.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kNameWidth = 10;

bool StartsWithName(const Line& line) {
  return KindOf(line.text.substr(0, line.text.find_first_of(" \t"))) == CellKind::kText;
}

// Runs to a tab, or to the first number. With `fixed_width`, it has ten characters.
absl::string_view NameOn(absl::string_view line, bool fixed_width) {
  const size_t tab = line.find('\t');
  if (fixed_width && tab == absl::string_view::npos) return line.substr(0, kNameWidth);
  const std::vector<absl::string_view> words = WordsOn(line);
  const absl::string_view touching = absl::ClippedSubstr(words[0], kNameWidth);
  if (absl::StrContains(touching, '.') && IsNumeric(KindOf(touching))) {
    return line.substr(0, kNameWidth);
  }
  const auto number = std::find_if(words.begin() + 1, words.end(),
                                   [](auto word) { return KindOf(word) != CellKind::kText; });
  const size_t end = number == words.end() ? line.size() : number->data() - line.data();
  const bool tab_ends_name = tab != absl::string_view::npos && tab > end &&
                             !absl::StrContains(line.substr(end, tab - end), '.');
  return line.substr(0, tab_ends_name ? tab : end);
}

}  // namespace

std::optional<Records> SplitPhylip(absl::string_view text) {
  const std::vector<Line> start = LinesOf(text, 2);
  size_t count = 0;
  if (start.size() < 2 || !absl::SimpleAtoi(start[0].text, &count) || !StartsWithName(start[1]) ||
      start[1].text.find_first_of(",;|\"") != absl::string_view::npos) {
    return std::nullopt;
  }
  const std::vector<Line> lines = LinesOf(text, kMaxCells);
  absl::flat_hash_set<absl::string_view> names;
  size_t named = 0;
  for (const Line& line : lines) {
    if (!StartsWithName(line)) continue;
    if (absl::StrContains(line.text, ',') || ++named > count) return std::nullopt;
    names.insert(Trim(NameOn(line.text, false)));
  }
  if (named < count && lines.size() != count + 1) return std::nullopt;
  // "Taxon 1" and "Taxon 2" have the same words.
  const bool fixed_width = names.size() < named;
  Records records;
  size_t first_line = 0;
  for (const Line& line : lines) {
    absl::string_view rest = line.text;
    if (first_line == 0 || StartsWithName(line) || lines.size() == count + 1) {
      records.EndRecord(first_line);
      first_line = line.number;
      const absl::string_view name = NameOn(rest, fixed_width);
      records.Add(Trim(name));
      rest.remove_prefix(name.size());
    }
    for (const absl::string_view word : WordsOn(rest)) records.Add(word);
  }
  records.EndRecord(first_line);
  return records;
}

}  // namespace crossjoin::cli
