// The ways to present a clustering: JSON, a summary, labelled rows and plots.
#pragma once

#include <string>
#include <vector>

#include "client/cli/commands/solving.h"
#include "client/cli/input/points.h"

namespace crossjoin::cli {

// Row numbers refer to the file, dropped rows included.
struct ClusterReport {
  const Points& points;
  v1::Metric metric;
  v1::Result result;
  uint64_t k = 0;

  const v1::Clustering& clustering() const { return result.solution().clustering(); }

  // The row of a medoid; for precomputed costs, its column.
  size_t MedoidNumber(int label) const;

  // From the file's first column of text, or its header for precomputed costs; perhaps empty.
  std::string MedoidName(int label) const;

  Json AsJson() const;
  std::string Summary() const;

  // `space` holds the points as the solver saw them.
  std::string Svg(const Matrix& space) const;
};

// A label for each row of the file, with null for a dropped one.
Json LabelsByFileRow(const Points& points, absl::Span<const uint32_t> labels);

// The file's own rows as CSV, with a last column "cluster".
std::string LabelledRows(const Points& points, absl::Span<const uint32_t> labels);

std::string SweepSummary(const std::vector<ClusterReport>& reports);
std::string SweepSvg(const std::vector<ClusterReport>& reports);

}  // namespace crossjoin::cli
