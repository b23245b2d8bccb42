// How each solver prints its result. All that they need of the input is in the legend, which a
// server keeps with a detached job.
#pragma once

#include "absl/status/status.h"
#include "crossjoin/v1/jobs.pb.h"

namespace crossjoin::cli {

absl::Status PrintClustering(const v1::Legend& legend, const v1::Result& result, bool json);
absl::Status PrintPacking(const v1::Legend& legend, const v1::Result& result, bool json);
absl::Status PrintModel(const v1::Legend& legend, const v1::Result& result, bool json);

struct RankingOutput {
  std::string format;  // text, csv, jsonl or json
  std::string path{};
};
absl::Status PrintRanking(const v1::Legend& legend, const v1::Result& result,
                          const RankingOutput& output);

inline constexpr char kNoRowQualifies[] = "no row meets the constraints";

// Where a legend says nothing, things are numbered in order.
inline uint64_t NumberIn(const google::protobuf::RepeatedField<uint64_t>& numbers, int at) {
  return at < numbers.size() ? numbers[at] : at;
}

inline std::string NameIn(const google::protobuf::RepeatedPtrField<std::string>& names, int at) {
  return at < names.size() ? names[at] : "";
}

}  // namespace crossjoin::cli
