// What the tests of the readers share.
#pragma once

#include <string>

#include "client/cli/input/problems/points_file.h"
#include "gmock/gmock.h"

namespace crossjoin::cli {

using testing::ElementsAre;
using testing::HasSubstr;

inline absl::StatusOr<Points> Parse(const std::string& bytes, const PointOptions& options = {}) {
  Notes notes;
  return ParsePoints({"f.csv", bytes}, options, notes);
}

inline std::string Refusal(const std::string& bytes, const PointOptions& options = {}) {
  return std::string(Parse(bytes, options).status().message());
}

inline std::string Utf16(const std::string& ascii, bool big_endian) {
  std::string wide;
  for (const char each : ascii) {
    wide += big_endian ? std::string{'\0', each} : std::string{each, '\0'};
  }
  return wide;
}

inline std::string Npy(const std::string& header, const std::string& data) {
  return std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + data;
}

inline constexpr char kTsplib[] =
    "NAME : t\nDIMENSION: 2\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n1 1.5 2e3\n 2\t-3 "
    "4\nEOF\n";

}  // namespace crossjoin::cli
