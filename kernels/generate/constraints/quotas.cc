// A range for the number of items from each group. A subtree has no row if some group is already
// over, or if its open cells are too few, or have too few of a group, to fill those that are short.
#include <algorithm>

#include "kernels/generate/constraints/constraint.h"

namespace crossjoin {
namespace {

// Immutable.
class ItemGroups {
 public:
  ItemGroups(const Drawing& drawing, QuotaRule given)
      : rule(std::move(given)),
        members_(rule.ranges.size()),
        copies_before_(rule.ranges.size(), {0}) {
    for (uint32_t item = 0; item < drawing.items(); ++item) {
      const uint32_t group = rule.group_of[item];
      members_[group].push_back(item);
      copies_before_[group].push_back(copies_before_[group].back() + drawing.copies[item]);
    }
    for (uint32_t group = 0; group < rule.ranges.size(); ++group) {
      const auto [least, most] = rule.ranges[group];
      const uint64_t usable = std::min<uint64_t>(most, copies_before_[group].back());
      if (least > 0) required.push_back(group);
      if (most < drawing.max_k) capped.push_back(group);
      if (least > usable) unmeetable = true;
      most_k += usable;
    }
  }

  uint64_t Supply(uint32_t group, const OpenDraw& draw) const {
    const std::vector<uint32_t>& members = members_[group];
    const auto before = [&](uint64_t item) {
      if (members.empty() || item > members.back()) return copies_before_[group].back();
      return copies_before_[group][std::lower_bound(members.begin(), members.end(), item) -
                                   members.begin()];
    };
    return before(draw.first + draw.size) - before(draw.first);
  }

  const QuotaRule rule;
  std::vector<uint32_t> required;  // the groups with a lower limit
  std::vector<uint32_t> capped;    // and with an upper one
  bool unmeetable = false;
  uint64_t most_k = 0;  // that the upper limits leave room for

 private:
  std::vector<std::vector<uint32_t>> members_;        // ascending
  std::vector<std::vector<uint64_t>> copies_before_;  // each member
};

class QuotaConstraint final : public ConstraintOf<QuotaConstraint> {
 public:
  QuotaConstraint(const Drawing& drawing, const QuotaRule& rule)
      : groups_(std::make_shared<ItemGroups>(drawing, rule)),
        group_of_(groups_->rule.group_of),
        ranges_(groups_->rule.ranges),
        draws_hold_placed_(drawing.draws_hold_placed),
        counts_(rule.ranges.size()) {
    for (const QuotaRule::Range& range : ranges_) short_by_ += range.least;
  }

  void Place(uint32_t item) override {
    const uint32_t group = group_of_[item];
    short_by_ -= counts_[group] < ranges_[group].least ? 1 : 0;
    over_by_ += counts_[group]++ >= ranges_[group].most ? 1 : 0;
    ++placed_;
  }

  void Remove(uint32_t item) override {
    const uint32_t group = group_of_[item];
    over_by_ -= --counts_[group] >= ranges_[group].most ? 1 : 0;
    short_by_ += counts_[group] < ranges_[group].least ? 1 : 0;
    --placed_;
  }

  bool Possible(absl::Span<const OpenDraw> open) const override {
    uint64_t cells = 0;
    for (const OpenDraw& draw : open) cells += draw.k;
    if (over_by_ > 0 || short_by_ > cells) return false;
    if (open.empty()) return true;
    if (groups_->unmeetable || placed_ + cells > groups_->most_k) return false;
    return short_by_ == 0 ||
           std::all_of(groups_->required.begin(), groups_->required.end(), [&](uint32_t group) {
             return counts_[group] >= ranges_[group].least ||
                    MostOf(group, open) >= ranges_[group].least;
           });
  }

  bool Certain(absl::Span<const OpenDraw> open) const override {
    return short_by_ == 0 &&
           std::all_of(groups_->capped.begin(), groups_->capped.end(),
                       [&](uint32_t group) { return MostOf(group, open) <= ranges_[group].most; });
  }

 private:
  // That a row of the subtree can have.
  uint64_t MostOf(uint32_t group, absl::Span<const OpenDraw> open) const {
    uint64_t most = counts_[group];
    for (const OpenDraw& draw : open) {
      most += std::min<uint64_t>(
          draw.k, groups_->Supply(group, draw) - (draws_hold_placed_ ? counts_[group] : 0));
    }
    return most;
  }

  std::shared_ptr<const ItemGroups> groups_;
  absl::Span<const uint32_t> group_of_;
  absl::Span<const QuotaRule::Range> ranges_;
  bool draws_hold_placed_;
  std::vector<uint32_t> counts_;  // of the placed items in each group
  uint32_t placed_ = 0;
  uint32_t over_by_ = 0;  // items, over all the groups
  uint64_t short_by_ = 0;
};

}  // namespace

std::unique_ptr<Constraint> MakeQuotaConstraint(const Drawing& drawing, const QuotaRule& rule) {
  return std::make_unique<QuotaConstraint>(drawing, rule);
}

}  // namespace crossjoin
