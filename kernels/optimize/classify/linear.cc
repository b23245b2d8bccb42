// One hyperplane. A choice lists the distinct points that it gets wrong; a subtree is a range of
// pencils.
#include <algorithm>
#include <optional>
#include <utility>

#include "kernels/optimize/classify/lightest_tope.h"
#include "kernels/optimize/classify/training_set.h"
#include "kernels/optimize/rank_subtree.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

class Linear final : public Classifier {
 public:
  explicit Linear(TrainingSet set)
      : set_(std::move(set)), tally_(set_), oriented_(tally_.Oriented(set_)) {
    if (oriented_.size() > 0) search_.emplace(oriented_, tally_.weights);
  }

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    CJ_RETURN_IF_ERROR(Check(shard.incumbent));
    ShardResult result{.best = std::min({shard.incumbent, AllOfOneClass(0), AllOfOneClass(1)})};
    if (!search_.has_value()) return result;
    const auto floor = static_cast<double>(tally_.unavoidable);
    CJ_ASSIGN_OR_RETURN(RankRange range, RangeOf(shard.subtree, search_->pencils().count()));
    const uint64_t affordable = 1 + shard.budget / 2 / search_->PencilWork();
    const bool splits = range.size() >= 2 * affordable;
    // Before the root splits, a few pencils give the filter an incumbent to work with.
    if (splits && !shard.subtree.state.empty()) {
      result.open = SplitRange(range, affordable, floor);
      return result;
    }
    Tope best{static_cast<uint64_t>(result.best.cost) - tally_.unavoidable, result.best.choice};
    const LightestTope::Outcome outcome =
        search_->Search(splits ? RankRange{0, 1 + affordable / 8} : range, best, context.stop);
    result.best = {static_cast<double>(best.loss) + floor, std::move(best.negatives)};
    result.work = outcome.planes;
    range.begin += outcome.pencils;
    if (range.size() > 0) result.open.push_back(SubtreeOf(range, floor));
    return result;
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    const std::vector<uint32_t>& wrong = incumbent.choice;
    const bool valid = incumbent == Incumbent{} ||
                       (AscendsBelow(wrong, tally_.rows.size()) && incumbent.cost == CostOf(wrong));
    return valid ? absl::OkStatus() : ForeignShard();
  }

  double TotalWork() const override {
    return search_.has_value() ? oriented_.Corners().count().get_d() : 0;
  }
  Size WorstCase() const override {
    return {TotalWork(), TotalWork() * static_cast<double>(oriented_.size()) * 2e-10};
  }

  Fit Describe(const Incumbent& best) const override {
    std::vector<Demand> demands;
    for (uint32_t point = 0; point < tally_.rows.size(); ++point) {
      if (std::binary_search(best.choice.begin(), best.choice.end(), point)) continue;
      demands.push_back({tally_.rows[point], set_.labels[tally_.rows[point]] == 1});
    }
    Node test = set_.Separate(demands);
    test.below = 1;
    test.above = 2;
    return set_.Score({test, {.label = 0}, {.label = set_.classes - 1}});
  }

 private:
  double CostOf(const std::vector<uint32_t>& wrong) const {
    uint64_t errors = tally_.unavoidable;
    for (const uint32_t point : wrong) errors += tally_.weights[point];
    return static_cast<double>(errors);
  }

  Incumbent AllOfOneClass(uint32_t label) const {
    std::vector<uint32_t> wrong;
    for (uint32_t point = 0; point < tally_.rows.size(); ++point) {
      if (set_.labels[tally_.rows[point]] != label) wrong.push_back(point);
    }
    return {CostOf(wrong), wrong};
  }

  const TrainingSet set_;
  const Tally tally_;
  const geometry::Configuration oriented_;
  std::optional<LightestTope> search_;  // none if every label cancels
};

}  // namespace

std::unique_ptr<Classifier> MakeLinear(TrainingSet set) {
  return std::make_unique<Linear>(std::move(set));
}

}  // namespace crossjoin::classify
