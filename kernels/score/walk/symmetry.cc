#include "kernels/score/walk/symmetry.h"

#include <algorithm>
#include <vector>

namespace crossjoin::score {
namespace {

template <typename Move>
bool AllSurvive(absl::Span<const Measure* const> measures, uint32_t k, const Move& move) {
  std::vector<uint32_t> moved(k);
  for (uint32_t place = 0; place < k; ++place) moved[place] = move(place) % k;
  return std::ranges::all_of(measures,
                             [&](const Measure* measure) { return measure->Survives(moved); });
}

auto Swapping(uint32_t p, uint32_t q) {
  return [=](uint32_t place) { return place == p ? q : place == q ? p : place; };
}

bool Rotates(absl::Span<const Measure* const> measures, uint32_t k) {
  return AllSurvive(measures, k, [](uint32_t place) { return place + 1; });
}

}  // namespace

// One swap and one rotation generate every order.
bool IgnoresOrder(absl::Span<const Measure* const> measures, uint32_t k) {
  return AllSurvive(measures, k, Swapping(0, 1)) && Rotates(measures, k);
}

Renamings::Renamings(absl::Span<const Measure* const> measures, uint32_t items) {
  std::vector<uint32_t> names;
  int steps = 200'000;
  Extend(measures, items, names, steps);
}

void Renamings::Extend(absl::Span<const Measure* const> measures, uint32_t items,
                       std::vector<uint32_t>& names, int& steps) {
  constexpr size_t kMostFound = 500;
  const uint32_t item = names.size();
  if (item == items) return found_.push_back(names);
  for (uint32_t name = 0; name < items && found_.size() < kMostFound && --steps > 0; ++name) {
    if (std::ranges::count(names, name) > 0) continue;
    names.push_back(name);
    const auto keeps = [&](const Measure* measure) {
      for (uint32_t other = 0; other <= item; ++other) {
        if (!measure->Confuses(item, other, name, names[other]) ||
            !measure->Confuses(other, item, names[other], name)) {
          return false;
        }
      }
      return true;
    };
    if (std::ranges::all_of(measures, keeps)) Extend(measures, items, names, steps);
    names.pop_back();
  }
}

void BreakSymmetry(absl::Span<const Measure* const> measures, Slots& slots) {
  constexpr uint32_t kMostPlaces = 64;
  const uint32_t k = slots.size();
  if (k < 3 || k > kMostPlaces || !slots.AreOne(Slot::Kind::kSequence) ||
      slots[0].banned != UINT32_MAX) {
    return;
  }
  const bool rotates = Rotates(measures, k);
  for (uint32_t q = 1; q < k && rotates; ++q) slots.slots[q].after = 0;
  if (AllSurvive(measures, k, [&](uint32_t place) { return k - 1 - place; })) {
    slots.slots[k - 1].after = rotates ? 1 : 0;
  }
  for (uint32_t q = 1; q < k; ++q) {
    for (uint32_t p = q; p-- > 0;) {
      if (p < slots[q].after.value_or(0)) break;
      if (AllSurvive(measures, k, Swapping(p, q))) slots.slots[q].after = p;
    }
  }
  std::vector<uint32_t> followers(k);
  for (uint32_t q = k; q-- > 0;) {
    slots.slots[q].end -= followers[q];
    if (slots[q].after.has_value()) followers[*slots[q].after] += 1 + followers[q];
  }
}

}  // namespace crossjoin::score
