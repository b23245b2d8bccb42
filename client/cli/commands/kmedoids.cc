// crossjoin kmedoids.
#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/commands/kmedoids_report.h"
#include "client/cli/input/columns.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/session.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "wire/metric_mapping.h"

namespace crossjoin::cli {
namespace {

// Gives each column mean 0 and variance 1; a constant column is only centred.
class Standardiser {
 public:
  explicit Standardiser(const Matrix& data) : means_(ColumnMeans(data)), deviations_(data.columns) {
    for (size_t i = 0; i < data.values.size(); ++i) {
      double& deviation = deviations_[i % data.columns];
      deviation =
          std::hypot(deviation, (data.values[i] - means_[i % data.columns]) / std::sqrt(data.rows));
    }
    for (size_t column = 0; column < data.columns; ++column) {
      if (deviations_[column] <= 1e-14 * std::abs(means_[column])) deviations_[column] = 1;
    }
  }

  Matrix operator()(Matrix data) const {
    for (size_t i = 0; i < data.values.size(); ++i) {
      data.values[i] = (data.values[i] - means_[i % data.columns]) / deviations_[i % data.columns];
    }
    return data;
  }

 private:
  std::vector<double> means_;
  std::vector<double> deviations_;
};

class KMedoids final : public Command {
 public:
  Usage Declare() override {
    return {
        "kmedoids",
        "Find the K points that serve all the others at the least cost, and prove it",
        {{"Problem",
          {{"FILE", &path_, "CSV, TSV, .npy, TSPLIB or OR-Library; - for standard input"},
           {"-k", &k_, "The number of medoids; or A..B to compare several"},
           {"--metric",
            &metric_name_,
            "The cost of serving a point [sqeuclidean]",
            {"sqeuclidean", "euclidean", "euclidean-floor", "manhattan", "chebyshev", "cosine",
             "haversine", "precomputed"}},
           {"--method", &method_, "Bound the search, or visit every set", {"auto", "exhaustive"}},
           {"--include", &included_, "Row numbers or names that must be medoids"},
           {"--standardize", &standardize_, "Scale each column to mean 0 and variance 1"}}},
         {"Data",
          {{"--input-format",
            &options_.format,
            "Of FILE",
            {"auto", "csv", "npy", "tsplib", "orlib"}},
           ColumnsFlag(options_.columns),
           {"--weight-column", &options_.weight_column, "The column with each point's weight"},
           DropMissingFlag(options_.drop_missing)}},
         SheetFlags(options_.sheet),
         solving_.Flags(),
         {"Output",
          {{"--labels", &labels_path_, "Write the rows with their clusters to this CSV file"},
           {"--assign", &assign_path_,
            "Label the points of this file instead, by the medoids found"},
           {"--silhouette", &silhouette_, "Also give the mean silhouette, as a range of K does"},
           {"--plot", &plot_path_, "Draw the clusters, or cost against K, in this SVG file"}}}},
        R"(  crossjoin kmedoids examples/cities.csv -k 5 --metric haversine --plot map.svg
  crossjoin kmedoids sales.csv -k 2..10 --columns price,volume --standardize
  crossjoin kmedoids sales.csv -k 4 --assign new.csv --labels new-labelled.csv
  crossjoin kmedoids pmed1.txt --input-format orlib --json)"};
  }

  absl::Status Run(Session& session) override {
    for (const char* longitude : {"longitude", "lon", "lng", "long"}) {
      if (metric_name_ != "haversine") break;
      options_.preferred_columns.push_back({"latitude", longitude});
      options_.preferred_columns.push_back({"lat", longitude});
    }
    CJ_ASSIGN_OR_RETURN(const Points points, Load(path_, Points::Parse, options_));
    CJ_ASSIGN_OR_RETURN(const SizeRange sizes,
                        ParseSizes(k_.empty() && points.k > 0 ? absl::StrCat(points.k) : k_));
    CJ_RETURN_IF_ERROR(CheckFlags(points, sizes));
    CJ_ASSIGN_OR_RETURN(const std::optional<Points> fresh, ReadFresh(points));
    CJ_ASSIGN_OR_RETURN(v1::Problem problem, State(points, sizes));

    std::vector<ClusterReport> reports;
    for (uint64_t k = sizes.first; k <= sizes.last && (reports.empty() || !Interrupted()); ++k) {
      problem.mutable_kmedoids()->set_k(k);
      absl::StatusOr<v1::Result> result =
          solving_.Solve(session, k == sizes.last ? std::exchange(problem, {}) : problem, "cost");
      CJ_RETURN_IF_ERROR(points.Locate(result.status()));
      reports.push_back({points, metric_, *std::move(result), k});
    }
    return sizes.is_range ? PresentSweep(reports) : Present(reports[0], fresh);
  }

 private:
  absl::Status CheckFlags(const Points& points, SizeRange sizes) {
    if (points.precomputed && !metric_name_.empty() && metric_name_ != "precomputed") {
      return Invalid(points.file_name, " holds costs, not points, so --metric ", metric_name_,
                     " does not apply");
    }
    if (metric_name_.empty()) metric_name_ = points.precomputed ? "precomputed" : "sqeuclidean";
    v1::Metric_Parse(
        "METRIC_" + absl::AsciiStrToUpper(absl::StrReplaceAll(metric_name_, {{"-", "_"}})),
        &metric_);
    const bool precomputed = metric_ == v1::METRIC_PRECOMPUTED;
    if (standardize_ && (precomputed || metric_ == v1::METRIC_HAVERSINE)) {
      return Invalid("--standardize does not go with --metric ", metric_name_);
    }
    if (precomputed && (!assign_path_.empty() || (!plot_path_.empty() && !sizes.is_range))) {
      return Invalid("--assign and a plot of the clusters need points, not precomputed costs");
    }
    if (sizes.is_range &&
        (!labels_path_.empty() || !assign_path_.empty() || solving_.has_checkpoint())) {
      return Invalid("--labels, --assign and --checkpoint need one K, not a range");
    }
    if (const size_t candidates = precomputed ? points.data.columns : points.data.rows;
        sizes.last > candidates) {
      return Invalid("K is ", sizes.last, ", but ", points.file_name, " has only ", candidates,
                     " candidate medoids");
    }
    CJ_RETURN_IF_ERROR(
        points.Locate(kmedoids::CheckPoints(points.data, *ReadMetric(metric_), points.weights)));
    if (standardize_) standardiser_.emplace(points.data);
    CJ_RETURN_IF_ERROR(CheckWritable(labels_path_));
    return CheckWritable(plot_path_);
  }

  // The points to assign, with the same columns by name where there are names.
  absl::StatusOr<std::optional<Points>> ReadFresh(const Points& points) const {
    if (assign_path_.empty()) return std::nullopt;
    PointOptions options = options_;
    options.weight_column.clear();
    const std::vector<std::string>& names = points.column_names;
    if (std::count(names.begin(), names.end(), "") == 0) options.columns = names;
    CJ_ASSIGN_OR_RETURN(Points fresh, Load(assign_path_, Points::Parse, options));
    if (fresh.data.columns != points.data.columns) {
      return Invalid(fresh.file_name, " has ", fresh.data.columns, " columns of data, not ",
                     points.data.columns);
    }
    CJ_RETURN_IF_ERROR(fresh.Locate(kmedoids::CheckPoints(fresh.data, *ReadMetric(metric_), {})));
    return fresh;
  }

  Matrix Scaled(const Matrix& data) const {
    return standardiser_.has_value() ? (*standardiser_)(data) : data;
  }

  absl::StatusOr<uint32_t> FindCandidate(const Points& points, const std::string& wanted) const {
    const bool precomputed = metric_ == v1::METRIC_PRECOMPUTED;
    const std::optional<size_t> names =
        points.sheet.has_value() ? NameColumn(*points.sheet) : std::nullopt;
    size_t number = 0;
    const bool numbered = absl::SimpleAtoi(wanted, &number);
    std::vector<uint32_t> found;
    for (size_t i = 0; i < (precomputed ? points.data.columns : points.data.rows); ++i) {
      const bool matches =
          numbered      ? number == (precomputed ? i : points.rows[i])
          : precomputed ? points.column_names[i] == wanted
                        : names.has_value() && points.sheet->cell(points.rows[i], *names) == wanted;
      if (matches) found.push_back(i);
    }
    if (found.size() == 1) return found[0];
    return Invalid("--include: ", Quoted(wanted), " matches ", found.size(), " candidates of ",
                   points.file_name, ", not one");
  }

  absl::StatusOr<v1::Problem> State(const Points& points, SizeRange sizes) const {
    v1::Problem problem;
    v1::KMedoids& message = *problem.mutable_kmedoids();
    const Matrix data = Scaled(points.data);
    message.mutable_data()->set_columns(data.columns);
    message.mutable_data()->mutable_values()->Assign(data.values.begin(), data.values.end());
    message.mutable_weights()->Assign(points.weights.begin(), points.weights.end());
    message.set_metric(metric_);
    message.set_exhaustive(method_ == "exhaustive");
    message.set_silhouette(silhouette_ || sizes.is_range);
    for (const std::string& wanted : included_) {
      CJ_ASSIGN_OR_RETURN(const uint32_t candidate, FindCandidate(points, wanted));
      message.add_required(candidate);
    }
    return problem;
  }

  absl::StatusOr<std::vector<uint32_t>> Assign(const ClusterReport& report,
                                               const Points& fresh) const {
    Matrix medoids{0, fresh.data.columns, {}};
    for (const uint32_t medoid : report.clustering().medoids()) {
      const absl::Span<const double> point = report.points.data.row(medoid);
      medoids.values.insert(medoids.values.end(), point.begin(), point.end());
      ++medoids.rows;
    }
    const absl::StatusOr<Matrix> distances =
        kmedoids::DistancesTo(Scaled(medoids), Scaled(fresh.data), *ReadMetric(metric_));
    CJ_RETURN_IF_ERROR(fresh.Locate(distances.status()));
    return kmedoids::NearestIn(*distances);
  }

  absl::Status Present(const ClusterReport& report, const std::optional<Points>& fresh) const {
    if (!report.result.has_solution()) {
      return solving_.json() ? PrintJson(report.AsJson()) : Print(report.Summary());
    }
    std::vector<uint32_t> labels(report.clustering().labels().begin(),
                                 report.clustering().labels().end());
    if (fresh.has_value()) {
      CJ_ASSIGN_OR_RETURN(labels, Assign(report, *fresh));
    }
    if (!labels_path_.empty()) {
      CJ_RETURN_IF_ERROR(
          WriteFile(labels_path_, LabelledRows(fresh ? *fresh : report.points, labels)));
    }
    if (!plot_path_.empty()) {
      CJ_RETURN_IF_ERROR(WriteFile(plot_path_, report.Svg(Scaled(report.points.data))));
    }
    if (solving_.json()) {
      Json object = report.AsJson();
      if (fresh.has_value()) object["assigned"] = LabelsByFileRow(*fresh, labels);
      return PrintJson(object);
    }
    if (labels_path_ == "-") return absl::OkStatus();
    return Print(report.Summary() +
                 (fresh && labels_path_.empty() ? "\n" + LabelledRows(*fresh, labels) : ""));
  }

  absl::Status PresentSweep(const std::vector<ClusterReport>& reports) const {
    const bool any = std::any_of(reports.begin(), reports.end(), [](const ClusterReport& report) {
      return report.result.has_solution();
    });
    if (any && !plot_path_.empty()) CJ_RETURN_IF_ERROR(WriteFile(plot_path_, SweepSvg(reports)));
    if (!solving_.json()) return Print(SweepSummary(reports));
    Json object = {{"status", "optimal"}, {"results", Json::array()}};
    for (const ClusterReport& report : reports) {
      object["results"].push_back(report.AsJson());
      if (report.result.verdict() != v1::VERDICT_OPTIMAL) {
        object["status"] = StatusName(report.result);
      }
    }
    return PrintJson(object);
  }

  std::string path_;
  std::string k_;
  std::string metric_name_;
  std::string method_ = "auto";
  std::vector<std::string> included_;
  bool standardize_ = false;
  PointOptions options_;
  SolvingFlags solving_;
  std::string labels_path_;
  std::string assign_path_;
  bool silhouette_ = false;
  std::string plot_path_;

  v1::Metric metric_ = v1::METRIC_SQEUCLIDEAN;
  std::optional<Standardiser> standardiser_;
};

}  // namespace

std::unique_ptr<Command> KMedoidsCommand() { return std::make_unique<KMedoids>(); }

}  // namespace crossjoin::cli
