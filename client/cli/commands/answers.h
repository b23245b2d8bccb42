// How each solver reports its result. All that they need of the input is in the legend, which a
// server keeps with a detached job.
#pragma once

#include "absl/status/status.h"
#include "client/cli/output/report.h"
#include "crossjoin/v1/jobs.pb.h"

namespace crossjoin::cli {

using Reporter = Report(const v1::Legend& legend, const v1::Result& result);
Reporter ReportClustering, ReportPacking, ReportModel, ReportReduction;

// By the field of Problem that a job has set.
inline constexpr std::pair<const char*, Reporter*> kReporters[] = {{"kmedoids", ReportClustering},
                                                                   {"knapsack", ReportPacking},
                                                                   {"classification", ReportModel},
                                                                   {"best_rows", ReportReduction},
                                                                   {"reduce", ReportReduction}};

inline constexpr char kNoRowQualifies[] = "no row meets the constraints";

// Where a legend says nothing, things are numbered in order.
inline uint64_t NumberIn(const google::protobuf::RepeatedField<uint64_t>& numbers, int at) {
  return at < numbers.size() ? numbers[at] : at;
}

inline std::string NameIn(const google::protobuf::RepeatedPtrField<std::string>& names, int at) {
  return at < names.size() ? names[at] : "";
}

}  // namespace crossjoin::cli
