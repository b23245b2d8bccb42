// Classifiers with the fewest training errors that any model of their kind can have.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/algebra/decimal.h"
#include "kernels/optimize/classify/model.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::classify {

inline constexpr size_t kMaxRows = 1'000'000;
inline constexpr uint32_t kMaxClasses = 1000;
inline constexpr uint32_t kMaxPieces = 8;
inline constexpr uint32_t kMaxDepth = 10;

enum class Kind : uint8_t {
  kLinear,  // two classes, split by one hyperplane
  kMaxout,  // two classes, one of them inside an intersection of half-spaces
  kTree,
};

struct Input {
  DecimalMatrix features;
  std::vector<uint32_t> labels;  // classes, numbered from 0
  Kind kind = Kind::kLinear;
  uint32_t degree = 1;  // hyperplanes are in the space of the terms up to this degree
  uint32_t pieces = 2;  // of a maxout unit

  // Of a tree, which needs at least one of the two limits.
  std::optional<uint32_t> splits{};
  std::optional<uint32_t> depth{};
  bool hyperplane_rules = false;

  // What an error on each row costs, as decimals that are not negative; empty for all ones. They
  // are exact unless their total, in their largest common unit, passes 2^52. Then each is rounded
  // to a multiple of 2^-51 of the total.
  std::vector<std::string> weights{};
};

struct Fit {
  Model model;

  // Of Model::Predict on the features as doubles. It exceeds the incumbent's cost only where the
  // optimum needs a finer distinction than doubles can make.
  uint64_t errors = 0;
};

class Classifier : public Problem {
 public:
  static absl::StatusOr<std::unique_ptr<Classifier>> Create(const Input& input,
                                                            const Resources& resources);

  virtual Fit Describe(const Incumbent& best) const = 0;

  bool Proves(double bound, const Incumbent& best) const override { return bound >= best.cost; }

  // Costs and errors count in units of this much weight.
  double unit() const { return unit_; }

 private:
  double unit_ = 1;
};

}  // namespace crossjoin::classify
