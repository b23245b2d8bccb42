// The ways to present a clustering: JSON, a summary, labelled rows and plots.
#pragma once

#include <string>
#include <vector>

#include "client/cli/commands/answers.h"
#include "client/cli/commands/kmedoids/question.h"
#include "client/cli/commands/solving.h"

namespace crossjoin::cli {

// With no K.
v1::Legend LegendOf(const Question& question);

// Row numbers refer to the file, dropped rows included.
struct ClusterReport {
  const v1::Legend& legend;
  v1::Result result;
  uint64_t k = 0;

  const v1::Clustering& clustering() const { return result.solution().clustering(); }

  size_t MedoidNumber(int label) const {
    return NumberIn(legend.candidate_rows(), clustering().medoids(label));
  }
  std::string MedoidName(int label) const {
    return NameIn(legend.names(), clustering().medoids(label));
  }

  Json AsJson() const;
  std::string Summary() const;
  std::string Svg(const Question& question) const;
};

// The file's own rows as CSV, with a last column "cluster".
std::string LabelledRows(const Points& points, absl::Span<const uint32_t> labels);

std::string SweepSummary(const std::vector<ClusterReport>& reports);
std::string SweepSvg(const std::vector<ClusterReport>& reports);

}  // namespace crossjoin::cli
