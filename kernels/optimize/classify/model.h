// Trained classifiers. Each kind is a tree of tests, so one routine applies them all: a linear
// model has one test, and a maxout unit a chain of them.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/matrix.h"

namespace crossjoin::classify {

inline constexpr uint32_t kMaxTerms = 1000;

// A product of features, by their ascending indices.
using Term = std::vector<uint32_t>;

// Every term of degree 1 to `degree`: lower degrees first, and each in lexicographic order.
// Fails if there are more than `most`.
absl::StatusOr<std::vector<Term>> TermsUpTo(size_t features, uint32_t degree, size_t most);

inline double ValueOf(const Term& term, absl::Span<const double> point) {
  double product = 1;
  for (const uint32_t feature : term) product *= point[feature];
  return product;
}

struct Node {
  // A test is "weights . terms + bias > 0"; or without weights, "feature > threshold".
  std::vector<double> weights{};
  double bias = 0;
  uint32_t feature = 0;
  double threshold = 0;

  // Later positions in the model, for when the test fails and holds. Both are 0 in a leaf.
  uint32_t below = 0;
  uint32_t above = 0;
  uint32_t label = 0;  // of a leaf

  bool is_leaf() const { return below == 0; }
};

struct Model {
  uint32_t features = 0;
  uint32_t degree = 1;
  std::vector<Node> nodes;  // the root first

  // In plain double arithmetic: terms and their sum from left to right, and the bias last. Fails if
  // the model is malformed or the points do not suit it.
  absl::StatusOr<std::vector<uint32_t>> Predict(const Matrix& points) const;
};

}  // namespace crossjoin::classify
