// crossjoin predict. It needs no server.
#include <algorithm>

#include "client/cli/commands/arguments.h"
#include "client/cli/commands/solving.h"
#include "client/cli/input/points.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/quoting.h"
#include "client/model_file.h"
#include "wire/model_mapping.h"

namespace crossjoin::cli {
namespace {

absl::StatusOr<ModelFile> ParseModel(InputFile file, const std::string& encoding, Notes& notes) {
  CJ_RETURN_IF_ERROR(DecodeText(file, encoding, notes));
  absl::StatusOr<ModelFile> model = ModelFile::Parse(file.bytes);
  if (model.ok()) return model;
  return Invalid(file.name, ": ", model.status().message());
}

class Predict final : public Command {
 public:
  Usage Declare() override {
    return {"predict",
            "Apply a saved classifier, and print one label a row",
            {{"Data",
              {{"MODEL", &model_path_, "From classify --save"},
               {"FILE", &path_, "CSV or .npy with the model's features"},
               ColumnsFlag(options_.columns),
               DropMissingFlag(options_.drop_missing)}},
             SheetFlags(options_.sheet),
             {"Output",
              {{"-o,--output", &output_, "A file for the labels"},
               {"--json", &json_, "Print one JSON object"}}}},
            "  crossjoin predict model.json new-patients.csv"};
  }

  absl::Status Run(Session& /*session*/) override {
    CJ_ASSIGN_OR_RETURN(const ModelFile file, Load(model_path_, ParseModel, std::string()));
    options_.preferred_columns = {file.features};
    options_.most_columns = file.features.size();
    CJ_ASSIGN_OR_RETURN(const Points points, Load(path_, Points::Parse, options_));
    const bool named = std::count(file.features.begin(), file.features.end(), "") == 0;
    if (named && options_.columns.empty() && points.sheet.has_value() &&
        points.sheet->has_header()) {
      for (const std::string& feature : file.features) {
        CJ_RETURN_IF_ERROR(points.sheet->Find(feature).status());
      }
    }
    const absl::StatusOr<std::vector<uint32_t>> labels = ReadModel(file.model).Predict(points.data);
    CJ_RETURN_IF_ERROR(points.Locate(labels.status()));

    std::vector<Json> classes;
    for (const std::string& label : file.classes) classes.push_back(Json::parse(label));
    Json by_row(points.file_rows, nullptr);
    for (size_t i = 0; i < labels->size(); ++i) by_row[points.rows[i]] = classes.at((*labels)[i]);
    if (json_) return WriteFile(output_, Json{{"labels", by_row}}.dump() + "\n");
    std::string text;
    for (const Json& label : by_row) {
      absl::StrAppend(&text,
                      label.is_string() ? AsCsvField(label.get<std::string>())
                      : label.is_null() ? ""
                                        : label.dump(),
                      "\n");
    }
    return WriteFile(output_, text);
  }

 private:
  std::string model_path_;
  std::string path_;
  PointOptions options_;
  std::string output_;
  bool json_ = false;
};

}  // namespace

std::unique_ptr<Command> PredictCommand() { return std::make_unique<Predict>(); }

}  // namespace crossjoin::cli
