#include "kernels/optimize/classify/classify.h"

#include <utility>

#include "kernels/optimize/classify/training_set.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

absl::StatusOr<std::unique_ptr<Classifier>> MakeOfKind(TrainingSet set, const Input& input,
                                                       const Resources& resources) {
  if (input.kind == Kind::kTree) return MakeTree(std::move(set), input, resources);
  if (set.classes > 2) {
    return Invalid("there are ", set.classes,
                   " classes, but only a tree can tell more than two apart");
  }
  if (input.kind == Kind::kMaxout) return MakeMaxout(std::move(set), input.pieces, resources);
  return MakeLinear(std::move(set));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Classifier>> Classifier::Create(const Input& input,
                                                               const Resources& resources) {
  if (input.kind == Kind::kMaxout && (input.pieces < 1 || input.pieces > kMaxPieces)) {
    return Invalid("a maxout unit has from 1 to ", kMaxPieces, " pieces");
  }
  if (input.kind == Kind::kTree) {
    if (!input.splits.has_value() && !input.depth.has_value()) {
      return Invalid("a tree needs a depth or a number of splits");
    }
    if (std::min(input.depth.value_or(~0U), input.splits.value_or(~0U)) > kMaxDepth) {
      return Invalid("a tree may be at most ", kMaxDepth, " deep");
    }
    if (!input.hyperplane_rules && input.degree != 1) {
      return Invalid("a degree goes with hyperplane rules, not axis rules");
    }
  }
  CJ_ASSIGN_OR_RETURN(TrainingSet set, TrainingSet::Create(input, resources.memory));
  const double unit = set.unit;
  std::optional<TrainingSet> steady = set.WithoutNoise();
  CJ_ASSIGN_OR_RETURN(std::unique_ptr<Classifier> classifier,
                      MakeOfKind(std::move(set), input, resources));
  if (steady.has_value()) {
    CJ_ASSIGN_OR_RETURN(std::unique_ptr<Classifier> twin,
                        MakeOfKind(*std::move(steady), input, resources));
    classifier = MakeSteadied(std::move(classifier), std::move(twin));
  }
  classifier->unit_ = unit;
  return classifier;
}

}  // namespace crossjoin::classify
