// crossjoin classify.
#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "client/cli/commands/answers.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/commands/class_weights.h"
#include "client/cli/commands/solving.h"
#include "client/cli/input/problems/exact_table.h"
#include "client/cli/output/outline.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/plot.h"
#include "client/cli/output/projection.h"
#include "client/cli/output/quoting.h"
#include "client/cli/session.h"
#include "client/model_file.h"
#include "kernels/optimize/classify/classify.h"
#include "wire/model_mapping.h"
#include "wire/space_mapping.h"

namespace crossjoin::cli {
namespace {

ModelFile ModelFileOf(const v1::Legend& legend, const v1::Result& result) {
  ModelFile file{.model = result.solution().model(),
                 .features = {legend.features().begin(), legend.features().end()},
                 .classes = {legend.classes().begin(), legend.classes().end()}};
  for (const v1::Categories& each : legend.categories()) {
    file.categories.emplace_back(each.names().begin(), each.names().end());
  }
  // A program may have submitted the job with no names.
  if (file.features.empty()) file.features.resize(file.model.features());
  for (const classify::Node& node : ReadModel(file.model).nodes) {
    while (node.is_leaf() && file.classes.size() <= node.label) {
      file.classes.push_back(absl::StrCat(file.classes.size()));
    }
  }
  return file;
}

// Whole unless the rows have weights.
Json ErrorsAsJson(double errors) {
  const double rounded = std::strtod(absl::StrFormat("%.13g", errors).c_str(), nullptr);
  return rounded == std::floor(rounded) && rounded < 0x1p53
             ? Json(static_cast<int64_t>(std::round(errors)))
             : Json(rounded);
}

std::string TitleOf(const v1::Legend& legend, const v1::Result& result) {
  const std::string kind = absl::AsciiStrToLower(
      absl::StripPrefix(v1::ModelKind_Name(result.solution().model().kind()), "MODEL_KIND_"));
  return absl::StrCat(
      kind, " model: ", ErrorsAsJson(result.objective()).dump(),
      legend.weighted() ? " weighted errors" : " errors",
      legend.rows().empty() ? "" : absl::StrCat(" in ", legend.rows_size(), " rows"), ", ",
      Verdict(result));
}

v1::Legend LegendOf(const ExactTable& table) {
  v1::Legend legend;
  legend.set_weighted(!table.weights.empty());
  legend.mutable_rows()->Assign(table.rows.begin(), table.rows.end());
  for (const size_t column : table.columns) legend.add_features(table.sheet->name(column));
  for (const auto& names : table.categories) {
    legend.add_categories()->mutable_names()->Assign(names.begin(), names.end());
  }
  for (const std::string& label : table.classes) {
    legend.add_classes(table.numeric_classes ? label : AsJsonString(label));
  }
  return legend;
}

class Classify final : public Command {
 public:
  Usage Declare() override {
    return {
        "classify",
        "Find the classifier with the fewest training errors, and prove it",
        {{"Problem",
          {{"FILE", &path_, "A table with features and a label"},
           {"--model", &kind_, "Its kind", {"linear", "maxout", "tree"}},
           {"--degree", &degree_, "Boundaries are polynomials of this degree [1]"},
           {"--pieces", &pieces_, "Of a maxout unit [2]"},
           {"--splits", &splits_, "The most tests in a tree"},
           {"--depth", &depth_, "The most tests on the way to a leaf [2, without --splits]"},
           {"--rules",
            &rules_,
            "What a tree tests [axis, unless there is a --degree]",
            {"axis", "hyperplane"}}}},
         {"Data",
          {{"--label-column", &label_column_, "Its name, or its number from 1 [the last]"},
           {"--weight-column", &options_.weight_column, "What an error on each row costs"},
           {"--class-weight", &class_weights_, "balanced; or CLASS=WEIGHT, which may be repeated"},
           ColumnsFlag(options_.columns),
           CategoricalFlag(options_.categorical),
           DropMissingFlag(options_.drop_missing)}},
         SheetFlags(options_.sheet),
         solving_.Flags(),
         {"Output",
          {{"-o,--save", &model_path_, "Write the model to this JSON file"},
           {"--plot", &plot_path_, "Draw two features and the boundary in this SVG file"}}}},
        R"(  crossjoin classify patients.csv --model linear --save model.json
  crossjoin classify patients.csv --model maxout --pieces 2 --plot wedge.svg
  crossjoin classify patients.csv --model tree --depth 3 --label-column diagnosis)"};
  }

  absl::Status Run(Session& session) override {
    if ((pieces_ && kind_ != "maxout") ||
        ((splits_ || depth_ || !rules_.empty()) && kind_ != "tree")) {
      return Invalid(
          "--pieces goes with --model maxout; --splits, --depth and --rules go with --model tree");
    }
    if (degree_ == 0) return Invalid("--degree must be at least 1");
    options_.label_column = label_column_;
    if (kind_ == "tree" && !HyperplaneRules()) options_.text = TextUse::kCategories;
    if (!options_.drop_missing) options_.sheet.most_rows = classify::kMaxRows;
    CJ_ASSIGN_OR_RETURN(ExactTable table, Load(path_, ExactTable::Parse, options_));
    CJ_ASSIGN_OR_RETURN(table.weights, WeightsOfRows(table, class_weights_.values));
    if (!plot_path_.empty() && table.numbers.columns != 2) {
      return Invalid("--plot needs two features that are numbers; choose them with --columns");
    }
    if (solving_.detaches()) {
      if (!model_path_.empty() || !plot_path_.empty()) return Invalid(kDetachedFiles);
      return table.Locate(solving_.Detach(session, State(table), LegendOf(table), path_));
    }
    CJ_RETURN_IF_ERROR(CheckOutput("--save", model_path_, Format::kJson));
    CJ_RETURN_IF_ERROR(CheckOutput("--plot", plot_path_, Format::kSvg));
    const absl::StatusOr<v1::Result> result = solving_.Solve(session, State(table));
    CJ_RETURN_IF_ERROR(table.Locate(result.status()));
    return Present(table, *result);
  }

 private:
  bool HyperplaneRules() const { return rules_.empty() ? degree_ > 1 : rules_ == "hyperplane"; }

  v1::Problem State(const ExactTable& table) const {
    v1::Problem problem;
    v1::Classification& message = *problem.mutable_classification();
    WriteDecimals(table.numbers, *message.mutable_features());
    message.mutable_labels()->Assign(table.labels.begin(), table.labels.end());
    message.set_kind(kind_ == "linear"   ? v1::MODEL_KIND_LINEAR
                     : kind_ == "maxout" ? v1::MODEL_KIND_MAXOUT
                                         : v1::MODEL_KIND_TREE);
    message.mutable_weights()->Assign(table.weights.begin(), table.weights.end());
    message.set_degree(degree_);
    message.set_pieces(pieces_.value_or(2));
    if (splits_) message.set_splits(*splits_);
    if (depth_ || !splits_) message.set_depth(depth_.value_or(2));
    message.set_hyperplane_rules(HyperplaneRules());
    return problem;
  }

  absl::Status Draw(const ExactTable& table, const ModelFile& file,
                    const std::string& title) const {
    CJ_ASSIGN_OR_RETURN(const Matrix points, table.numbers.Nearest());
    const Projection flat = Project(points, {InputNames(file)[0], InputNames(file)[1]});
    Plot plot(
        {title, flat.x.label, flat.y.label, Extent::Of(flat.x.values), Extent::Of(flat.y.values)});
    plot.Regions([&](const Matrix& grid) { return ReadModel(file.model).Predict(grid).value(); });
    for (size_t i = 0; i < points.rows; ++i) {
      plot.Dot(flat.x.values[i], flat.y.values[i], Plot::Colour(table.labels[i]), 3);
    }
    plot.Legend(table.classes);
    return WriteFile(plot_path_, plot.Svg());
  }

  absl::Status Present(const ExactTable& table, const v1::Result& result) const {
    const v1::Legend legend = LegendOf(table);
    const ModelFile file = ModelFileOf(legend, result);
    return solving_.Deliver({[&] { return Print(ReportModel(legend, result), solving_.json()); },
                             [&] {
                               return model_path_.empty()
                                          ? absl::OkStatus()
                                          : WriteFile(model_path_, file.ToJson() + "\n");
                             },
                             [&] {
                               return plot_path_.empty()
                                          ? absl::OkStatus()
                                          : Draw(table, file, TitleOf(legend, result));
                             }});
  }

  std::string path_;
  std::string kind_ = "linear";
  uint32_t degree_ = 1;
  std::optional<uint32_t> pieces_;
  std::optional<uint32_t> splits_;
  std::optional<uint32_t> depth_;
  std::string rules_;
  std::string label_column_;
  Repeated class_weights_;
  ExactOptions options_;
  SolvingFlags solving_;
  std::string model_path_;
  std::string plot_path_;
};

}  // namespace

Report ReportModel(const v1::Legend& legend, const v1::Result& result) {
  const ModelFile file = ModelFileOf(legend, result);
  return {{{"status", StatusName(result)},
           {"errors", ErrorsAsJson(result.objective())},
           {"lower_bound", ErrorsAsJson(std::max(0.0, result.bound()))},
           {"model", Json::parse(file.ToJson())},
           {"seconds", result.seconds()}},
          TitleOf(legend, result) + "\n\n" + Outline(file)};
}

std::unique_ptr<Command> ClassifyCommand() { return std::make_unique<Classify>(); }

}  // namespace crossjoin::cli
