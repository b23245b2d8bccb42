#include "client/cli/input/problems/knapsack_formats.h"

#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/input/cells/numerals.h"
#include "kernels/optimize/knapsack/knapsack.h"

namespace crossjoin::cli {
namespace {

using Lines = absl::Span<const Line>;

// As plain decimals; none unless all its words are numbers.
std::vector<std::string> DecimalsOn(absl::string_view line, const char* separators = " \t") {
  std::vector<std::string> decimals;
  for (const auto word : absl::StrSplit(line, absl::ByAnyChar(separators), absl::SkipEmpty())) {
    if (absl::StrContains(word, ',') || !ToPlainNumber(word, '.', decimals.emplace_back())) {
      return {};
    }
  }
  return decimals;
}

struct Layout {
  const char* separators;
  size_t numbers;  // on a line
  size_t value;    // its position; the weight follows
  const char* form;
};

constexpr Layout kPairs{" \t", 2, 0, "a value and a weight"};
constexpr Layout kNumbered{" \t", 3, 1, "an id, a value and a weight"};
constexpr Layout kSolved{", \t", 4, 1, "an id, a value, a weight and 0 or 1"};

// `announcer` is the line that ends in the number of items.
absl::StatusOr<KnapsackFile> ReadItems(const InputFile& file, const Line& announcer,
                                       const std::string& count, std::string capacity, Lines lines,
                                       const Layout& layout) {
  if (size_t items = 0; !absl::SimpleAtoi(count, &items) || items != lines.size()) {
    return file.ErrorAt(announcer.number, "it announces ", count, " items, but ", lines.size(),
                        " lines of them follow; if this line is an item too, pass --header no");
  }
  if (lines.empty()) return Invalid(file.name, " has no rows of items");
  KnapsackFile parsed{.capacity = std::move(capacity)};
  for (const Line& line : lines) {
    const std::vector<std::string> numbers = DecimalsOn(line.text, layout.separators);
    if (numbers.size() != layout.numbers) {
      return file.ErrorAt(line.number, Quoted(line.text), " is not ", layout.form);
    }
    parsed.rows.push_back(parsed.values.size());
    parsed.values.push_back(numbers[layout.value]);
    parsed.weights.push_back(numbers[layout.value + 1]);
  }
  return parsed;
}

absl::StatusOr<KnapsackFile> FromSmall(const InputFile& file, Lines lines) {
  const std::vector<std::string> head = DecimalsOn(lines[0].text);
  const bool has_solution = head[0] == absl::StrCat(lines.size() - 2) &&
                            lines.back().text.find_first_not_of("01 \t") == absl::string_view::npos;
  return ReadItems(file, lines[0], head[0], head[1],
                   lines.subspan(1, lines.size() - (has_solution ? 2 : 1)), kPairs);
}

// The number on a line such as "c 995".
std::optional<std::string> Keyed(const Line& line, absl::string_view key) {
  const std::vector<absl::string_view> words = WordsOn(line.text);
  const std::vector<std::string> number = DecimalsOn(words.back());
  if (words.size() != 2 || words[0] != key || number.empty()) return std::nullopt;
  return number[0];
}

bool StartsHardInstance(Lines lines) {
  return lines.size() >= 3 && Keyed(lines[1], "n") && Keyed(lines[2], "c");
}

absl::StatusOr<KnapsackFile> FromHard(const InputFile& file, Lines lines,
                                      const std::string& wanted) {
  std::vector<Lines> instances;
  while (!lines.empty()) {
    if (!StartsHardInstance(lines)) {
      return file.ErrorAt(lines[0].number, "expected the name of an instance, and then n and c");
    }
    const size_t size =
        std::find_if(lines.begin(), lines.end(),
                     [](const Line& line) { return absl::StartsWith(line.text, "---"); }) -
        lines.begin();
    instances.push_back(lines.first(std::max<size_t>(size, 3)));
    lines = lines.subspan(std::min(lines.size(), instances.back().size() + 1));
  }
  auto chosen = std::find_if(instances.begin(), instances.end(),
                             [&](Lines each) { return each[0].text == wanted; });
  if (size_t number = 1;
      chosen == instances.end() &&
      (wanted.empty() ? instances.size() == 1 : absl::SimpleAtoi(wanted, &number)) && number >= 1 &&
      number <= instances.size()) {
    chosen = instances.begin() + static_cast<ptrdiff_t>(number - 1);
  }
  if (chosen == instances.end()) {
    return Invalid(file.name, " holds ", instances.size(),
                   " instances; choose one with --instance, by its name or its number from 1");
  }
  Lines items = chosen->subspan(3);
  while (!items.empty() && (Keyed(items[0], "z") || Keyed(items[0], "time"))) {
    items.remove_prefix(1);
  }
  return ReadItems(file, (*chosen)[1], *Keyed((*chosen)[1], "n"), *Keyed((*chosen)[2], "c"), items,
                   kSolved);
}

}  // namespace

absl::StatusOr<std::optional<KnapsackFile>> ParseCollection(const InputFile& file,
                                                            const KnapsackOptions& options) {
  const std::vector<Line> start = LinesOf(file.bytes, 3);
  if (start.empty()) return Invalid(file.name, " is empty");
  const bool hard = StartsHardInstance(start);
  if (!hard && !options.instance.empty()) {
    return Invalid(file.name, " holds one instance, so --instance does not apply");
  }
  const std::vector<std::string> head = DecimalsOn(start[0].text);
  const std::vector<std::string> second = DecimalsOn(start.size() > 1 ? start[1].text : "");
  const bool counted = head.size() == 1 && (second.size() == 1 || second.size() == 3);
  if (!hard && (!options.sheet.header.empty() || (head.size() != 2 && !counted))) {
    return std::nullopt;
  }
  const size_t most = hard ? kMaxCells / 32 : MostRecords(knapsack::kMaxItems);
  const std::vector<Line> all = LinesOf(file.bytes, most + 1);
  if (all.size() > most) return TooManyRows(file, hard ? most : knapsack::kMaxItems);
  const Lines lines = all;
  if (hard) return FromHard(file, lines, options.instance);
  if (head.size() == 2) return FromSmall(file, lines);
  if (second.size() == 1) {
    return ReadItems(file, lines[0], head[0], second[0], lines.subspan(2), kPairs);
  }
  const std::vector<std::string> last = DecimalsOn(lines.back().text);
  if (last.size() != 1) {
    return file.ErrorAt(lines.back().number, "the last line must be the capacity");
  }
  return ReadItems(file, lines[0], head[0], last[0], lines.subspan(1, lines.size() - 2), kNumbered);
}

}  // namespace crossjoin::cli
