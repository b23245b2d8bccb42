// crossjoin predict. It needs no server.
#include "client/cli/commands/arguments.h"
#include "client/cli/commands/solving.h"
#include "client/cli/input/bytes/archive.h"
#include "client/cli/input/problems/points_file.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/quoting.h"
#include "client/model_file.h"
#include "wire/model_mapping.h"

namespace crossjoin::cli {
namespace {

absl::StatusOr<ModelFile> ParseModel(InputFile file, const std::string& encoding, Notes& notes) {
  CJ_RETURN_IF_ERROR(Unpack(file));
  CJ_RETURN_IF_ERROR(DecodeText(file, encoding, notes));
  absl::StatusOr<ModelFile> model = ModelFile::Parse(file.bytes);
  if (model.ok()) return model;
  return Invalid(file.name, ": ", model.status().message());
}

Schema SchemaOf(const ModelFile& file) {
  Schema schema{file.features};
  schema.categories.resize(file.features.size());
  for (size_t feature = 0; feature < file.categories.size(); ++feature) {
    if (!file.categories[feature].empty()) schema.categories[feature].emplace();
  }
  return schema;
}

// A category that the model has not seen equals none of its own.
Matrix InputsOf(const ModelFile& file, const Points& points) {
  const std::vector<ModelFile::Input> inputs = file.Inputs();
  Matrix values{points.size(), inputs.size(), {}};
  for (size_t row = 0; row < points.size(); ++row) {
    for (const auto& [feature, category] : inputs) {
      double value = points.data.at(row, feature);
      if (category.has_value()) {
        const std::string& text =
            points.schema.categories[feature]->names()[static_cast<size_t>(value)];
        value = text == file.categories[feature][*category] ? 1 : 0;
      }
      values.values.push_back(value);
    }
  }
  return values;
}

class Predict final : public Command {
 public:
  Usage Declare() override {
    return {"predict",
            "Apply a saved classifier, and print one label a row",
            {{"Data",
              {{"MODEL", &model_path_, "From classify --save"},
               {"FILE", &path_, "A table or .npy with the model's features"},
               ColumnsFlag(options_.columns),
               DropMissingFlag(options_.drop_missing)}},
             SheetFlags(options_.sheet),
             {"Output",
              {{"-o,--output", &output_, "A file for the labels"},
               {"--column-names", &column_names_, "Start with a header"},
               {"--json", &json_, "Print one JSON object"}}}},
            "  crossjoin predict model.json new-patients.csv"};
  }

  absl::Status Run(Session& /*session*/) override {
    const Destination to{json_ ? Format::kJson : Format::kCsv, output_, column_names_};
    CJ_RETURN_IF_ERROR(CheckExtension("-o", output_, to.format));
    CJ_ASSIGN_OR_RETURN(const ModelFile file, Load(model_path_, ParseModel, std::string()));
    const Schema schema = SchemaOf(file);
    PointOptions options = options_;
    options.cells = file.categories.empty() ? Cells::kNumbers : Cells::kFeatures;
    options.like = &schema;
    options.label_may_follow = true;
    CJ_ASSIGN_OR_RETURN(const Points points, Load(path_, ParsePoints, options));
    if (!file.categories.empty() && !points.sheet.has_value()) {
      return Invalid(points.file_name, " has no text, but the model tests some");
    }
    const absl::StatusOr<std::vector<uint32_t>> labels =
        ReadModel(file.model)
            .Predict(file.categories.empty() ? points.data : InputsOf(file, points));
    CJ_RETURN_IF_ERROR(points.Locate(labels.status()));

    std::vector<Json> classes;
    for (const std::string& label : file.classes) classes.push_back(Json::parse(label));
    std::vector<Json> predicted;
    for (const uint32_t label : *labels) predicted.push_back(classes.at(label));
    const Json by_row = ByFileRow(points.file_rows, points.rows, predicted);
    return Write({.whole = {{"labels", by_row}}, .records = by_row, .columns = {"label"}}, to);
  }

 private:
  std::string model_path_;
  std::string path_;
  PointOptions options_;
  std::string output_;
  bool json_ = false;
  bool column_names_ = false;
};

}  // namespace

std::unique_ptr<Command> PredictCommand() { return std::make_unique<Predict>(); }

}  // namespace crossjoin::cli
