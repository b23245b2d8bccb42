// Sources of rows that a task makes of its own.
#ifndef CROSSJOIN_KERNELS_SCORE_SOURCES_H_
#define CROSSJOIN_KERNELS_SCORE_SOURCES_H_

#include <memory>

#include "absl/status/statusor.h"
#include "kernels/score/task.h"

namespace crossjoin::score {

// The rows that meet the task's rules and its condition.
absl::StatusOr<std::shared_ptr<const RowSource>> QualifyingRows(const Task& task,
                                                                MemoryLease& memory);

// A sample of some rows, in which the rank of a row is the number of its draw. It is drawn when it
// is first needed, and then kept. `memory` outlives it.
absl::StatusOr<std::shared_ptr<const RowSource>> SampledRows(std::shared_ptr<const RowSource> rows,
                                                             Query::Sample sample,
                                                             MemoryLease& memory);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_SOURCES_H_
