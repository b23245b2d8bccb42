// Ranges for the number of items from sets that may overlap, unlike the groups of a quota. They
// state included items, slots, the quotas of lists, and the overlap with earlier rows.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "absl/types/span.h"
#include "kernels/generate/constraints/constraint.h"

namespace crossjoin {
namespace {

// Immutable.
struct ItemSets {
  std::vector<CountRule> rules;
  std::vector<std::vector<uint32_t>> rules_of;  // each item
  std::vector<uint32_t> required;               // the rules with a lower limit
  bool repeats;
};

class CountConstraint final : public ConstraintOf<CountConstraint> {
 public:
  explicit CountConstraint(ItemSets sets)
      : sets_(std::make_shared<ItemSets>(std::move(sets))), counts_(sets_->rules.size()) {}

  void Place(uint32_t item) override {
    for (const uint32_t rule : sets_->rules_of[item]) {
      over_by_ += counts_[rule]++ >= sets_->rules[rule].most ? 1 : 0;
    }
  }

  void Remove(uint32_t item) override {
    for (const uint32_t rule : sets_->rules_of[item]) {
      over_by_ -= --counts_[rule] >= sets_->rules[rule].most ? 1 : 0;
    }
  }

  bool Possible(absl::Span<const OpenDraw> open) const override {
    return over_by_ == 0 &&
           std::all_of(sets_->required.begin(), sets_->required.end(), [&](uint32_t rule) {
             const uint32_t least = sets_->rules[rule].least;
             return counts_[rule] >= least || MostOf(rule, open) >= least;
           });
  }

  bool Certain(absl::Span<const OpenDraw> open) const override {
    for (uint32_t rule = 0; rule < counts_.size(); ++rule) {
      if (counts_[rule] < sets_->rules[rule].least ||
          MostOf(rule, open) > sets_->rules[rule].most) {
        return false;
      }
    }
    return true;
  }

 private:
  // That a row of the subtree can have.
  uint64_t MostOf(uint32_t rule, absl::Span<const OpenDraw> open) const {
    const std::vector<uint32_t>& items = sets_->rules[rule].items;
    uint64_t most = counts_[rule];
    for (const OpenDraw& draw : open) {
      const auto first = std::lower_bound(items.begin(), items.end(), draw.first);
      const uint64_t supply = std::lower_bound(first, items.end(), draw.first + draw.size) - first;
      most += std::min<uint64_t>(draw.k, sets_->repeats ? supply * draw.k : supply);
    }
    return most;
  }

  std::shared_ptr<const ItemSets> sets_;
  std::vector<uint32_t> counts_;  // of the placed items, for each rule
  uint64_t over_by_ = 0;
};

}  // namespace

std::unique_ptr<Constraint> MakeCountConstraint(const Drawing& drawing,
                                                const std::vector<CountRule>& rules) {
  ItemSets sets{rules, std::vector<std::vector<uint32_t>>(drawing.items()), {}, drawing.repeats()};
  for (uint32_t rule = 0; rule < rules.size(); ++rule) {
    for (const uint32_t item : rules[rule].items) sets.rules_of[item].push_back(rule);
    if (rules[rule].least > 0) sets.required.push_back(rule);
  }
  return std::make_unique<CountConstraint>(std::move(sets));
}

}  // namespace crossjoin
