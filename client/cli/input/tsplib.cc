#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/input/benchmark_formats.h"
#include "client/cli/input/numerals.h"

namespace crossjoin::cli {
namespace {

absl::StatusOr<Matrix> ReadCoordinates(const InputFile& file, const std::vector<Line>& lines,
                                       size_t n, bool geographic) {
  if (lines.size() != n) {
    return Invalid(file.name, " lists ", lines.size(), " nodes, but its DIMENSION is ", n);
  }
  CJ_ASSIGN_OR_RETURN(const std::vector<double> first, NumbersOn(file, lines[0]));
  if (first.size() < 3) {
    return file.ErrorAt(lines[0].number, "a node needs its number and two or three coordinates");
  }
  Matrix points{n, first.size() - 1, {}};
  for (const Line& line : lines) {
    CJ_ASSIGN_OR_RETURN(const std::vector<double> numbers, NumbersOn(file, line, first.size()));
    for (const double value : absl::MakeSpan(numbers).subspan(1)) {
      points.values.push_back(
          geographic ? std::trunc(value) + (value - std::trunc(value)) * 100 / 60 : value);
    }
  }
  return points;
}

absl::StatusOr<Matrix> ReadWeights(const InputFile& file, const std::vector<Line>& lines, size_t n,
                                   const std::string& layout) {
  const bool full = layout == "FULL_MATRIX";
  if (!full && !absl::StartsWith(layout, "UPPER_") && !absl::StartsWith(layout, "LOWER_")) {
    return Invalid(file.name, " has the unknown EDGE_WEIGHT_FORMAT ", Quoted(layout));
  }
  std::vector<double> weights;
  for (const Line& line : lines) {
    CJ_ASSIGN_OR_RETURN(const std::vector<double> numbers, NumbersOn(file, line));
    weights.insert(weights.end(), numbers.begin(), numbers.end());
  }
  const size_t diagonal = absl::StrContains(layout, "DIAG") ? 1 : 0;
  const size_t expected = full ? n * n : n * (n - 1) / 2 + diagonal * n;
  if (weights.size() != expected) {
    return Invalid(file.name, " lists ", weights.size(), " weights where its DIMENSION needs ",
                   expected);
  }
  if (full) return Matrix{n, n, std::move(weights)};
  // The upper triangle by columns is the lower by rows, mirrored.
  const bool upper = absl::StartsWith(layout, "UPPER_") == absl::EndsWith(layout, "ROW");
  Matrix costs{n, n, std::vector<double>(n * n)};
  for (size_t i = 0, next = 0; i < n; ++i) {
    for (size_t j = upper ? i + 1 - diagonal : 0; j < (upper ? n : i + diagonal); ++j) {
      costs.values[i * n + j] = costs.values[j * n + i] = weights[next++];
    }
  }
  return costs;
}

}  // namespace

absl::StatusOr<std::vector<double>> NumbersOn(const InputFile& file, const Line& line,
                                              size_t count) {
  std::vector<double> numbers;
  for (const absl::string_view word :
       absl::StrSplit(line.text, absl::ByAnyChar(" \t"), absl::SkipEmpty())) {
    const std::optional<double> number =
        absl::StrContains(word, ',') ? std::nullopt : ParseNumber(word, '.');
    if (!number.has_value()) return file.ErrorAt(line.number, Quoted(word), " is not a number");
    numbers.push_back(*number);
  }
  if (count > 0 && numbers.size() != count) {
    return file.ErrorAt(line.number, "expected ", count, " numbers, not ", numbers.size());
  }
  return numbers;
}

bool IsTsplib(const InputFile& file) {
  const std::string start = absl::AsciiStrToUpper(absl::string_view(file.bytes).substr(0, 4096));
  return absl::StrContains(start, "NODE_COORD_SECTION") ||
         absl::StrContains(start, "EDGE_WEIGHT_SECTION");
}

absl::StatusOr<BenchmarkInstance> ParseTsplib(const InputFile& file) {
  std::map<std::string, std::string> keys;
  std::map<std::string, std::vector<Line>> sections;
  std::string section;
  for (const Line& line : LinesOf(file.bytes)) {
    const std::pair<absl::string_view, absl::string_view> parts =
        absl::StrSplit(line.text, absl::MaxSplits(':', 1));
    const std::string key = absl::AsciiStrToUpper(Trim(parts.first));
    if (key == "EOF") break;
    if (absl::EndsWith(key, "_SECTION")) {
      section = key;
    } else if (section.empty() || absl::StrContains(line.text, ':')) {
      keys[key] = absl::AsciiStrToUpper(Trim(parts.second));
    } else {
      sections[section].push_back(line);
    }
  }
  uint32_t n = 0;
  if (!absl::SimpleAtoi(keys["DIMENSION"], &n) || n == 0) {
    return Invalid(file.name, " has no valid DIMENSION line");
  }
  BenchmarkInstance instance{.precomputed = sections.contains("EDGE_WEIGHT_SECTION")};
  CJ_ASSIGN_OR_RETURN(instance.data, instance.precomputed
                                         ? ReadWeights(file, sections["EDGE_WEIGHT_SECTION"], n,
                                                       keys["EDGE_WEIGHT_FORMAT"])
                                         : ReadCoordinates(file, sections["NODE_COORD_SECTION"], n,
                                                           keys["EDGE_WEIGHT_TYPE"] == "GEO"));
  // Asymmetric instances put a huge number on the diagonal, where a medoid serves itself.
  for (size_t i = 0; instance.precomputed && i < n; ++i) instance.data.values[i * n + i] = 0;
  return instance;
}

}  // namespace crossjoin::cli
