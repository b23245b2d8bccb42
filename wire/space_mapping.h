// From the message that names a space to the kernels' own description of it.
#pragma once

#include "absl/status/statusor.h"
#include "crossjoin/v1/space.pb.h"
#include "kernels/algebra/decimal.h"
#include "kernels/generate/constraints.h"
#include "kernels/generate/space.h"
#include "kernels/memory_budget.h"
#include "kernels/score/score.h"

namespace crossjoin {

// A server of 0.2.0 would skip formulas, included items, slots and lists, and so give wrong rows.
// Clients add a column of this name, with no values, which that server refuses and later ones skip.
inline constexpr char kVersionFence[] = "(this request needs a newer server)";

// Both give the space before any filter.
absl::StatusOr<SpaceSpec> ReadSpace(const v1::Space& message);
absl::StatusOr<Space> MakeSpace(const v1::Space& message, MemoryLease& memory);

absl::StatusOr<Constraints> ReadConstraints(const v1::Constrained& message);

absl::StatusOr<score::Model> ReadFormulaModel(const v1::Constrained& message);

// Those of a space that is no cross-join, whichever message states them; or none.
absl::StatusOr<std::optional<score::Model>> ConstraintsOf(const v1::Space& message);

inline DecimalMatrix ReadDecimals(const v1::DecimalMatrix& message) {
  return {message.columns(),
          {message.values().begin(), message.values().end()},
          {message.doubles().begin(), message.doubles().end()}};
}

inline void WriteDecimals(const DecimalMatrix& matrix, v1::DecimalMatrix& message) {
  message.set_columns(matrix.columns);
  message.mutable_values()->Assign(matrix.values.begin(), matrix.values.end());
  message.mutable_doubles()->Assign(matrix.doubles.begin(), matrix.doubles.end());
}

}  // namespace crossjoin
