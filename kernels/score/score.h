// Your own formula, scored over the rows of a space and reduced to the best rows, a count or a
// histogram. docs/formulas.md describes the language.
//
//   score::Model model{.constraints = {.columns = {{"gain", gains}, {"risk", risks}}}};
//   score::Query query{.objectives = {{"sum(gain) / sqrt(sum(risk))"}}, .top = 10};
//   auto problem = score::Scoring::Create(std::make_shared<Space>(space), model, query, resources);
//   score::Answer answer = (*problem)->Describe(SolveHere(**problem)->best());
//
// A measure is a homomorphism from rows to a small state (measures/), a formula is arithmetic on
// measures (formula/), and a reduction is a monoid on scores (reductions/). All the measures of a
// query share one walk (walk/), which is the paper's product fusion.
#ifndef CROSSJOIN_KERNELS_SCORE_SCORE_H_
#define CROSSJOIN_KERNELS_SCORE_SCORE_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/algebra/decimal.h"
#include "kernels/generate/constraints.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::score {

inline constexpr uint32_t kMaxBestRows = 100'000;
inline constexpr uint32_t kMaxFront = 20'000;
inline constexpr uint32_t kMaxHistogram = 1'000'000;

struct NamedMatrix {
  std::string name;
  DecimalMatrix values;
  std::vector<std::string> column_labels{};  // or none
  std::vector<std::string> row_labels{};     // or none
};

// What formulas may name, and which rows qualify.
struct Model {
  // A column of the first lists of a product also serves those that repeat them. One with no values
  // only lends its name to error messages.
  Constraints constraints{};
  std::vector<NamedMatrix> matrices{};
  std::vector<std::string> item_names{};  // to find the items among a matrix's labels; or none
  std::vector<std::string> where{};
};

struct Objective {
  std::string formula;
  bool minimize = false;
};

struct Query {
  enum class Reduction : uint8_t { kBest, kPareto, kCount, kHistogram, kItemCounts };
  struct Sample {
    uint64_t rows;
    uint64_t seed;
  };

  Reduction reduction = Reduction::kBest;
  std::vector<Objective> objectives{};  // one for kBest and kHistogram, and several for kPareto

  // Of kBest.
  uint32_t top = 1;
  bool per_size = false;
  std::optional<uint32_t> max_overlap{};  // with each earlier row
  std::optional<uint32_t> max_uses{};     // of an item, over all the rows

  uint32_t bins = 0;                 // of equal width; 0 for a line for each value
  std::vector<std::string> shown{};  // formulas to add to each of the best rows

  // Of the qualifying rows; but a count applies `where` after drawing, and so estimates its share.
  std::optional<Sample> sample{};

  bool prune = true;  // it never changes an answer
};

// Numbers are decimal text, which is empty for no value.
struct Answer {
  struct Row {
    std::vector<std::string> scores;  // of each objective
    std::vector<std::string> shown;
    std::vector<uint64_t> cells;
  };

  std::vector<Row> best;
  BigInt rows;  // that qualify, unless only the best are sought
  std::vector<std::pair<std::string, BigInt>> histogram;  // ascending; a bin goes by its lower edge
  std::string bin_width;
  std::vector<BigInt> item_counts;  // the rows that have each item
};

// The cost of an incumbent is its best score, negated unless that is minimised; or, where rows are
// counted, minus their number.
class Scoring : public Problem {
 public:
  static absl::StatusOr<std::unique_ptr<Scoring>> Create(std::shared_ptr<const RowSource> rows,
                                                         const Model& model, const Query& query,
                                                         const Resources& resources);

  // Until the search is done, this is of the rows that it has passed.
  virtual Answer Describe(const Incumbent& best) const = 0;
};

// The rows that qualify.
absl::StatusOr<std::shared_ptr<const RowSource>> Qualifying(std::shared_ptr<const RowSource> rows,
                                                            const Model& model,
                                                            MemoryLease& memory);

// Gives the values of some formulas for one row of a space. Thread-safe.
using RowScores = std::function<std::vector<std::string>(absl::Span<const uint64_t> cells)>;
absl::StatusOr<RowScores> ScoresOf(const Space& space, const Model& model,
                                   absl::Span<const std::string> formulas, MemoryLease& memory);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_SCORE_H_
