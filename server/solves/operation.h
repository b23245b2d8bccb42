// Keeps the record of one solve, as the job service and the status page show it.
#pragma once

#include "absl/status/statusor.h"
#include "crossjoin/v1/jobs.pb.h"

namespace crossjoin {

// Seconds since 1970.
double UnixNow();

// With a new id, and queued.
v1::Operation NewOperation(const v1::Problem& problem);

// Its history stays short: the longer it grows, the further apart its samples are.
void RecordProgress(const v1::Progress& progress, v1::Operation& operation);

void RecordEnd(const absl::StatusOr<v1::Result>& result, v1::Operation& operation);

}  // namespace crossjoin
