// A decision tree as a problem. A choice is its rules in preorder; a subtree is an interval of
// rules for the root.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/optimize/classify/trees/axis_rules.h"
#include "kernels/optimize/classify/trees/hyperplane_rules.h"
#include "kernels/optimize/lazy.h"
#include "kernels/optimize/steps.h"

namespace crossjoin::classify {
namespace {

// A subtree's state is a list of one of these. Its errors take 32 bits unless the rows have
// weights.
template <typename Errors>
struct StoredInterval {
  static std::string Write(const Interval& each) {
    const auto end = [](const Interval::End& own) {
      return std::array{static_cast<Errors>(own.cut), static_cast<Errors>(own.below),
                        static_cast<Errors>(own.above)};
    };
    return PackFields(
        std::vector{StoredInterval{each.chain, each.splits_below, end(each.low), end(each.high)}});
  }

  static std::optional<Interval> Read(absl::string_view state) {
    std::vector<StoredInterval> list;
    if (!UnpackFields(state, list) || list.size() != 1) return std::nullopt;
    const auto end = [](const std::array<Errors, 3>& own) {
      return Interval::End{static_cast<uint32_t>(own[0]), own[1], own[2]};
    };
    return Interval{list[0].chain, list[0].splits_below, end(list[0].low), end(list[0].high)};
  }

  uint32_t chain;
  uint32_t splits_below;
  std::array<Errors, 3> low;
  std::array<Errors, 3> high;
};

template <typename Rules>
class TreeProblem final : public Stepwise<Interval, Classifier> {
 public:
  TreeProblem(TrainingSet set, TreeLimits limits, MemoryLease& memory)
      : set_(std::move(set)), limits_(limits), memory_(memory) {}

  absl::Status Check(const Incumbent& incumbent) const override {
    if (incumbent == Incumbent{}) return absl::OkStatus();
    const std::vector<uint32_t>& rules = incumbent.choice;
    size_t missing = 1;
    for (size_t at = 0; at < rules.size(); ++at) {
      if (missing == 0) return ForeignShard();
      missing = rules[at] == kLeaf ? missing - 1 : missing + 1;
    }
    const bool valid = missing == 0 && rules.size() <= 2 * limits_.splits + 1 &&
                       incumbent.cost >= 0 &&
                       incumbent.cost <= static_cast<double>(set_.total_weight);
    return valid ? absl::OkStatus() : ForeignShard();
  }

  // Of two trees that are equally good, the smaller.
  bool Prefers(const Incumbent& a, const Incumbent& b) const override {
    return std::tuple(a.cost, a.choice.size(), a.choice) <
           std::tuple(b.cost, b.choice.size(), b.choice);
  }

  Size WorstCase() const override {
    const double paths = std::min(1e300, std::pow(Rules::CountRules(set_), limits_.depth));
    return {paths,
            paths * (Rules::kNested ? 1e-9 : 1e-9 * static_cast<double>(WordsFor(set_.rows())))};
  }

  Fit Describe(const Incumbent& best) const override {
    std::vector<Node> nodes;
    const uint32_t* next = best.choice.data();
    Grow(best.choice.size() == 1 ? nullptr : GetRules(NeverStop).value_or(nullptr), next, AllRows(),
         nodes);
    return set_.Score(std::move(nodes));
  }

 private:
  // Without its rules, a step is put off; or, if they do not fit, given up.
  bool Settle(Step& step) const override {
    if (!step.best.exists()) {
      step.best = {static_cast<double>(set_.total_weight - MajorityOf(AllRows()).second), {kLeaf}};
    }
    if (limits_.splits == 0) return true;
    const absl::Status status = GetRules(step.stop).status();
    if (absl::IsCancelled(status)) step.Repeat(0);
    if (absl::IsResourceExhausted(status)) step.closed_bound = 0;
    return absl::IsCancelled(status) || absl::IsResourceExhausted(status);
  }

  absl::Status Root(Step& step) const override {
    CJ_ASSIGN_OR_RETURN(const Rules* rules, GetRules(step.stop));
    Keep(Greedy(*rules, rules->All(), limits_), step);
    if (limits_.splits > 1) {
      Open(TreeSearch(*rules, heaviest_, step.stop).Intervals(rules->All(), limits_), step);
    }
    return absl::OkStatus();
  }

  absl::Status Expand(Interval interval, Step& step) const override {
    CJ_ASSIGN_OR_RETURN(const Rules* rules, GetRules(step.stop));
    if (!IsValid(interval, *rules)) return ForeignShard();
    TreeSearch search(*rules, heaviest_, step.stop);
    Tree best{static_cast<uint64_t>(step.best.cost), step.best.choice};
    std::vector<Interval> stack = {interval};
    while (!stack.empty() && search.work() < step.budget && !search.stopped()) {
      search.Bisect(rules->All(), limits_, stack, best);
    }
    step.best = {static_cast<double>(best.errors), std::move(best.rules)};
    Open(stack, step);
    return absl::OkStatus();
  }

  static void Keep(Tree tree, Step& step) {
    const auto errors = static_cast<double>(tree.errors);
    if (errors < step.best.cost) step.best = {errors, std::move(tree.rules)};
  }

  void Open(const std::vector<Interval>& stack, Step& step) const {
    for (size_t i = stack.size(); i-- > 0;) {
      step.Open(static_cast<double>(stack[i].Bound(heaviest_)), stack[i]);
    }
  }

  std::string Pack(const Interval& interval) const override {
    return (set_.weighted() ? StoredInterval<uint64_t>::Write
                            : StoredInterval<uint32_t>::Write)(interval);
  }
  std::optional<Interval> Unpack(absl::string_view bytes) const override {
    return (set_.weighted() ? StoredInterval<uint64_t>::Read
                            : StoredInterval<uint32_t>::Read)(bytes);
  }

  absl::StatusOr<const Rules*> GetRules(const StopCheck& stop) const {
    return rules_.Get([&] { return Rules::Create(set_, memory_, stop); });
  }

  bool IsValid(const Interval& interval, const Rules& rules) const {
    return limits_.splits > 1 && interval.chain < rules.chains() &&
           interval.splits_below < limits_.splits && interval.low.cut <= interval.high.cut &&
           interval.high.cut <= rules.Length(rules.All());
  }

  // The best stump, and so on within its sides: a first incumbent.
  static Tree Greedy(const Rules& rules, const typename Rules::Subset& subset, TreeLimits limits) {
    Tree tree = limits.splits == 0 ? rules.Leaf(subset) : rules.Stump(subset);
    if (limits.splits <= 1 || tree.rules.size() == 1) return tree;
    const std::array sides = rules.Split(subset, tree.rules[0]);
    const std::array side_limits = limits.Sides((limits.splits - 1) / 2);
    tree = {0, {tree.rules[0]}};
    for (size_t side = 0; side < 2; ++side) {
      const Tree part = Greedy(rules, sides[side], side_limits[side]);
      tree.errors += part.errors;
      tree.rules.insert(tree.rules.end(), part.rules.begin(), part.rules.end());
    }
    return tree;
  }

  std::vector<uint32_t> AllRows() const {
    std::vector<uint32_t> rows(set_.rows());
    std::iota(rows.begin(), rows.end(), 0);
    return rows;
  }

  // The label with the most weight, and that weight.
  std::pair<uint32_t, uint64_t> MajorityOf(const std::vector<uint32_t>& rows) const {
    std::vector<uint64_t> counts(set_.classes);
    for (const uint32_t row : rows) counts[set_.labels[row]] += set_.weights[row];
    const auto most = std::max_element(counts.begin(), counts.end());
    return {most - counts.begin(), *most};
  }

  // Appends the nodes for the rules at `next`, leaving out any test that decides nothing.
  void Grow(const Rules* rules, const uint32_t*& next, const std::vector<uint32_t>& rows,
            std::vector<Node>& nodes) const {
    const uint32_t rule = *next++;
    const size_t at = nodes.size();
    nodes.push_back({.label = MajorityOf(rows).first});
    if (rule == kLeaf) return;
    std::vector<Demand> demands;
    std::vector<uint32_t> sides[2];
    for (const uint32_t row : rows) {
      demands.push_back(
          {row, rules != nullptr && rule < rules->size() && rules->IsAbove(rule, row)});
      sides[demands.back().above ? 1 : 0].push_back(row);
    }
    if (sides[0].empty() || sides[1].empty()) {
      nodes.pop_back();
      std::vector<Node> unreached;
      const size_t reached = sides[0].empty() ? 1 : 0;
      for (size_t side = 0; side < 2; ++side) {
        Grow(rules, next, sides[side], side == reached ? nodes : unreached);
      }
      return;
    }
    Grow(rules, next, sides[0], nodes);
    const size_t above = nodes.size();
    Grow(rules, next, sides[1], nodes);
    if (nodes.size() == at + 3 && nodes[at + 1].label == nodes[above].label) {
      return nodes.resize(at + 1);
    }
    nodes[at] = rules->Test(rule, demands);
    nodes[at].below = at + 1;
    nodes[at].above = above;
  }

  const TrainingSet set_;
  const uint64_t heaviest_ = *std::max_element(set_.weights.begin(), set_.weights.end());
  const TreeLimits limits_;
  MemoryLease& memory_;
  Lazy<Rules> rules_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Classifier>> MakeTree(TrainingSet set, const Input& input,
                                                     const Resources& resources) {
  const TreeLimits limits =
      TreeLimits::Tight(input.depth.value_or(~0U), input.splits.value_or(~0U));
  if (input.hyperplane_rules) {
    return std::make_unique<TreeProblem<HyperplaneRules>>(std::move(set), limits, resources.memory);
  }
  const uint64_t subset_bytes = set.approximate.values.size() * sizeof(RankedRow);
  CJ_RETURN_IF_ERROR(resources.memory.Require(
      "the sorted rows", subset_bytes * (3 + resources.threads * limits.depth)));
  return std::make_unique<TreeProblem<AxisRules>>(std::move(set), limits, resources.memory);
}

}  // namespace crossjoin::classify
