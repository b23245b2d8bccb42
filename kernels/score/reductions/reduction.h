// A reduction is a monoid on scored rows. Each shard fills one from its batches, and the search
// merges them, in any grouping. So the answer does not depend on the split.
#ifndef CROSSJOIN_KERNELS_SCORE_REDUCTIONS_REDUCTION_H_
#define CROSSJOIN_KERNELS_SCORE_REDUCTIONS_REDUCTION_H_

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/score/walk/scorer.h"

namespace crossjoin::score {

// The value of any reduction, as plain data.
struct Findings {
  std::string Pack() const;
  static std::optional<Findings> Unpack(absl::string_view bytes);

  std::vector<Leader> leaders{};
  std::map<Rational, BigInt> counts{};
  BigInt rows{};  // that qualified
};

// Not thread-safe.
class Reduction {
 public:
  virtual ~Reduction() = default;

  // Takes in the scorer's batch, of which it first keeps the rows that qualify.
  virtual void Add(Scorer& scorer) = 0;

  // Takes in so many rows that qualify, if it can without seeing them.
  virtual bool AddUnseen(const BigInt& /*rows*/) { return false; }

  virtual void Merge(Findings findings) = 0;
  virtual Findings Finish() = 0;

  // What a new shard should know of all that has been found, and how it takes that in.
  virtual Findings Hint(const Findings& /*all*/) const { return {}; }
  virtual void Heed(Findings /*hint*/) {}

  // Whether it seeks the greatest scores; and if so, whether it wants the subtree that the scorer
  // has just bounded.
  virtual bool Seeks() const { return false; }
  virtual bool Wants(Scorer& /*scorer*/) { return true; }

  // Whether, of rows with equal scores, it keeps only the first in rank.
  virtual bool KeepsOneOfEquals() const { return false; }

  // Fails once it has outgrown its limit.
  virtual absl::Status status() const { return absl::OkStatus(); }
};

using ReductionMaker = std::function<std::unique_ptr<Reduction>()>;

std::unique_ptr<Reduction> MakeBest(uint32_t top, std::set<std::vector<uint32_t>> except = {});
std::unique_ptr<Reduction> MakePareto();
std::unique_ptr<Reduction> MakeCount();
std::unique_ptr<Reduction> MakeItemCounts(uint32_t items);
std::unique_ptr<Reduction> MakeHistogram();

// Bin i holds the scores from least + i * width up to the next; the last also holds its upper edge.
std::unique_ptr<Reduction> MakeBins(Rational least, Rational width, uint32_t bins);

// A reduction that counts rows, in all and under some keys.
class Counting : public Reduction {
 public:
  void Merge(Findings findings) override;
  Findings Finish() override { return std::move(found_); }

 protected:
  // Keeps the batch's rows that qualify, and counts them.
  Mask CountRows(Scorer& scorer);

  Findings found_;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_REDUCTIONS_REDUCTION_H_
