// The best threshold on one feature, for both sides of a rule in one pass over the rows.
#pragma once

#include <array>
#include <cstdint>

#include "absl/container/inlined_vector.h"
#include "absl/types/span.h"
#include "kernels/optimize/classify/training_set.h"

namespace crossjoin::classify {

using ClassWeights = absl::InlinedVector<int64_t, 16>;

struct StumpScan {
  // The most weight that a threshold with a different class on each hand gets right, for each side
  // that is wanted; or else no more than its leaf does. `rows` are in the feature's order.
  std::array<int64_t, 2> MostCorrect(absl::Span<const RankedRow> rows,
                                     std::array<bool, 2> wanted) const;

  // The rank of the first threshold that gets so much right.
  uint32_t Find(absl::Span<const RankedRow> rows, size_t side, int64_t correct) const;

  size_t classes() const { return totals.size() / 2; }

  const uint16_t* kinds;    // of each row: its side times the number of classes, plus its class
  const uint64_t* weights;  // of each row; null if all are 1
  int64_t heaviest;
  ClassWeights totals;  // of each kind
};

}  // namespace crossjoin::classify
