// The best hyperplane. A choice lists the points that it gets wrong. The root is a local fit, which
// finds a separator if there is one.
#include <algorithm>
#include <utility>
#include <variant>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "kernels/algebra/counting.h"
#include "kernels/optimize/classify/planes/direction_boxes.h"
#include "kernels/optimize/classify/planes/inseparable.h"
#include "kernels/optimize/classify/two_classes.h"
#include "kernels/optimize/steps.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

constexpr double kLaterFitWork = 1e9;
constexpr uint32_t kLaterFits = 8;
constexpr double kBoundWork = 2e9;
constexpr double kBoxWork = 8e9;
constexpr size_t kMostBoxedRank = 6;

// Takes a lower bound from inseparable subsets, and then makes a shortlist of points.
struct Bounding {};
// One more local fit, for a search that will be long.
struct Refit {
  uint32_t seed;
};
struct Pencils {
  RankRange ranks;
  std::vector<uint32_t> shortlist;  // that they are drawn from; empty for all the points
};
using LinearNode = std::variant<Bounding, Refit, Pencils>;

class Linear final : public Stepwise<LinearNode, Classifier> {
 public:
  explicit Linear(TrainingSet set) : data_(std::move(set)) {}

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
  bool Settle(Step& step) const override {
    step.best = std::min({step.best, AllOfOneClass(0), AllOfOneClass(1)});
    return step.best.cost <= BoundOf(step);
  }

  absl::Status Root(Step& step) const override {
    CJ_RETURN_IF_ERROR(Expand(Refit{0}, step));
    step.stop() ? step.Repeat(BoundOf(step)) : step.Open(BoundOf(step), Bounding{});
    return absl::OkStatus();
  }

  absl::Status Expand(LinearNode node, Step& step) const override {
    Tope best{static_cast<uint64_t>(step.best.cost - data_.floor()), step.best.choice};
    std::visit([&](const auto& each) { Improve(each, best, step); }, node);
    step.best = {static_cast<double>(best.loss) + data_.floor(), std::move(best.negatives)};
    return absl::OkStatus();
  }

  void Improve(Refit fit, Tope& best, Step& step) const {
    const FitEffort effort{data_.Affordable(fit.seed == 0 ? kFirstFitWork : kLaterFitWork),
                           fit.seed};
    Tope fitted = FitLocally(*data_.whitened, tally_.weights, effort, step.stop);
    if (fitted.loss < best.loss) best = std::move(fitted);
  }

  void Improve(Bounding /*node*/, Tope& best, Step& step) const {
    const StopCheck& stop = step.stop;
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
    if (stop()) return step.Repeat(bound);
    const size_t listed = boxed ? shortlist.vectors.size() : points.size();
    const bool is_long =
        !data_.search.has_value() || data_.search->Work(listed) > 4 * kLaterFits * kLaterFitWork;
    for (uint32_t seed = 1; is_long && seed <= kLaterFits; ++seed) {
      step.Open(bound, Refit{seed});
    }
    if (!data_.search.has_value()) {
      step.closed_bound = bound;
    } else if (const BigInt pencils = data_.search->PencilsAmong(listed); pencils > 0) {
      if (listed == points.size()) shortlist.vectors.clear();
      step.Open(bound, Pencils{{0, pencils}, shortlist.vectors});
      step.work = TotalWork() - Binomial(listed, data_.oriented->rank() - 1).get_d();
    }
  }

  void Improve(const Pencils& pencils, Tope& best, Step& step) const {
    const auto search = [&](const RankRange& range) -> BigInt {
      const auto outcome = data_.search->Search(range, best, step.stop, pencils.shortlist);
      step.work = outcome.planes;
      return outcome.pencils;
    };
    const uint64_t affordable = 1 + step.budget / 2 / data_.search->PencilWork();
    for (const RankRange& rest : pencils.ranks.Advance(affordable, search)) {
      step.Open(BoundOf(step), Pencils{rest, pencils.shortlist});
    }
  }

  // "bound", "fit SEED", or the ranks and then perhaps "|" and the shortlist.
  std::string Pack(const LinearNode& node) const override {
    if (const auto* fit = std::get_if<Refit>(&node)) return absl::StrCat("fit ", fit->seed);
    const auto* pencils = std::get_if<Pencils>(&node);
    if (pencils == nullptr) return "bound";
    return pencils->ranks.ToString() +
           (pencils->shortlist.empty() ? "" : "|" + PackFields(pencils->shortlist));
  }

  std::optional<LinearNode> Unpack(absl::string_view bytes) const override {
    if (bytes == "bound") return Bounding{};
    if (uint32_t seed = 0; absl::ConsumePrefix(&bytes, "fit ") && absl::SimpleAtoi(bytes, &seed)) {
      return Refit{seed};
    }
    const std::pair<absl::string_view, absl::string_view> parts =
        absl::StrSplit(bytes, absl::MaxSplits('|', 1));
    std::vector<uint32_t> shortlist;
    if (!data_.search.has_value() ||
        !(parts.second.empty() || UnpackFields(parts.second, shortlist)) ||
        !AscendsBelow(shortlist, tally_.rows.size())) {
      return std::nullopt;
    }
    const std::optional<RankRange> ranks = RankRange::Parse(
        parts.first,
        data_.search->PencilsAmong(shortlist.empty() ? tally_.rows.size() : shortlist.size()));
    if (!ranks.has_value()) return std::nullopt;
    return Pencils{*ranks, std::move(shortlist)};
  }

  double BoundOf(const Step& step) const { return std::max(data_.floor(), step.bound); }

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
