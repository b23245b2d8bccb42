#include "client/cli/commands/kmedoids/report.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/plot.h"
#include "client/cli/output/projection.h"
#include "client/cli/output/quoting.h"
#include "kernels/optimize/kmedoids/costs/points/mismatch_costs.h"
#include "kernels/optimize/kmedoids/metrics.h"

namespace crossjoin::cli {

// A medoid with no name goes by as many of its values as fit.
constexpr size_t kNameWidth = 52;
constexpr size_t kMostValuesShown = kNameWidth / 3 + 2;

v1::Legend LegendOf(const Question& question) {
  v1::Legend legend;
  const Points& points = question.points();
  legend.set_metric(question.metric_name());
  legend.set_table_rows(points.file_rows);
  legend.mutable_rows()->Assign(points.rows.begin(), points.rows.end());
  const Points* sites = question.sites();
  bool all_named = true;
  for (uint32_t candidate = 0; candidate < question.candidates(); ++candidate) {
    if (sites != nullptr) legend.add_candidate_rows(question.NumberOf(candidate));
    std::string name = question.NameOf(candidate);
    all_named &= !name.empty();
    while (!name.empty() && std::cmp_less(legend.names_size(), candidate)) legend.add_names();
    if (!name.empty()) legend.add_names(std::move(name));
  }
  if (all_named || sites == nullptr) return legend;
  const size_t columns = std::min(sites->data.columns, kMostValuesShown);
  legend.mutable_values()->set_columns(columns);
  for (size_t row = 0; row < sites->data.rows; ++row) {
    legend.mutable_values()->mutable_values()->Add(sites->data.row(row).begin(),
                                                   sites->data.row(row).begin() + columns);
  }
  for (size_t column = 0; column < columns; ++column) {
    auto& names = *legend.add_categories()->mutable_names();
    if (const auto& categories = sites->schema.categories[column]) {
      names.Assign(categories->names().begin(), categories->names().end());
    }
  }
  return legend;
}

Json ClusterReport::AsJson() const {
  if (!result.has_solution()) {
    return {{"status", StatusName(result)},
            {"k", k},
            {"metric", legend.metric()},
            {"seconds", result.seconds()}};
  }
  Json medoids = Json::array();
  Json names = Json::array();
  for (int label = 0; label < clustering().medoids_size(); ++label) {
    medoids.push_back(MedoidNumber(label));
    names.push_back(MedoidName(label));
  }
  Json object = {{"status", StatusName(result)},  {"k", medoids.size()},
                 {"metric", legend.metric()},     {"cost", result.objective()},
                 {"lower_bound", result.bound()}, {"medoids", medoids}};
  if (std::count(names.begin(), names.end(), "") < std::ssize(names)) object["names"] = names;
  if (clustering().has_silhouette()) object["silhouette"] = clustering().silhouette();
  object["labels"] = ByFileRow(legend.table_rows(), legend.rows(), clustering().labels());
  object["seconds"] = result.seconds();
  return object;
}

namespace {

std::string ValuesOf(const v1::Legend& legend, size_t row) {
  const v1::Matrix& matrix = legend.values();
  if (std::cmp_greater((row + 1) * matrix.columns(), matrix.values_size())) return "";
  std::vector<std::string> values;
  for (int column = 0; std::cmp_less(column, matrix.columns()); ++column) {
    const double value = matrix.values(static_cast<int>(row * matrix.columns()) + column);
    const bool category = column < legend.categories_size() && value >= 0 &&
                          value < legend.categories(column).names_size();
    values.push_back(std::isnan(value) ? "?"
                     : category        ? legend.categories(column).names(static_cast<int>(value))
                                       : AsDecimal(value));
  }
  return absl::StrJoin(values, ", ");
}

// The points, and then the medoids, in the plane.
Projection Flatten(const Question& question, const ClusterReport& report) {
  Matrix rows = question.points().data;
  for (const uint32_t medoid : report.clustering().medoids()) {
    const absl::Span<const double> row = question.sites()->data.row(medoid);
    rows.values.insert(rows.values.end(), row.begin(), row.end());
    ++rows.rows;
  }
  const kmedoids::MetricTraits* traits = kmedoids::FindMetric(question.metric_name());
  const bool mixed = traits != nullptr && traits->has_categories();
  if (mixed && (rows.columns > 2 || std::any_of(rows.values.begin(), rows.values.end(),
                                                [](double x) { return std::isnan(x); }))) {
    rows = kmedoids::InUnitCube(rows);
  }
  Projection flat =
      Project(rows.columns > 2 ? question.Scaled(rows) : rows, question.points().schema.names);
  if (question.on_earth()) std::swap(flat.x, flat.y);
  return flat;
}

std::string Unreached(const ClusterReport& report) {
  return report.result.verdict() == v1::VERDICT_INFEASIBLE
             ? absl::StrFormat("no %d medoids reach every point: %s\n", report.k,
                               Verdict(report.result))
             : absl::StrFormat("no %d medoids that reach every point were found (%s)\n", report.k,
                               StatusName(report.result));
}

}  // namespace

std::string ClusterReport::Summary() const {
  if (!result.has_solution()) return Unreached(*this);
  std::vector<size_t> sizes(clustering().medoids_size());
  for (const uint32_t label : clustering().labels()) ++sizes.at(label);
  std::string text =
      absl::StrFormat("%d medoids of %d points, cost %.12g%s, %s\nmetric %s\n",
                      clustering().medoids_size(), clustering().labels_size(), result.objective(),
                      OnEarth(legend.metric()) ? " km" : "", Verdict(result), legend.metric());
  if (clustering().has_silhouette()) {
    absl::StrAppendFormat(&text, "silhouette %.4f\n", clustering().silhouette());
  }
  absl::StrAppendFormat(
      &text, "\ncluster  points  %6s  medoid\n",
      legend.candidate_rows().empty() && !legend.metric().empty() ? "column" : "row");
  for (int label = 0; label < clustering().medoids_size(); ++label) {
    std::string name = MedoidName(label);
    if (name.empty()) name = ValuesOf(legend, clustering().medoids(label));
    absl::StrAppendFormat(&text, "%7d  %6d  %6d  %s\n", label, sizes[label], MedoidNumber(label),
                          Printable(name, kNameWidth));
  }
  return text;
}

Report ReportClustering(const v1::Legend& legend, const v1::Result& result) {
  const ClusterReport report{legend, result, legend.k()};
  return {report.AsJson(), report.Summary()};
}

std::string ClusterReport::Svg(const Question& question) const {
  const Matrix& space = question.points().data;
  const Projection flat = Flatten(question, *this);
  const Extent x = Extent::Of(flat.x.values);
  const Extent y = Extent::Of(flat.y.values);
  const double aspect = (x.high - x.low) / (y.high - y.low);
  Plot plot({absl::StrFormat("%d medoids, %s cost %.8g (%s)", clustering().medoids_size(),
                             question.metric_name(), result.objective(), StatusName(result)),
             flat.x.label, flat.y.label, x, y, space.columns > 1 && aspect < 6 && aspect > 0.25});
  const double radius = std::clamp(80 / std::sqrt(space.rows), 1.0, 4.0);
  for (int i = 0; i < clustering().labels_size(); ++i) {
    plot.Dot(flat.x.values[i], flat.y.values[i], Plot::Colour(clustering().labels(i)), radius);
  }
  for (int label = 0; label < clustering().medoids_size(); ++label) {
    const size_t medoid = space.rows + label;
    plot.Marker(flat.x.values[medoid], flat.y.values[medoid], Plot::Colour(label));
    if (clustering().medoids_size() > 30) continue;
    const std::string name = MedoidName(label);
    plot.Label(flat.x.values[medoid], flat.y.values[medoid],
               name.empty() ? absl::StrCat("row ", MedoidNumber(label)) : name);
  }
  return plot.Svg();
}

std::string LabelledRows(const Points& points, absl::Span<const uint32_t> labels) {
  const Json by_row = ByFileRow(points.file_rows, points.rows, labels);
  const Sheet* sheet = points.sheet.has_value() ? &*points.sheet : nullptr;
  const size_t columns = sheet != nullptr ? sheet->columns() : 0;
  std::string csv = sheet != nullptr ? "" : points.row_names.empty() ? "row," : "point,";
  for (size_t column = 0; column < columns; ++column) {
    absl::StrAppend(
        &csv,
        sheet->has_header() ? AsCsvField(sheet->name(column)) : absl::StrCat("column", column + 1),
        ",");
  }
  csv += "cluster\n";
  for (size_t row = 0; row < points.file_rows; ++row) {
    if (sheet == nullptr) {
      absl::StrAppend(
          &csv, points.row_names.empty() ? absl::StrCat(row) : AsCsvField(points.NameOf(row)), ",");
    }
    for (size_t column = 0; column < columns; ++column) {
      absl::StrAppend(&csv, AsCsvField(sheet->cell(row, column)), ",");
    }
    absl::StrAppend(&csv, by_row[row].is_null() ? "" : by_row[row].dump(), "\n");
  }
  return csv;
}

std::string SweepSummary(const std::vector<ClusterReport>& reports) {
  std::string text = "   k                cost  silhouette  status\n";
  for (const ClusterReport& report : reports) {
    if (!report.result.has_solution()) {
      absl::StrAppendFormat(&text, "%4d  %18s  %10s  %s", report.k, "-", "-", Unreached(report));
      continue;
    }
    const v1::Clustering& clustering = report.clustering();
    absl::StrAppendFormat(
        &text, "%4d  %18.12g  %10s  %s\n", clustering.medoids_size(), report.result.objective(),
        clustering.has_silhouette() ? absl::StrFormat("%.4f", clustering.silhouette()) : "-",
        Verdict(report.result));
  }
  return absl::StrCat(text, "\nmetric ", reports.at(0).legend.metric(), "\n");
}

std::string SweepSvg(const std::vector<ClusterReport>& all) {
  std::vector<ClusterReport> reports;
  std::copy_if(all.begin(), all.end(), std::back_inserter(reports),
               [](const ClusterReport& report) { return report.result.has_solution(); });
  std::vector<double> sizes;
  std::vector<double> costs;
  for (const ClusterReport& report : reports) {
    sizes.push_back(report.clustering().medoids_size());
    costs.push_back(report.result.objective());
  }
  Plot plot({"Cost against K, with the silhouette beside each point", "K", "cost",
             Extent::Of(sizes), Extent::Of(costs), false, true});
  plot.Path(sizes, costs, Plot::Colour(0));
  for (size_t i = 0; i < reports.size(); ++i) {
    const bool proved = reports[i].result.verdict() == v1::VERDICT_OPTIMAL;
    plot.Dot(sizes[i], costs[i], Plot::Colour(proved ? 0 : 3), 5);
    if (!reports[i].clustering().has_silhouette() || reports.size() > 25) continue;
    plot.Label(sizes[i], costs[i],
               absl::StrFormat("%.2f%s", reports[i].clustering().silhouette(),
                               proved ? "" : " (not proved)"));
  }
  return plot.Svg();
}

}  // namespace crossjoin::cli
