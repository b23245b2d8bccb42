// distinct and most: the number of groups that a row's items fall in, and the size of the largest.

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/score/measures/catalogue.h"

namespace crossjoin::score {
namespace {

class GroupMeasure final : public Measure {
 public:
  GroupMeasure(bool counts_groups, Arguments arguments)
      : counts_groups_(counts_groups),
        groups_(std::move(arguments.groups)),
        stride_(arguments.group_stride) {
    for (const std::vector<uint32_t>& own : groups_) {
      most_for_item_ = std::max<uint32_t>(most_for_item_, own.size());
      for (const uint32_t group : own) count_ = std::max(count_, group + 1);
    }
  }

  Number Exact(Path row) const override {
    std::map<uint32_t, uint32_t> members;
    uint32_t most = 0;
    for (size_t place = 0; place < row.size(); ++place) {
      for (const uint32_t group : GroupsAt(place, row[place])) {
        most = std::max(most, ++members[group]);
      }
    }
    return counts_groups_ ? members.size() : most;
  }

  std::unique_ptr<Tracker> Track(const Slots& slots) const override {
    return std::make_unique<Counts>(*this, slots.size());
  }
  bool Survives(Path /*moved*/) const override { return stride_ == 0; }

 private:
  class Counts final : public RowByRow<Counts> {
   public:
    Counts(const GroupMeasure& measure, uint32_t k)
        : measure_(measure), members_(measure.count_), values_(k + 1) {
      estimate = {1, static_cast<double>(k) * measure.most_for_item_};
      lane_work = 4;
    }

    void Place(Path path) override {
      values_[path.size()] = Finish(path.first(path.size() - 1), path.back());
      placed_.push_back(&measure_.GroupsAt(path.size() - 1, path.back()));
      for (const uint32_t group : *placed_.back()) ++members_[group];
    }

    double Finish(Path start, uint32_t last) {
      for (; placed_.size() > start.size(); placed_.pop_back()) {
        for (const uint32_t group : *placed_.back()) --members_[group];
      }
      uint32_t value = values_[start.size()];
      for (const uint32_t group : measure_.GroupsAt(start.size(), last)) {
        value = measure_.counts_groups_ ? value + (members_[group] == 0 ? 1 : 0)
                                        : std::max(value, members_[group] + 1);
      }
      return value;
    }

    Interval Bound(Path path, uint32_t /*next*/, Sides /*sides*/) override {
      const double value = values_[path.size()];
      const auto left = static_cast<double>(values_.size() - 1 - path.size());
      return {value, measure_.counts_groups_
                         ? std::min<double>(measure_.count_, value + left * measure_.most_for_item_)
                         : value + left};
    }

   private:
    const GroupMeasure& measure_;
    std::vector<uint32_t> members_;  // of each group, among the placed items
    std::vector<const std::vector<uint32_t>*> placed_;
    std::vector<uint32_t> values_;  // of each start of the path
  };

  const std::vector<uint32_t>& GroupsAt(size_t place, uint32_t item) const {
    return groups_[place * stride_ + item];
  }

  const bool counts_groups_;
  const std::vector<std::vector<uint32_t>> groups_;
  const size_t stride_;
  uint32_t count_ = 0;
  uint32_t most_for_item_ = 1;
};

}  // namespace

MadeMeasure MakeDistinct(Arguments arguments) {
  return std::make_unique<GroupMeasure>(true, std::move(arguments));
}
MadeMeasure MakeMost(Arguments arguments) {
  return std::make_unique<GroupMeasure>(false, std::move(arguments));
}

}  // namespace crossjoin::score
