// What a linear model and a maxout unit both search. Immutable and thread-safe.
#pragma once

#include <optional>
#include <utility>

#include "kernels/optimize/classify/planes/local_fit.h"
#include "kernels/optimize/classify/training_set.h"

namespace crossjoin::classify {

// The most work on the first local fit, in the unit of a shard's budget.
inline constexpr double kFirstFitWork = 3e8;

struct TwoClasses {
  explicit TwoClasses(TrainingSet rows) : set(std::move(rows)), tally(set) {
    if (tally.rows.empty()) return;
    whitened.emplace(set, tally.Demands(set));
    // Elimination on many terms is slow, and the search takes only a few.
    if (!set.is_narrow()) return;
    oriented.emplace(set.Oriented(tally.Demands(set)));
    search.emplace(*oriented, tally.weights);
  }
  TwoClasses(const TwoClasses&) = delete;
  TwoClasses& operator=(const TwoClasses&) = delete;

  double floor() const { return static_cast<double>(tally.unavoidable); }

  // For a step that prepares the exact search: no more than `most`, or a small share of that
  // search.
  uint64_t Affordable(double most) const {
    return static_cast<uint64_t>(
        search.has_value() ? std::min(most, search->Work(tally.rows.size()) / 16) : most);
  }

  const TrainingSet set;
  const Tally tally;
  std::optional<Whitened> whitened;                 // none if every label cancels
  std::optional<geometry::Configuration> oriented;  // nor if there are too many terms
  std::optional<LightestTope> search;
};

}  // namespace crossjoin::classify
