// The ways to present a clustering: JSON, a summary, labelled rows and plots.
#pragma once

#include <string>
#include <vector>

#include "client/cli/commands/kmedoids/question.h"
#include "client/cli/commands/solving.h"

namespace crossjoin::cli {

// Row numbers refer to the file, dropped rows included.
struct ClusterReport {
  const Question& question;
  v1::Result result;
  uint64_t k = 0;

  const v1::Clustering& clustering() const { return result.solution().clustering(); }

  size_t MedoidNumber(int label) const { return question.NumberOf(clustering().medoids(label)); }
  std::string MedoidName(int label) const { return question.NameOf(clustering().medoids(label)); }

  Json AsJson() const;
  std::string Summary() const;
  std::string Svg() const;
};

// A label for each row of the file, with null for a dropped one.
Json LabelsByFileRow(const Points& points, absl::Span<const uint32_t> labels);

// The file's own rows as CSV, with a last column "cluster".
std::string LabelledRows(const Points& points, absl::Span<const uint32_t> labels);

std::string SweepSummary(const std::vector<ClusterReport>& reports);
std::string SweepSvg(const std::vector<ClusterReport>& reports);

}  // namespace crossjoin::cli
