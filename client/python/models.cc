// What a fitted estimator needs: distances, predictions, model files and a plot.
#include <utility>

#include "client/cli/output/outline.h"
#include "client/cli/output/plot.h"
#include "client/cli/output/projection.h"
#include "client/model_file.h"
#include "client/python/bindings.h"
#include "client/python/messages.h"
#include "client/python/waiting.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/metrics.h"
#include "nanobind/ndarray.h"
#include "nanobind/stl/string.h"
#include "nanobind/stl/vector.h"
#include "wire/metric_mapping.h"
#include "wire/model_mapping.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

using Points = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

Matrix ToMatrix(const Points& points) {
  return {points.shape(0), points.shape(1), {points.data(), points.data() + points.size()}};
}

// The last `medoids` points are the medoids.
std::string DrawClustering(const Points& points, const std::vector<uint32_t>& labels,
                           size_t medoids, const std::string& title) {
  if (labels.size() != points.shape(0) || medoids > labels.size()) {
    throw nb::value_error("each point needs a label");
  }
  const cli::Projection flat =
      cli::Project(ToMatrix(points), std::vector<std::string>(points.shape(1)));
  cli::Plot plot({title, flat.x.label, flat.y.label, cli::Extent::Of(flat.x.values),
                  cli::Extent::Of(flat.y.values)});
  for (size_t i = 0; i < labels.size(); ++i) {
    if (i + medoids < labels.size()) {
      plot.Dot(flat.x.values[i], flat.y.values[i], cli::Plot::Colour(labels[i]),
               labels.size() > 1000 ? 2 : 3);
    } else {
      plot.Marker(flat.x.values[i], flat.y.values[i], cli::Plot::Colour(labels[i]));
    }
  }
  return plot.Svg();
}

}  // namespace

void BindModels(nb::module_& module) {
  module.def("distances", [](const Points& medoids, const Points& points, const nb::dict& problem) {
    const auto message = FromDict<v1::KMedoids>(problem);
    kmedoids::Input input;
    input.data = ToMatrix(points);
    input.metric = Unwrap(ReadMetric(message.metric()));
    input.candidates = ToMatrix(medoids);
    input.categorical.assign(message.categorical().begin(), message.categorical().end());
    input.ranges.assign(message.ranges().begin(), message.ranges().end());
    auto* distances =
        new Matrix(Await([&](const StopCheck&) { return kmedoids::DistancesOf(input); }));
    const nb::capsule owner(distances,
                            [](void* held) noexcept { delete static_cast<Matrix*>(held); });
    return nb::ndarray<nb::numpy, double>(distances->values.data(),
                                          {distances->rows, distances->columns}, owner);
  });
  nb::dict metrics;
  for (const kmedoids::MetricTraits& each : kmedoids::kMetrics) {
    metrics[each.name] = each.has_categories();
  }
  module.attr("metrics") = metrics;
  module.def("draw_clustering", &DrawClustering);
  module.def("predict", [](const nb::dict& fields, const Points& points) {
    const classify::Model model = ReadModel(FromDict<v1::Model>(fields));
    return Await([&](const StopCheck&) { return model.Predict(ToMatrix(points)); });
  });
  module.def("model_to_json", [](const nb::dict& model, std::vector<std::string> features,
                                 std::vector<std::string> classes,
                                 std::vector<std::vector<std::string>> categories) {
    return ModelFile{FromDict<v1::Model>(model), std::move(features), std::move(classes),
                     std::move(categories)}
        .ToJson();
  });
  module.def("model_to_text",
             [](const std::string& json) { return cli::Outline(Unwrap(ModelFile::Parse(json))); });
  module.def("model_from_json", [](const std::string& json) {
    const ModelFile file = Unwrap(ModelFile::Parse(json));
    return nb::make_tuple(ToDict(file.model), file.features, file.classes, file.categories);
  });
}

}  // namespace crossjoin::python
