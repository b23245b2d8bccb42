#include "client/model_file.h"

#include <algorithm>

#include "kernels/status_macros.h"
#include "nlohmann/json.hpp"
#include "wire/model_mapping.h"

namespace crossjoin {
namespace {

using Json = nlohmann::ordered_json;

constexpr char kFormat[] = "crossjoin model";
constexpr int kPlainVersion = 1;  // all that a model of numbers needs
constexpr int kVersion = 2;
constexpr const char* kKinds[] = {"", "linear", "maxout", "tree"};

Json PlaneJson(const v1::Node& node) {
  return {{"weights", node.weights()}, {"bias", node.bias()}};
}

Json AxisJson(const ModelFile& file, const v1::Node& node) {
  const auto [feature, category] = file.Inputs().at(node.feature());
  if (category.has_value()) {
    return {{"feature", feature}, {"equals", file.categories[feature][*category]}};
  }
  return {{"feature", feature}, {"threshold", node.threshold()}};
}

Json TreeJson(const ModelFile& file, const Json& classes, int at) {
  const v1::Node& node = file.model.nodes(at);
  if (node.below() == 0) return {{"class", classes.at(node.label())}};
  Json test = node.weights().empty() ? AxisJson(file, node) : PlaneJson(node);
  test["below"] = TreeJson(file, classes, static_cast<int>(node.below()));
  test["above"] = TreeJson(file, classes, static_cast<int>(node.above()));
  return test;
}

// These four throw Json::exception where a member is missing or has the wrong type.
void ReadPlane(const Json& plane, v1::Node& node) {
  for (const double weight : plane.at("weights").get<std::vector<double>>()) {
    node.add_weights(weight);
  }
  node.set_bias(plane.at("bias"));
  node.set_feature(~0U);  // so that a plane with no weights is refused
}

// A test of no input gets a number past them all, and so is refused.
void ReadAxis(const Json& test, const ModelFile& file, v1::Node& node) {
  const std::vector<ModelFile::Input> inputs = file.Inputs();
  const bool of_text = test.contains("equals");
  const auto tested =
      std::find_if(inputs.begin(), inputs.end(), [&](const ModelFile::Input& input) {
        return test.at("feature") == input.feature && of_text == input.category.has_value() &&
               (!of_text || test.at("equals") == file.categories[input.feature][*input.category]);
      });
  node.set_feature(tested - inputs.begin());
  node.set_threshold(of_text ? 0.5 : test.at("threshold").get<double>());
}

absl::Status ReadTree(const Json& tree, const Json& classes, ModelFile& file) {
  v1::Model& model = file.model;
  v1::Node& node = *model.add_nodes();
  if (tree.contains("class")) {
    const auto found = std::find(classes.begin(), classes.end(), tree.at("class"));
    node.set_label(found - classes.begin());
    return found != classes.end() ? absl::OkStatus()
                                  : Invalid("a leaf has a class that is not listed");
  }
  if (tree.contains("weights")) {
    ReadPlane(tree, node);
  } else {
    ReadAxis(tree, file, node);
  }
  node.set_below(model.nodes_size());
  CJ_RETURN_IF_ERROR(ReadTree(tree.at("below"), classes, file));
  node.set_above(model.nodes_size());
  return ReadTree(tree.at("above"), classes, file);
}

absl::StatusOr<ModelFile> ReadObject(const Json& object) {
  if (!object.contains("format") || object.at("format") != kFormat) {
    return Invalid("it is not a crossjoin model");
  }
  if (object.at("version") != (object.contains("categories") ? kVersion : kPlainVersion)) {
    return Invalid("it is damaged, or comes from a later version of crossjoin");
  }
  ModelFile file{.features = object.at("features").get<std::vector<std::string>>()};
  if (object.at("version") == kVersion) {
    object.at("categories").get_to(file.categories);
    if (file.categories.size() != file.features.size()) {
      return Invalid("its categories do not suit its features");
    }
  }
  const Json& classes = object.at("classes");
  for (const Json& label : classes) file.classes.push_back(label.dump());
  v1::Model& model = file.model;
  const auto* const kind =
      std::find(std::begin(kKinds) + 1, std::end(kKinds), object.at("kind").get<std::string>());
  if (kind == std::end(kKinds) || !classes.is_array()) {
    return Invalid("its kind or its classes are unknown");
  }
  model.set_kind(static_cast<v1::ModelKind>(kind - kKinds));
  model.set_features(file.Inputs().size());
  model.set_degree(object.at("degree"));
  if (model.kind() == v1::MODEL_KIND_TREE) {
    CJ_RETURN_IF_ERROR(ReadTree(object.at("root"), classes, file));
  } else {
    if (classes.size() != 2) return Invalid("it must have two classes");
    const Json planes =
        model.kind() == v1::MODEL_KIND_LINEAR ? Json::array({object}) : object.at("pieces");
    for (const Json& plane : planes) {
      v1::Node& node = *model.add_nodes();
      ReadPlane(plane, node);
      node.set_below(model.nodes_size());
      node.set_above(planes.size() + 1);
    }
    for (const uint32_t label : {0, 1}) model.add_nodes()->set_label(label);
  }
  CJ_RETURN_IF_ERROR(ReadModel(model).Predict({0, model.features(), {}}).status());
  return file;
}

}  // namespace

absl::StatusOr<ModelFile> ModelFile::Parse(const std::string& json) {
  constexpr int kMostDepth = 100;
  try {
    bool too_deep = false;
    const Json object =
        Json::parse(json, [&](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
          too_deep |= depth > kMostDepth;
          return depth <= kMostDepth;
        });
    if (too_deep) return Invalid("it is nested too deeply");
    return ReadObject(object.contains("model") ? object.at("model") : object);
  } catch (const Json::exception& error) {
    return Invalid("it is not a valid model: ", error.what());
  }
}

std::vector<ModelFile::Input> ModelFile::Inputs() const {
  std::vector<Input> inputs;
  for (size_t feature = 0; feature < features.size(); ++feature) {
    const size_t count = categories.empty() ? 0 : categories.at(feature).size();
    if (count == 0) inputs.push_back({feature, std::nullopt});
    for (size_t category = 0; category < count; ++category) inputs.push_back({feature, category});
  }
  return inputs;
}

std::string ModelFile::ToJson() const {
  const bool has_text = std::any_of(categories.begin(), categories.end(),
                                    [](const auto& each) { return !each.empty(); });
  Json labels = Json::array();
  for (const std::string& label : classes) labels.push_back(Json::parse(label));
  Json object = {{"format", kFormat},
                 {"version", has_text ? kVersion : kPlainVersion},
                 {"kind", kKinds[model.kind()]},
                 {"features", features},
                 {"degree", model.degree()}};
  if (has_text) object["categories"] = categories;
  const int tests = model.nodes_size() - 2;
  if (model.kind() == v1::MODEL_KIND_TREE) {
    object["root"] = TreeJson(*this, labels, 0);
  } else {
    if (model.kind() == v1::MODEL_KIND_LINEAR) object.update(PlaneJson(model.nodes(0)));
    for (int piece = 0; piece < tests && model.kind() == v1::MODEL_KIND_MAXOUT; ++piece) {
      object["pieces"].push_back(PlaneJson(model.nodes(piece)));
    }
    labels = Json::array(
        {labels.at(model.nodes(tests).label()), labels.at(model.nodes(tests + 1).label())});
  }
  object["classes"] = labels;
  return object.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace crossjoin
