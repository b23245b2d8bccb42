// Finds the latitude and the longitude among the columns of a sheet.
#pragma once

#include <vector>

#include "client/cli/input/points/points.h"

namespace crossjoin::cli {

// Whether columns are named as a latitude and a longitude.
bool NamesPlaces(const std::vector<std::string>& names);

// The two columns, latitude first. Names decide, even among `options.columns`; then values, for x
// and y; and then the order.
absl::StatusOr<std::vector<size_t>> PlaceColumns(const Sheet& sheet, const PointOptions& options,
                                                 const std::vector<size_t>& reserved, Notes& notes);

// Degrees such as 33.9 S or 2°21'07"E; none for any other cell.
std::optional<double> FromCompass(absl::string_view cell, bool latitude);

}  // namespace crossjoin::cli
