// The problem that the files and the flags of `crossjoin kmedoids` pose.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/cli/command.h"
#include "client/cli/commands/kmedoids/standardiser.h"
#include "client/cli/input/points/points.h"
#include "crossjoin/v1/problem.pb.h"

namespace crossjoin::cli {

struct QuestionFlags {
  std::vector<Flag> Problem();
  std::vector<FlagGroup> Data();

  std::string path;
  std::string metric;
  std::vector<std::string> included;
  bool standardize = false;
  PointOptions reading;

  std::string candidates_path;
  std::string candidates_sheet;
  std::vector<std::string> candidate_columns;
};

inline bool OnEarth(const std::string& metric) {
  return metric == "haversine" || metric == "TSPLIB GEO";
}

class Question {
 public:
  static absl::StatusOr<Question> Read(const QuestionFlags& flags);

  const Points& points() const { return points_; }
  const std::string& metric_name() const { return metric_name_; }
  bool on_earth() const { return OnEarth(metric_name_); }

  // The table that the medoids are rows of; null if they are columns of costs.
  const Points* sites() const;

  size_t candidates() const { return sites() != nullptr ? sites()->size() : points_.candidates(); }

  // Its row in the file, or its position among the columns of costs.
  size_t NumberOf(uint32_t candidate) const;

  // Perhaps empty.
  std::string NameOf(uint32_t candidate) const;

  // Whether each point has a cost from every other.
  bool has_silhouette() const { return !candidates_ && (!points_.precomputed || points_.square); }

  // With no K.
  absl::StatusOr<v1::KMedoids> State() const;

  // Reads another table with the columns of the points.
  absl::StatusOr<Points> ReadAlike(const std::string& path, PointOptions options) const;

  // Of each fresh point, the position of the nearest medoid.
  absl::StatusOr<std::vector<uint32_t>> Assign(absl::Span<const uint32_t> medoids,
                                               const Points& fresh) const;

  // As the solver sees them.
  Matrix Scaled(const Matrix& rows) const { return standardiser_ ? (*standardiser_)(rows) : rows; }

 private:
  Question(const QuestionFlags& flags, Points points)
      : flags_(&flags), points_(std::move(points)) {}

  absl::Status ChooseMetric();
  absl::Status ReadCandidates();
  absl::StatusOr<uint32_t> FindCandidate(absl::string_view wanted) const;
  std::vector<uint32_t> CategoricalColumns() const;
  kmedoids::Metric PointMetric() const;

  const QuestionFlags* flags_;
  Points points_;
  std::optional<Points> candidates_;
  std::string metric_name_;
  v1::Metric metric_ = v1::METRIC_SQEUCLIDEAN;
  bool by_weight_type_ = false;  // the costs are a matrix, by a rule of TSPLIB's
  std::optional<Standardiser> standardiser_;
};

}  // namespace crossjoin::cli
