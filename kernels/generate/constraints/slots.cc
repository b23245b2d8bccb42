// Slots as counts, by Hall's marriage theorem: the items can each have a slot of their own just if,
// for every set S of slots, at most |S| of them fit nowhere else. It is enough to ask that of the
// connected unions of the sets that single items fit. The same from the slots' side adds nothing to
// the meaning, but prunes sooner.

#include <bit>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "kernels/generate/constraints/rules.h"
#include "kernels/status_macros.h"

namespace crossjoin {

absl::StatusOr<std::vector<CountRule>> RulesOfSlots(absl::Span<const std::string> values,
                                                    absl::Span<const std::string> slots) {
  using SlotSet = uint64_t;
  constexpr size_t kMostSets = 2000;
  if (slots.size() > 64) return Invalid("there may be at most 64 slots, not ", slots.size());
  std::map<std::string, SlotSet> taking;  // each value
  for (size_t slot = 0; slot < slots.size(); ++slot) {
    for (const std::string& value : SplitList(slots[slot])) taking[value] |= SlotSet{1} << slot;
  }
  std::vector<SlotSet> fits(values.size());
  for (size_t item = 0; item < values.size(); ++item) {
    for (const std::string& value : SplitList(values[item])) fits[item] |= taking[value];
  }

  const std::set<SlotSet> kinds(fits.begin(), fits.end());
  std::set<SlotSet> unions = kinds;
  for (auto set = unions.begin(); set != unions.end(); ++set) {  // a union sorts after its parts
    for (const SlotSet kind : kinds) {
      if ((*set & kind) != 0) unions.insert(*set | kind);
    }
    if (unions.size() > kMostSets) {
      return Invalid("the slots overlap in more than ", kMostSets, " ways");
    }
  }

  std::vector<CountRule> rules;
  const auto add = [&](uint32_t least, uint32_t most, const auto& counts) {
    CountRule& rule = rules.emplace_back(CountRule{{}, least, most});
    for (uint32_t item = 0; item < fits.size(); ++item) {
      if (counts(fits[item])) rule.items.push_back(item);
    }
  };
  for (const SlotSet set : unions) {
    add(0, std::popcount(set), [&](SlotSet own) { return (own & ~set) == 0; });
    SlotSet only = set;  // the slots that no other kind of item fits
    for (const SlotSet kind : kinds) only &= (kind & ~set) == 0 ? set : ~kind;
    if (only != 0) {
      add(std::popcount(only), UINT32_MAX, [&](SlotSet own) { return (own & only) != 0; });
    }
  }
  add(slots.size(), slots.size(), [](SlotSet /*own*/) { return true; });
  return rules;
}

}  // namespace crossjoin
