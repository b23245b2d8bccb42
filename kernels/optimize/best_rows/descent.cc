#include "kernels/optimize/best_rows/descent.h"

#include <algorithm>

namespace crossjoin::best_rows {

namespace {

// The least position that may follow those of the branch; empty if no row starts with them.
std::optional<uint32_t> LeastNext(const Drawing& drawing, const Branch& branch) {
  if (branch.k < drawing.min_k || branch.k > drawing.max_k || branch.positions.size() > branch.k) {
    return std::nullopt;
  }
  uint32_t least = 0;
  uint32_t copies = 0;
  for (uint32_t slot = 0; slot < branch.positions.size(); ++slot) {
    const uint32_t position = branch.positions[slot];
    if (position < least || position >= drawing.EndOfList(slot)) return std::nullopt;
    copies = slot > 0 && position == branch.positions[slot - 1] ? copies + 1 : 1;
    least = drawing.is_product() ? drawing.EndOfList(slot)
                                 : position + (copies == drawing.copies[position] ? 1 : 0);
  }
  return least;
}

}  // namespace

bool IsOpenBranch(const SearchSpace& space, const Branch& branch) {
  const std::optional<uint32_t> least = LeastNext(space.drawing, branch);
  return least.has_value() && branch.next >= *least && branch.positions.size() < branch.k;
}

bool IsRow(const SearchSpace& space, const Branch& branch) {
  return LeastNext(space.drawing, branch).has_value() && branch.positions.size() == branch.k;
}

std::vector<Branch> Descent::Search(const Branch& branch, uint64_t steps, const StopCheck& stop) {
  k_ = branch.k;
  if (k_ == 0) {
    Offer();
    return {};
  }
  for (const uint32_t position : branch.positions) Push(position);
  const uint32_t floor = depth();
  uint32_t next = branch.next;
  for (uint64_t step = 0; step + extra_steps_ < steps && (step % 256 != 255 || !stop()); ++step) {
    // Later positions have no better bound and fewer rows, so one that fails ends its level.
    if (Bound(next).has_value() && Possible(next)) {
      Push(next);
      if (depth() == k_) Offer();
      next = depth() < k_ ? FirstNext() : Pop() + 1;
    } else if (depth() > floor) {
      next = Pop() + 1;
    } else {
      return {};
    }
  }
  std::vector<Branch> rest;
  for (;; next = Pop() + 1) {
    if (const std::optional<Wide> bound = Bound(next)) {
      rest.push_back({k_, constraints_.placed(), next, *bound, branch.variant});
    }
    if (depth() == floor) return rest;
  }
}

uint32_t Descent::Used(uint32_t position) const {
  const std::vector<uint32_t>& placed = constraints_.placed();
  return std::find_if(placed.rbegin(), placed.rend(),
                      [&](uint32_t each) { return each != position; }) -
         placed.rbegin();
}

uint32_t Descent::FirstNext() const {
  if (space_.drawing.is_product()) return space_.drawing.list_starts[depth()];
  const uint32_t last = constraints_.placed().back();
  return last + (Used(last) == space_.items.copies(last) ? 1 : 0);
}

// Of the rows that go on from `next`; empty if none of them can be a leader.
std::optional<Wide> Descent::Bound(uint32_t next) {
  if (next >= space_.drawing.EndOfList(depth())) return std::nullopt;
  const std::optional<Wide> rest = space_.items.BestFrom(next, Used(next), k_ - depth());
  if (!rest.has_value()) return std::nullopt;
  Wide bound = space_.items.ScoreBound(reduced_ + *rest);
  if (space_.table.has_value()) {
    const std::optional<Wide> best = space_.table->BestFrom(constraints_.placed(), next, k_);
    if (!best.has_value()) return std::nullopt;
    bound = std::min(space_.most, score_ + *best);
  }
  const Leader* last = leaders_.last();
  if (bound < (last != nullptr ? last->score : space_.worst)) return std::nullopt;
  if (last != nullptr && bound == last->score && !MayRankEarlier(next, *last)) return std::nullopt;
  return bound;
}

// No row of the subtree ranks before the one that goes on with the least items.
bool Descent::MayRankEarlier(uint32_t next, const Leader& last) {
  if (k_ != last.items.size()) return k_ < last.items.size();
  const Drawing& drawing = space_.drawing;
  items_.clear();
  for (const uint32_t position : constraints_.placed()) {
    items_.push_back(space_.items.order()[position]);
  }
  if (drawing.is_product() || space_.table.has_value()) {
    items_.push_back(space_.items.LeastItemFrom(next));
  } else {
    AddLeastThatMayTie(next, last.score);
  }
  while (items_.size() < k_) {
    items_.push_back(drawing.is_product() ? drawing.list_starts[items_.size()]
                                          : items_.back() + (space_.repeats ? 0 : 1));
  }
  std::sort(items_.begin(), items_.end());
  return items_ < last.items;
}

// An item can be in a row that ties only if the bound holds with it in place of the worst of the
// best few. Those items come first, and are seldom all that are left.
void Descent::AddLeastThatMayTie(uint32_t next, Wide score) {
  constexpr uint32_t kMostSeen = 5000;
  const SortedItems& sorted = space_.items;
  const uint32_t left = k_ - depth();
  const Wide others = reduced_ + *sorted.BestFrom(next, Used(next), left - 1);
  const auto may_tie = [&](uint32_t position) {
    return position < space_.drawing.items() &&
           sorted.ScoreBound(others + sorted.reduced(position)) >= score;
  };
  uint32_t end = next;
  for (; may_tie(end) && end < next + left + kMostSeen; ++end) {
    items_.push_back(sorted.order()[end]);
  }
  for (uint32_t more = 0; more < left && may_tie(end); ++more) {
    items_.push_back(sorted.LeastItemFrom(end) + more);
  }
  extra_steps_ += (end - next) / 8;
  const uint32_t kept = space_.repeats ? depth() + 1 : k_;
  std::partial_sort(items_.begin() + depth(), items_.begin() + kept, items_.end());
  items_.resize(kept);
}

bool Descent::Possible(uint32_t next) {
  const Drawing& drawing = space_.drawing;
  open_.assign(1, {next, drawing.EndOfList(depth()) - next, drawing.is_product() ? 1 : k_ - depth(),
                   depth()});
  for (uint32_t slot = depth() + 1; drawing.is_product() && slot < k_; ++slot) {
    open_.push_back(
        {drawing.list_starts[slot], drawing.EndOfList(slot) - drawing.list_starts[slot], 1, slot});
  }
  return constraints_.Possible(open_);
}

void Descent::Push(uint32_t position) {
  constraints_.Place(position);
  reduced_ += space_.items.reduced(position);
  score_ += space_.scores[space_.items.order()[position]];
}

uint32_t Descent::Pop() {
  const uint32_t position = constraints_.placed().back();
  constraints_.KeepPlaced(depth() - 1);
  reduced_ -= space_.items.reduced(position);
  score_ -= space_.scores[space_.items.order()[position]];
  return position;
}

void Descent::Offer() {
  if ((leaders_.last() != nullptr && score_ < leaders_.last()->score) ||
      !constraints_.Possible({})) {
    return;
  }
  Leader row{score_, {}};
  for (const uint32_t position : constraints_.placed()) {
    row.items.push_back(space_.items.order()[position]);
  }
  std::sort(row.items.begin(), row.items.end());
  if (space_.accepts == nullptr || space_.accepts(row.items)) leaders_.Offer(std::move(row));
}

}  // namespace crossjoin::best_rows
