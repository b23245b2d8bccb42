// The rows of one size as a tree: each level fills one slot. Immutable, but for `after`.
//
// A walk tries the items in an order of its own. A position is a place in that order.
#ifndef CROSSJOIN_KERNELS_SCORE_WALK_SLOTS_H_
#define CROSSJOIN_KERNELS_SCORE_WALK_SLOTS_H_

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "kernels/score/items.h"

namespace crossjoin::score {

using Path = absl::Span<const uint32_t>;  // the items of the first slots

struct Slot {
  // How the slots of one draw bear on each other.
  enum class Kind : uint8_t {
    kSet,       // their positions ascend
    kMultiset,  // they never fall
    kSequence,  // they differ
  };

  Kind kind = Kind::kSet;
  uint32_t first = 0;               // of its positions
  uint32_t end = 0;                 // leaves room for the later slots of a set
  uint32_t lead = 0;                // the first slot of its draw
  uint32_t banned = UINT32_MAX;     // in a derangement
  std::optional<uint32_t> after{};  // an earlier slot whose position it must pass; see symmetry.h
};

class Slots {
 public:
  // Whether Exactly describes the space.
  static bool Describes(const Space& space);
  static Slots Exactly(const Space& space, const Items& items, uint32_t k,
                       std::vector<uint32_t> order);

  // With every item of its list allowed in every slot.
  static Slots Loosely(const Items& items, uint32_t k);

  uint32_t size() const { return slots.size(); }
  uint32_t items() const { return order.size(); }
  const Slot& operator[](size_t slot) const { return slots[slot]; }

  // Whether all the slots are one draw of this kind.
  bool AreOne(Slot::Kind kind) const {
    return !slots.empty() && slots.back().lead == 0 && slots.back().kind == kind;
  }

  // The least position of the next slot, when this one has `position`.
  uint32_t Follow(uint32_t slot, uint32_t position) const {
    if (slot + 1 == size()) return 0;
    const Slot& next = slots[slot + 1];
    if (next.lead > slot || next.kind == Slot::Kind::kSequence) return next.first;
    return position + (next.kind == Slot::Kind::kSet ? 1 : 0);
  }

  // Whether a position that is in range may come after these.
  bool Allows(Path positions, uint32_t position) const {
    const Slot& slot = slots[positions.size()];
    return slot.kind != Slot::Kind::kSequence ||
           (position != slot.banned &&
            std::find(positions.begin() + slot.lead, positions.end(), position) == positions.end());
  }

  // Whether some row may start with these positions.
  bool Starts(Path positions) const;

  // The items that the slots from `depth` on may take, if the first of them is at `next` or later.
  Path Candidates(uint32_t depth, uint32_t next) const {
    return Path(order).subspan(slots[depth].kind == Slot::Kind::kSequence ||
                                       slots.back().lead > depth
                                   ? std::min(slots[depth].first, slots.back().first)
                                   : next);
  }

  std::vector<Slot> slots;
  std::vector<uint32_t> order;  // the item at each position
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_WALK_SLOTS_H_
