// A result as one record, whatever command gave it, and its encoding in each format.
#ifndef CROSSJOIN_CLIENT_CLI_OUTPUT_REPORT_H_
#define CROSSJOIN_CLIENT_CLI_OUTPUT_REPORT_H_

#include <string>
#include <vector>

#include "client/cli/output/format.h"
#include "nlohmann/json.hpp"

namespace crossjoin::cli {

using Json = nlohmann::ordered_json;

// A number that is written with just these digits, which a double might round.
inline Json Exact(const std::string& digits) {
  return Json::binary({digits.begin(), digits.end()});
}

struct Report {
  Json whole{};           // for --json
  std::string summary{};  // for people; without one, text has the records

  // A line each, in text, CSV and JSON lines. The first two have only a record's values, in turn.
  Json records = Json::array();
  std::vector<std::string> columns{};  // of those values, in the widest record

  std::string note{};  // goes to standard error, except with --json
};

struct Destination {
  Format format = Format::kText;
  std::string path{};  // empty for standard output
  bool column_names = false;
};

absl::Status Write(const Report& report, const Destination& to);

inline absl::Status Print(const Report& report, bool json) {
  return Write(report, {json ? Format::kJson : Format::kText});
}

}  // namespace crossjoin::cli

#endif  // CROSSJOIN_CLIENT_CLI_OUTPUT_REPORT_H_
