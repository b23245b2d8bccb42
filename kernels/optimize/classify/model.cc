#include "kernels/optimize/classify/model.h"

#include <algorithm>
#include <cmath>

#include "kernels/row_error.h"

namespace crossjoin::classify {
namespace {

bool Holds(const Node& node, const std::vector<Term>& terms, absl::Span<const double> point) {
  if (node.weights.empty()) return point[node.feature] > node.threshold;
  double sum = 0;
  for (size_t t = 0; t < terms.size(); ++t) sum += node.weights[t] * ValueOf(terms[t], point);
  return sum + node.bias > 0;
}

}  // namespace

absl::StatusOr<std::vector<Term>> TermsUpTo(size_t features, uint32_t degree, size_t most) {
  if (degree == 0) return Invalid("the degree must be at least 1");
  std::vector<Term> terms = {{}};
  for (size_t shorter = 0; shorter < terms.size() && terms[shorter].size() < degree; ++shorter) {
    for (uint32_t feature = shorter == 0 ? 0 : terms[shorter].back(); feature < features;
         ++feature) {
      if (terms.size() > most) {
        return Invalid(features, " features at degree ", degree, " make more than the limit of ",
                       most, " terms");
      }
      Term longer = terms[shorter];
      longer.push_back(feature);
      terms.push_back(std::move(longer));
    }
  }
  terms.erase(terms.begin());
  return terms;
}

absl::StatusOr<std::vector<uint32_t>> Model::Predict(const Matrix& points) const {
  if (points.columns != features) {
    return Invalid("the model takes ", features, " features, not ", points.columns);
  }
  CJ_ASSIGN_OR_RETURN(const std::vector<Term> terms,
                      TermsUpTo(features, degree, std::max(features, kMaxTerms)));
  for (size_t at = 0; at < nodes.size(); ++at) {
    const Node& node = nodes[at];
    if (!node.is_leaf() &&
        (std::min(node.below, node.above) <= at ||
         std::max(node.below, node.above) >= nodes.size() ||
         (node.weights.empty() ? node.feature >= features : node.weights.size() != terms.size()))) {
      return Invalid("a test of the model does not suit its ", features, " features at degree ",
                     degree);
    }
  }
  if (nodes.empty()) return Invalid("the model is empty");
  std::vector<uint32_t> labels;
  for (size_t row = 0; row < points.rows; ++row) {
    const absl::Span<const double> point = points.row(row);
    if (!std::all_of(point.begin(), point.end(),
                     [](double value) { return std::isfinite(value); })) {
      return InvalidRow(row, "a feature is not a finite number");
    }
    const Node* node = nodes.data();
    while (!node->is_leaf()) node = &nodes[Holds(*node, terms, point) ? node->above : node->below];
    labels.push_back(node->label);
  }
  return labels;
}

}  // namespace crossjoin::classify
