#include "client/cli/input/knapsack_file.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/input/columns.h"

namespace crossjoin::cli {
namespace {

// None unless the line is two numbers with blanks between.
std::optional<std::pair<std::string, std::string>> PairOn(const Line& line) {
  const std::vector<absl::string_view> words =
      absl::StrSplit(line.text, absl::ByAnyChar(" \t"), absl::SkipEmpty());
  std::pair<std::string, std::string> pair;
  if (words.size() != 2 || absl::StrContains(line.text, ',') ||
      !ToPlainNumber(words[0], '.', pair.first) || !ToPlainNumber(words[1], '.', pair.second)) {
    return std::nullopt;
  }
  return pair;
}

// The first line is "items capacity", and a last one may hold a solution.
absl::StatusOr<KnapsackFile> FromCollection(const InputFile& file, const std::vector<Line>& lines) {
  const auto [count, capacity] = *PairOn(lines[0]);
  size_t items = 0;
  const bool counted = absl::SimpleAtoi(count, &items);
  const bool has_solution = lines.size() == items + 2 &&
                            lines.back().text.find_first_not_of("01 \t") == absl::string_view::npos;
  if (!counted || (lines.size() != items + 1 && !has_solution)) {
    return file.ErrorAt(lines[0].number, "it announces ", count, " items, but ", lines.size() - 1,
                        " lines follow; if this line is an item too, pass --header no");
  }
  KnapsackFile parsed{.capacity = capacity};
  for (const Line& line : absl::MakeSpan(lines).subspan(1, items)) {
    const auto item = PairOn(line);
    if (!item.has_value()) {
      return file.ErrorAt(line.number, Quoted(line.text), " is not a value and a weight");
    }
    parsed.rows.push_back(parsed.values.size());
    parsed.values.push_back(item->first);
    parsed.weights.push_back(item->second);
  }
  return parsed;
}

}  // namespace

absl::StatusOr<KnapsackFile> KnapsackFile::Parse(InputFile file, const KnapsackOptions& options,
                                                 Notes& notes) {
  CJ_RETURN_IF_ERROR(DecodeText(file, options.sheet.encoding, notes));
  const std::vector<Line> lines = LinesOf(file.bytes);
  if (lines.empty()) return Invalid(file.name, " is empty");
  if (options.sheet.header.empty() && PairOn(lines[0]).has_value()) {
    return FromCollection(file, lines);
  }

  KnapsackFile parsed;
  CJ_ASSIGN_OR_RETURN(parsed.sheet, Sheet::Parse(std::move(file), options.sheet, notes));
  const Sheet& sheet = *parsed.sheet;
  size_t values = 0;
  size_t weights = 1;
  if (sheet.has_header() || sheet.columns() != 2) {
    CJ_ASSIGN_OR_RETURN(values, sheet.Find(options.value_column));
    CJ_ASSIGN_OR_RETURN(weights, sheet.Find(options.weight_column));
  } else {
    notes.push_back(sheet.file().name +
                    " has no header; using column 1 for values and 2 for weights");
  }
  CJ_ASSIGN_OR_RETURN(parsed.rows,
                      CompleteRows(sheet, {values, weights}, options.drop_missing, notes));
  CJ_ASSIGN_OR_RETURN(parsed.values, ReadDecimals(sheet, parsed.rows, {values}));
  CJ_ASSIGN_OR_RETURN(parsed.weights, ReadDecimals(sheet, parsed.rows, {weights}));
  return parsed;
}

}  // namespace crossjoin::cli
