// A decision tree as a problem. A choice is its rules in preorder; a subtree is an interval of
// rules for the root.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/optimize/classify/trees/axis_rules.h"
#include "kernels/optimize/classify/trees/hyperplane_rules.h"
#include "kernels/optimize/lazy.h"
#include "kernels/optimize/state_codec.h"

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
    return StateWriter()
        .Put(std::vector{
            StoredInterval{each.chain, each.splits_below, end(each.low), end(each.high)}})
        .Finish();
  }

  static std::optional<Interval> Read(const std::string& state) {
    std::vector<StoredInterval> list;
    if (!StateReader(state).Get(list).complete() || list.size() != 1) return std::nullopt;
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
class TreeProblem final : public Classifier {
 public:
  TreeProblem(TrainingSet set, TreeLimits limits, MemoryLease& memory)
      : set_(std::move(set)), limits_(limits), memory_(memory) {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    CJ_RETURN_IF_ERROR(Check(shard.incumbent));
    ShardResult result{.best = shard.incumbent};
    if (!result.best.exists()) {
      result.best = {static_cast<double>(set_.total_weight - MajorityOf(AllRows()).second),
                     {kLeaf}};
    }
    if (limits_.splits == 0) return result;
    const absl::StatusOr<const Rules*> rules = GetRules(context.stop);
    if (absl::IsCancelled(rules.status())) {
      result.open = {{0, shard.subtree.state}};
      return result;
    }
    if (absl::IsResourceExhausted(rules.status())) {
      result.closed_bound = 0;
      return result;
    }
    CJ_RETURN_IF_ERROR(rules.status());
    const typename Rules::Subset& all = (*rules)->All();
    TreeSearch search(**rules, heaviest_, context.stop);
    Tree best{static_cast<uint64_t>(result.best.cost), result.best.choice};
    std::vector<Interval> open;
    if (shard.subtree.state.empty()) {
      if (Tree greedy = Greedy(**rules, all, limits_); greedy.errors < best.errors) {
        best = std::move(greedy);
      }
      if (limits_.splits > 1) open = search.Intervals(all, limits_);
    } else {
      const auto read =
          set_.weighted() ? StoredInterval<uint64_t>::Read : StoredInterval<uint32_t>::Read;
      const std::optional<Interval> interval = read(shard.subtree.state);
      if (!interval.has_value() || !IsValid(*interval, **rules)) return ForeignShard();
      open = {*interval};
      while (!open.empty() && search.work() < shard.budget && !search.stopped()) {
        search.Bisect(all, limits_, open, best);
      }
    }
    result.best = {static_cast<double>(best.errors), std::move(best.rules)};
    const auto write =
        set_.weighted() ? StoredInterval<uint64_t>::Write : StoredInterval<uint32_t>::Write;
    for (size_t i = open.size(); i-- > 0;) {
      result.open.push_back({static_cast<double>(open[i].Bound(heaviest_)), write(open[i])});
    }
    return result;
  }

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
