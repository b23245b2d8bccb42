// Recognises a long table that no flag announced.
#pragma once

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

// Whether two columns are named as an origin and a destination, or the only other as a distance.
bool NamesPairs(const Sheet& sheet, const PointOptions& options);

// Whether two columns repeat their values but never a pair of them, beyond what chance explains.
bool LooksLong(const Sheet& sheet, const PointOptions& options);

// Reads a table that looks long, if it matters not, or is clear, which column has the points.
absl::StatusOr<Points> GuessLongTable(const Sheet& sheet, PointOptions options, Notes& notes);

// Whether a narrow table has columns for an origin and a destination, whatever they hold.
bool NamesEnds(const Sheet& sheet);

}  // namespace crossjoin::cli
