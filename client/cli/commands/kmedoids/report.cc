#include "client/cli/commands/kmedoids/report.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/output/plot.h"
#include "client/cli/output/projection.h"
#include "client/cli/output/quoting.h"
#include "kernels/optimize/kmedoids/costs/mismatch_costs.h"

namespace crossjoin::cli {

Json ClusterReport::AsJson() const {
  if (!result.has_solution()) {
    return {{"status", StatusName(result)},
            {"k", k},
            {"metric", question.metric_name()},
            {"seconds", result.seconds()}};
  }
  Json medoids = Json::array();
  Json names = Json::array();
  for (int label = 0; label < clustering().medoids_size(); ++label) {
    medoids.push_back(MedoidNumber(label));
    names.push_back(MedoidName(label));
  }
  Json object = {{"status", StatusName(result)},     {"k", medoids.size()},
                 {"metric", question.metric_name()}, {"cost", result.objective()},
                 {"lower_bound", result.bound()},    {"medoids", medoids}};
  if (std::count(names.begin(), names.end(), "") < std::ssize(names)) object["names"] = names;
  if (clustering().has_silhouette()) object["silhouette"] = clustering().silhouette();
  object["labels"] = LabelsByFileRow(question.points(), clustering().labels());
  object["seconds"] = result.seconds();
  return object;
}

namespace {

std::string ValuesOf(const Points& points, size_t row) {
  std::vector<std::string> values;
  for (size_t column = 0; column < points.data.columns; ++column) {
    const double value = points.data.at(row, column);
    const std::optional<Categories>& categories = points.schema.categories[column];
    values.push_back(std::isnan(value) ? "?"
                     : categories      ? categories->names()[static_cast<size_t>(value)]
                                       : AsDecimal(value));
  }
  return absl::StrJoin(values, ", ");
}

// The points, and then the medoids, in the plane.
Projection Flatten(const ClusterReport& report) {
  const Question& question = report.question;
  Matrix rows = question.points().data;
  for (const uint32_t medoid : report.clustering().medoids()) {
    const absl::Span<const double> row = question.sites()->data.row(medoid);
    rows.values.insert(rows.values.end(), row.begin(), row.end());
    ++rows.rows;
  }
  const bool mixed = question.metric_name() == "gower" || question.metric_name() == "hamming";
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
                      clustering().medoids_size(), question.points().size(), result.objective(),
                      question.on_earth() ? " km" : "", Verdict(result), question.metric_name());
  if (clustering().has_silhouette()) {
    absl::StrAppendFormat(&text, "silhouette %.4f\n", clustering().silhouette());
  }
  absl::StrAppendFormat(&text, "\ncluster  points  %6s  medoid\n",
                        question.sites() != nullptr ? "row" : "column");
  for (int label = 0; label < clustering().medoids_size(); ++label) {
    std::string name = MedoidName(label);
    if (name.empty() && question.sites() != nullptr)
      name = ValuesOf(*question.sites(), clustering().medoids(label));
    absl::StrAppendFormat(&text, "%7d  %6d  %6d  %s\n", label, sizes[label], MedoidNumber(label),
                          Printable(name, 52));
  }
  return text;
}

std::string ClusterReport::Svg() const {
  const Matrix& space = question.points().data;
  const Projection flat = Flatten(*this);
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

Json LabelsByFileRow(const Points& points, absl::Span<const uint32_t> labels) {
  Json by_row(points.file_rows, nullptr);
  for (size_t i = 0; i < labels.size(); ++i) by_row[points.rows.at(i)] = labels[i];
  return by_row;
}

std::string LabelledRows(const Points& points, absl::Span<const uint32_t> labels) {
  const Json by_row = LabelsByFileRow(points, labels);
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
  return absl::StrCat(text, "\nmetric ", reports.at(0).question.metric_name(), "\n");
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
