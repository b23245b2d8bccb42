// Trained classifiers as messages. Model::Predict checks what is read.
#pragma once

#include "crossjoin/v1/problem.pb.h"
#include "kernels/optimize/classify/model.h"

namespace crossjoin {

inline void WriteModel(const classify::Model& model, v1::Model& message) {
  message.set_features(model.features);
  message.set_degree(model.degree);
  for (const classify::Node& node : model.nodes) {
    v1::Node& out = *message.add_nodes();
    out.mutable_weights()->Assign(node.weights.begin(), node.weights.end());
    out.set_bias(node.bias);
    out.set_feature(node.feature);
    out.set_threshold(node.threshold);
    out.set_below(node.below);
    out.set_above(node.above);
    out.set_label(node.label);
  }
}

inline classify::Model ReadModel(const v1::Model& message) {
  classify::Model model{message.features(), message.degree(), {}};
  for (const v1::Node& node : message.nodes()) {
    model.nodes.push_back({{node.weights().begin(), node.weights().end()},
                           node.bias(),
                           node.feature(),
                           node.threshold(),
                           node.below(),
                           node.above(),
                           node.label()});
  }
  return model;
}

}  // namespace crossjoin
