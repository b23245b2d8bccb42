#include "kernels/score/walk/slots.h"

#include <numeric>
#include <utility>

namespace crossjoin::score {
namespace {

std::vector<uint32_t> NaturalOrder(const Items& items) {
  std::vector<uint32_t> order(items.count);
  std::iota(order.begin(), order.end(), 0);
  return order;
}

}  // namespace

bool Slots::Describes(const Space& space) {
  const std::vector<SpaceSpec> factors = FactorsOf(space.spec());
  return std::all_of(factors.begin(), factors.end(), [](const SpaceSpec& spec) {
    return spec.family <= Family::kDerangements && spec.copies.empty() &&
           spec.nesting.sizes.empty();
  });
}

Slots Slots::Loosely(const Items& items, uint32_t k) {
  Slots loose{{}, NaturalOrder(items)};
  for (uint32_t slot = 0; slot < k; ++slot) {
    loose.slots.push_back({Slot::Kind::kSet, items.FirstAt(slot), items.EndAt(slot), slot});
  }
  return loose;
}

Slots Slots::Exactly(const Space& space, const Items& items, uint32_t k,
                     std::vector<uint32_t> order) {
  Slots exact = Loosely(items, k);
  if (!order.empty()) exact.order = std::move(order);
  uint32_t lead = 0;
  for (const SpaceSpec& spec : FactorsOf(space.spec())) {
    const uint32_t end = std::min<uint64_t>(
        k, lead + (spec.family == Family::kProduct ? spec.lengths.size() : spec.max_k));
    const bool sets = spec.family == Family::kCombinations;
    for (uint32_t at = lead;
         at < end && (sets || (spec.family != Family::kProduct && !spec.repeat)); ++at) {
      Slot& slot = exact.slots[at];
      slot.lead = lead;
      slot.kind = !sets         ? Slot::Kind::kSequence
                  : spec.repeat ? Slot::Kind::kMultiset
                                : Slot::Kind::kSet;
      if (slot.kind == Slot::Kind::kSet) slot.end -= end - 1 - at;
      if (spec.family == Family::kDerangements) slot.banned = slot.first + at - lead;
    }
    lead = end;
  }
  return exact;
}

bool Slots::Starts(Path positions) const {
  for (uint32_t slot = 0; slot < positions.size(); ++slot) {
    if (slot == size() || positions[slot] >= slots[slot].end ||
        positions[slot] < (slot == 0 ? slots[0].first : Follow(slot - 1, positions[slot - 1])) ||
        !Allows(positions.first(slot), positions[slot])) {
      return false;
    }
  }
  return true;
}

}  // namespace crossjoin::score
