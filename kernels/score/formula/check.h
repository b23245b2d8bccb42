// Checks formulas against a model: their names, their types and the shapes of their matrices.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_CHECK_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_CHECK_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/score/formula/program.h"
#include "kernels/score/measures/measure.h"

namespace crossjoin::score {

// One program for them all, in which equal measures are one input. Immutable and thread-safe.
struct Formulas {
  static constexpr uint32_t kSize = 0;  // the input that is a row's size

  // A condition is a formula whose value is taken as a truth.
  static absl::StatusOr<Formulas> Check(absl::Span<const std::string> values,
                                        absl::Span<const std::string> conditions,
                                        const Model& model, const Items& items,
                                        MemoryLease& memory);

  // The exact value of each root, for one row.
  std::vector<Number> Evaluate(absl::Span<const Ref> roots, Path row) const;

  std::vector<const Measure*> MeasuresOf(absl::Span<const Ref> roots) const;

  Program program;
  std::vector<std::unique_ptr<const Measure>> measures;  // of each input; null for kSize
  std::vector<Ref> values;
  std::vector<Ref> conditions;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_CHECK_H_
