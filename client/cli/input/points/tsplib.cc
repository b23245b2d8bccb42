#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "client/cli/input/cells/numerals.h"
#include "client/cli/input/points/benchmark_formats.h"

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

using Point = absl::Span<const double>;
using Rule = double (*)(Point, Point);

// Whole kilometres, with the library's own radius and its short value of pi.
double Geographic(Point a, Point b) {
  constexpr double kRadius = 6378.388;
  constexpr double kRadian = 3.141592 / 180;
  const double across = std::cos((a[1] - b[1]) * kRadian);
  const double cosine = ((1 + across) * std::cos((a[0] - b[0]) * kRadian) -
                         (1 - across) * std::cos((a[0] + b[0]) * kRadian)) /
                        2;
  return std::floor(kRadius * std::acos(std::clamp(cosine, -1.0, 1.0)) + 1);
}

double PseudoEuclidean(Point a, Point b) {
  return std::ceil(std::sqrt(((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])) / 10));
}

template <bool kLargest>
double RoundedGaps(Point a, Point b) {
  double total = 0;
  for (size_t axis = 0; axis < a.size(); ++axis) {
    const double gap = std::abs(a[axis] - b[axis]);
    total = kLargest ? std::max(total, gap) : total + gap;
  }
  return std::floor(total + 0.5);
}

Rule RuleOf(const std::string& type) {
  if (type == "MAN_2D" || type == "MAN_3D") return RoundedGaps<false>;
  if (type == "MAX_2D" || type == "MAX_3D") return RoundedGaps<true>;
  return type == "GEO" ? Geographic : type == "ATT" ? PseudoEuclidean : nullptr;
}

}  // namespace

absl::StatusOr<std::vector<double>> NumbersOn(const InputFile& file, const Line& line,
                                              size_t count) {
  std::vector<double> numbers;
  for (const absl::string_view word : WordsOn(line.text)) {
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

absl::StatusOr<Points> ParseTsplib(const InputFile& file) {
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
  const bool precomputed = sections.contains("EDGE_WEIGHT_SECTION");
  CJ_ASSIGN_OR_RETURN(Matrix data, precomputed
                                       ? ReadWeights(file, sections["EDGE_WEIGHT_SECTION"], n,
                                                     keys["EDGE_WEIGHT_FORMAT"])
                                       : ReadCoordinates(file, sections["NODE_COORD_SECTION"], n,
                                                         keys["EDGE_WEIGHT_TYPE"] == "GEO"));
  // Asymmetric instances put a huge number on the diagonal, where a medoid serves itself.
  for (size_t i = 0; precomputed && i < n; ++i) data.values[i * n + i] = 0;
  Points points = PointsIn(std::move(data), file.name);
  points.precomputed = points.square = precomputed;
  if (!precomputed) points.weight_type = keys["EDGE_WEIGHT_TYPE"];
  return points;
}

absl::StatusOr<Matrix> TsplibCosts(const std::string& type, const Points& points,
                                   const Matrix* candidates) {
  const Matrix& from = points.data;
  const Matrix& to = candidates != nullptr ? *candidates : from;
  const Rule rule = RuleOf(type);
  if (rule == nullptr || from.columns < 2) {
    return Invalid(points.file_name, " has the unknown EDGE_WEIGHT_TYPE ", Quoted(type),
                   "; pass --metric");
  }
  if (from.rows * to.rows > kMaxMatrixSide * kMaxMatrixSide) {
    return Invalid(points.file_name, ": distances of the type ", type, " are for at most ",
                   kMaxMatrixSide, " nodes; pass --metric");
  }
  Matrix costs{from.rows, to.rows, std::vector<double>(from.rows * to.rows)};
  tbb::parallel_for(size_t{0}, from.rows, [&](size_t i) {
    for (size_t j = 0; j < to.rows; ++j) {
      const bool itself = candidates != nullptr ? from.row(i) == to.row(j) : i == j;
      costs.values[i * to.rows + j] = itself ? 0 : rule(from.row(i), to.row(j));
    }
  });
  return costs;
}

}  // namespace crossjoin::cli
