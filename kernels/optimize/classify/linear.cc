// The best hyperplane. A choice lists the points that it gets wrong. The search has four steps:
//
//   the root      a local fit, which finds a separator if there is one
//   "bound"       a lower bound from inseparable subsets, and then a shortlist of points
//   "fit SEED"    more local fits, if the last step will be long
//   "FIRST END"   a range of pencils; after a "|", the shortlist that they are drawn from
#include <algorithm>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "kernels/algebra/counting.h"
#include "kernels/optimize/classify/planes/direction_boxes.h"
#include "kernels/optimize/classify/planes/inseparable.h"
#include "kernels/optimize/classify/two_classes.h"
#include "kernels/optimize/rank_subtree.h"
#include "kernels/optimize/state_codec.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

constexpr double kLaterFitWork = 1e9;
constexpr uint32_t kLaterFits = 8;
constexpr double kBoundWork = 2e9;
constexpr double kBoxWork = 8e9;
constexpr size_t kMostBoxedRank = 6;

class Linear final : public Classifier {
 public:
  explicit Linear(TrainingSet set) : data_(std::move(set)) {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    CJ_RETURN_IF_ERROR(Check(shard.incumbent));
    ShardResult result{.best = std::min({shard.incumbent, AllOfOneClass(0), AllOfOneClass(1)})};
    const double bound = std::max(data_.floor(), shard.subtree.bound);
    if (result.best.cost <= bound) return result;
    Tope best{static_cast<uint64_t>(result.best.cost - data_.floor()), result.best.choice};
    absl::string_view state = shard.subtree.state;
    if (uint32_t seed = 0;
        state.empty() || (absl::ConsumePrefix(&state, "fit ") && absl::SimpleAtoi(state, &seed))) {
      const FitEffort effort{data_.Affordable(seed == 0 ? kFirstFitWork : kLaterFitWork), seed};
      Tope fitted = FitLocally(*data_.whitened, tally_.weights, effort, context.stop);
      if (fitted.loss < best.loss) best = std::move(fitted);
      if (seed == 0) result.open = {{bound, context.stop() ? "" : "bound"}};
    } else if (state == "bound") {
      Bound(best, result, context.stop);
    } else {
      CJ_RETURN_IF_ERROR(SearchPencils(shard, bound, best, result, context.stop));
    }
    result.best = {static_cast<double>(best.loss) + data_.floor(), std::move(best.negatives)};
    return result;
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    const std::vector<uint32_t>& wrong = incumbent.choice;
    const bool valid = incumbent == Incumbent{} ||
                       (AscendsBelow(wrong, tally_.rows.size()) && incumbent.cost == CostOf(wrong));
    return valid ? absl::OkStatus() : ForeignShard();
  }

  double TotalWork() const override {
    return data_.search.has_value() ? data_.oriented->Corners().count().get_d() : 0;
  }
  Size WorstCase() const override {
    return {TotalWork(),
            data_.search.has_value() ? data_.search->Work(tally_.rows.size()) * 1e-9 : 0};
  }

  uint64_t SubtreeBytes() const override { return sizeof(uint32_t) * tally_.rows.size(); }

  Fit Describe(const Incumbent& best) const override {
    std::vector<Demand> demands;
    for (uint32_t point = 0; point < tally_.rows.size(); ++point) {
      if (!std::binary_search(best.choice.begin(), best.choice.end(), point)) {
        demands.push_back(tally_.DemandOf(data_.set, point));
      }
    }
    Node test = data_.set.Separate(demands);
    test.below = 1;
    test.above = 2;
    return data_.set.Score({test, {.label = 0}, {.label = data_.set.classes - 1}});
  }

 private:
  void Bound(Tope& best, ShardResult& result, const StopCheck& stop) const {
    const Whitened& points = *data_.whitened;
    const bool boxed = data_.search.has_value() && data_.oriented->rank() == points.rank() &&
                       points.rank() >= 3 && points.rank() <= kMostBoxedRank;
    Shortlist shortlist;
    // In very few dimensions, boxes give a better bound sooner.
    const uint64_t packed =
        boxed && points.rank() <= 4
            ? 0
            : PackInseparable(data_.set, tally_, points, best, data_.Affordable(kBoundWork), stop);
    if (boxed && packed < best.loss) {
      shortlist =
          NarrowDirections(points, *data_.search, best, static_cast<uint64_t>(kBoxWork), stop);
    }
    const double bound = data_.floor() + static_cast<double>(std::max(packed, shortlist.bound));
    if (stop()) {
      result.open = {{bound, "bound"}};
      return;
    }
    const size_t listed = boxed ? shortlist.vectors.size() : points.size();
    const bool is_long =
        !data_.search.has_value() || data_.search->Work(listed) > 4 * kLaterFits * kLaterFitWork;
    for (uint32_t seed = 1; is_long && seed <= kLaterFits; ++seed) {
      result.open.push_back({bound, absl::StrCat("fit ", seed)});
    }
    if (!data_.search.has_value()) {
      result.closed_bound = bound;
    } else if (const BigInt pencils = data_.search->PencilsAmong(listed); pencils > 0) {
      result.open.push_back(SubtreeOf({0, pencils}, bound));
      if (listed < points.size()) {
        absl::StrAppend(&result.open.back().state, "|",
                        StateWriter().Put(shortlist.vectors).Finish());
      }
      result.work = TotalWork() - Binomial(listed, data_.oriented->rank() - 1).get_d();
    }
  }

  absl::Status SearchPencils(const Shard& shard, double bound, Tope& best, ShardResult& result,
                             const StopCheck& stop) const {
    const std::pair<std::string, std::string> parts =
        absl::StrSplit(shard.subtree.state, absl::MaxSplits('|', 1));
    const auto& [ranks, listed] = parts;
    std::vector<uint32_t> shortlist;
    if (!data_.search.has_value() ||
        !(listed.empty() || StateReader(listed).Get(shortlist).complete()) ||
        !AscendsBelow(shortlist, tally_.rows.size())) {
      return ForeignShard();
    }
    const LightestTope& search = *data_.search;
    CJ_ASSIGN_OR_RETURN(
        RankRange range,
        RangeOf({bound, ranks},
                search.PencilsAmong(listed.empty() ? tally_.rows.size() : shortlist.size())));
    result.open = SplitRange(range, 1 + shard.budget / 2 / search.PencilWork(), bound);
    if (result.open.empty()) {
      const LightestTope::Outcome outcome = search.Search(range, best, stop, shortlist);
      result.work = outcome.planes;
      range.begin += outcome.pencils;
      if (range.size() > 0) result.open.push_back(SubtreeOf(range, bound));
    }
    for (Subtree& subtree : result.open) {
      absl::StrAppend(&subtree.state, listed.empty() ? "" : "|", listed);
    }
    return absl::OkStatus();
  }

  double CostOf(const std::vector<uint32_t>& wrong) const {
    uint64_t errors = tally_.unavoidable;
    for (const uint32_t point : wrong) errors += tally_.weights[point];
    return static_cast<double>(errors);
  }

  Incumbent AllOfOneClass(uint32_t label) const {
    std::vector<uint32_t> wrong;
    for (uint32_t point = 0; point < tally_.rows.size(); ++point) {
      if (data_.set.labels[tally_.rows[point]] != label) wrong.push_back(point);
    }
    return {CostOf(wrong), wrong};
  }

  const TwoClasses data_;
  const Tally& tally_ = data_.tally;
};

}  // namespace

std::unique_ptr<Classifier> MakeLinear(TrainingSet set) {
  return std::make_unique<Linear>(std::move(set));
}

}  // namespace crossjoin::classify
