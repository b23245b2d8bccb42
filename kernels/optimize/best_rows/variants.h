// The ways to search one problem. The first takes the items by their reduced scores. If that does
// not end soon, it starts again in others, which together have all the rows:
//
//   - Where the scores run parallel to a limit, in one with the table of knapsack_bound.h.
//   - Where the relaxation mixes items of which a row has at most one, as it mixes quarterbacks who
//     each need their own receivers, in one for each of those and one for none. Each has
//     multipliers of its own.
//
// Thread-safe.
#ifndef CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_VARIANTS_H_
#define CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_VARIANTS_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/optimize/best_rows/best_sets.h"
#include "kernels/optimize/best_rows/descent.h"
#include "kernels/optimize/lazy.h"

namespace crossjoin::best_rows {

class Variants {
 public:
  // `problem` outlives it.
  static absl::StatusOr<std::unique_ptr<Variants>> Of(const SetProblem& problem,
                                                      MemoryLease& memory);

  uint32_t size() const { return 1 + later_.size(); }
  const SearchSpace& first() const { return first_; }

  // A later one is built when it is first needed.
  absl::StatusOr<const SearchSpace*> Get(uint32_t variant) const;

 private:
  Variants(const SetProblem& problem, SearchSpace first)
      : problem_(problem), first_(std::move(first)) {}

  absl::StatusOr<SearchSpace> Tabulated(MemoryLease& memory) const;
  absl::StatusOr<SearchSpace> WithOnly(size_t chosen, MemoryLease& memory) const;

  const SetProblem& problem_;
  const SearchSpace first_;
  std::optional<size_t> parallel_;  // the sum
  bool upper_ = false;              // which of its limits binds
  std::vector<uint32_t> rivals_;    // of which a row has at most one
  std::deque<Lazy<SearchSpace>> later_;
};

}  // namespace crossjoin::best_rows

#endif  // CROSSJOIN_KERNELS_OPTIMIZE_BEST_ROWS_VARIANTS_H_
