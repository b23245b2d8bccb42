// Costs with one pair of a point and a candidate in each row, as routing programs write them. Both
// are numbered as they first appear, and a pair that is absent is unreachable.
#pragma once

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

inline constexpr char kFillAdvice[] =
    "no place serves itself; if each should, pass --fill diagonal, or --fill mirror if each pair "
    "also serves both ways";

// A missing cost is NaN, and an infinite one is read too.
absl::Status ReadCost(const Sheet& sheet, size_t row, size_t column, NumberColumn& numbers,
                      double& cost);

// `options.columns` are the point, the candidate and the cost; or the table has just those three.
absl::StatusOr<Points> ReadLongTable(const Sheet& sheet, const PointOptions& options, Notes& notes);

// Names the flags that read the sheet as a long table.
absl::Status AskForLongColumns(const Sheet& sheet);

}  // namespace crossjoin::cli
