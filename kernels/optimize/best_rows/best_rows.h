// The M rows of a constrained space with the best sums in one column: best first, ties by rank.
//
// It is branch and bound on the lexicographic recursion, in the (max, +) semiring. Lagrangian
// relaxation moves the constraints into the scores (relaxation.h), the items are sorted by those
// reduced scores, and a subtree's bound is then its placed items plus the next few.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "kernels/algebra/decimal.h"
#include "kernels/generate/constraints.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::best_rows {

inline constexpr uint32_t kMaxTop = 100'000;
inline constexpr uint32_t kMaxTopCells = 1 << 19;  // M times (K + 1)

struct Objective {
  std::string column;
  bool minimize = false;
  uint32_t top = 1;  // M
};

struct ScoredRow {
  Decimal score;
  std::vector<uint64_t> row;
};

// The cost of an incumbent is that of its first row: the score, negated unless it is minimised.
class BestRows : public Problem {
 public:
  // `space` is in lex order, and is combinations, permutations or a product.
  static absl::StatusOr<std::unique_ptr<BestRows>> Create(const Space& space,
                                                          const Constraints& constraints,
                                                          const Objective& objective,
                                                          const Resources& resources);

  virtual std::vector<ScoredRow> Describe(const Incumbent& best) const = 0;
};

}  // namespace crossjoin::best_rows
