#include "client/cli/input/points/npy.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"

namespace crossjoin::cli {
namespace {

// What follows `key` in the header's dictionary, between `open` and `close`.
absl::string_view ValueOf(absl::string_view header, absl::string_view key, char open, char close) {
  const size_t at = header.find(key);
  if (at == absl::string_view::npos) return "";
  header.remove_prefix(at + key.size());
  header = absl::ClippedSubstr(header, std::min(header.find(open), header.size()) + 1);
  return Trim(header.substr(0, header.find(close)));
}

double FromHalf(uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  const double size = exponent == 31  ? (fraction == 0 ? HUGE_VAL : NAN)
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(fraction + 1024, exponent - 25);
  return bits >> 15 != 0 ? -size : size;
}

double ValueAt(const char* at, char order, char kind, size_t size) {
  char bytes[8] = {};
  std::memcpy(bytes, at, size);
  if (order == '>') std::reverse(bytes, bytes + size);
  const auto bits = std::bit_cast<uint64_t>(bytes);
  const size_t unused = 64 - 8 * size;
  if (kind == 'i') return static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
  if (kind != 'f') return static_cast<double>(bits);
  if (size == 2) return FromHalf(bits);
  return size == 4 ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                   : std::bit_cast<double>(bits);
}

}  // namespace

absl::StatusOr<Matrix> ParseNpy(const InputFile& file) {
  const absl::string_view bytes = file.bytes;
  if (!IsNpy(file) || bytes.size() < 12) return Invalid(file.name, " is not a .npy file");
  const size_t length_bytes = bytes[6] == 1 ? 2 : 4;
  const auto length = static_cast<size_t>(ValueAt(&bytes[8], '<', 'u', length_bytes));
  const absl::string_view header = bytes.substr(8 + length_bytes, length);
  const absl::string_view data = absl::ClippedSubstr(bytes, 8 + length_bytes + length);

  const absl::string_view type = ValueOf(header, "'descr':", '\'', '\'');
  const size_t size = type.size() == 3 ? type[2] - '0' : 0;
  if (!std::has_single_bit(size) || size > 8 || !absl::StrContains("<>|=", type[0]) ||
      !absl::StrContains(size == 1 ? "biu" : "fiu", type[1])) {
    return Invalid(file.name, " holds values of type ", Quoted(type),
                   "; save plain floats or integers");
  }
  std::vector<uint32_t> shape;
  for (const auto extent :
       absl::StrSplit(ValueOf(header, "'shape':", '(', ')'), ',', absl::SkipWhitespace())) {
    if (!absl::SimpleAtoi(extent, &shape.emplace_back())) {
      return Invalid(file.name, " has a damaged header");
    }
  }
  if (shape.empty() || shape.size() > 2) {
    return Invalid(file.name, " has ", shape.size(), " dimensions; it needs one or two");
  }
  Matrix matrix{shape[0], shape.size() == 2 ? shape[1] : 1, {}};
  const size_t count = matrix.rows * matrix.columns;
  if (count == 0) return Invalid(file.name, " holds no values");
  if (data.size() % size != 0 || data.size() / size != count) {
    return Invalid(file.name, " is cut short or too long: ", data.size(), " bytes for ", count,
                   " values");
  }
  const bool by_columns = ValueOf(header, "'fortran_order'", ':', ',') == "True";
  matrix.values.resize(count);
  for (size_t i = 0; i < count; ++i) {
    const size_t to = by_columns ? i % matrix.rows * matrix.columns + i / matrix.rows : i;
    matrix.values[to] = ValueAt(&data[i * size], type[0], type[1], size);
  }
  return matrix;
}

}  // namespace crossjoin::cli
