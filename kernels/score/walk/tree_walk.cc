#include "kernels/score/walk/tree_walk.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "kernels/score/walk/symmetry.h"

namespace crossjoin::score {
namespace {

bool SkipsEquals(const Task& task, const Reduction& reduction) {
  return task.prune && task.lexicographic && reduction.KeepsOneOfEquals();
}

Slots SlotsFor(const Task& task, uint32_t k, const std::vector<uint32_t>& order,
               const Reduction& reduction) {
  Slots slots = Slots::Exactly(task.space, task.items, k, order);
  if (SkipsEquals(task, reduction)) BreakSymmetry(task.formulas->MeasuresOf(task.Roots()), slots);
  return slots;
}

}  // namespace

TreeWalk::TreeWalk(const Task& task, uint32_t k, const std::vector<uint32_t>& order,
                   const Conjunction& constraints, const Reduction& reduction)
    : scorer_(task, SlotsFor(task, k, order, reduction), constraints, reduction.Seeks()),
      slots_(scorer_.slots()),
      bounds_(task.prune && (reduction.Seeks() || task.where.has_value())),
      counts_exactly_(!task.where.has_value()),
      from_(k),
      chunks_(k) {
  for (uint32_t at = k; at-- > 0;) {
    const Slot& slot = slots_[at];
    const bool sequence = slot.kind == Slot::Kind::kSequence;
    counts_exactly_ = counts_exactly_ && slot.banned == UINT32_MAX;
    from_[at].resize(slot.end - slot.first + 1);
    for (uint32_t i = slot.end - slot.first; i-- > 0;) {
      from_[at][i] = std::min(1e300, from_[at][i + 1] + Below(at, slot.first + i));
    }
    if (sequence) {
      from_[at][0] = std::min(
          1e300, Below(at, slot.first) * (task.items.EndAt(at) - slot.first - (at - slot.lead)));
    }

    // A bound pays on fewer rows where a row costs more. The table of a permutation is seldom met
    // again once most are pruned.
    const double most =
        !bounds_ || !reduction.Seeks()
            ? kMostLanes
            : std::clamp(sequence ? 120 : 12 * scorer_.bound_work / scorer_.lane_work, 64.0,
                         double{kMostLanes});
    chunks_[at] = {slot.end};
    double rows = 0;
    for (uint32_t position = slot.end; position-- > slot.first;) {
      const double below = Below(at, position);
      const bool full =
          rows + below > (below == 1 ? kMostLanes : most) && !(sequence && from_[at][0] <= most);
      const double tabulated = from_[at][position - slot.first];
      if (full && below > (sequence || tabulated > 16 * most ? most / 16 : most)) break;
      if (full || rows == 0) chunks_[at].push_back(position);
      rows = (full ? 0 : rows) + below;
      chunks_[at].back() = position;
    }
    std::ranges::reverse(chunks_[at]);
  }
  constexpr double kManyRows = 1e9;
  if (SkipsEquals(task, reduction) && task.rules.empty() && slots_.AreOne(Slot::Kind::kSequence) &&
      task.space.spec().family == Family::kPermutations && rows() > kManyRows) {
    renamings_ = Renamings(task.formulas->MeasuresOf(task.Roots()), slots_.items());
  }
}

double TreeWalk::Below(uint32_t slot, uint32_t position) const {
  return slot + 1 == slots_.size()
             ? 1
             : from_[slot + 1][slots_.Follow(slot, position) - slots_[slot + 1].first];
}

double TreeWalk::RowsIn(uint32_t next, uint32_t end) const {
  const Slot& slot = slots_[depth()];
  if (slot.kind != Slot::Kind::kSequence) {
    return from_[depth()][next - slot.first] - from_[depth()][end - slot.first];
  }
  const auto taken = std::ranges::count_if(
      scorer_.positions(), [&](uint32_t each) { return each >= next && each < end; });
  return Below(depth(), next) * static_cast<double>(end - next - taken);
}

uint32_t TreeWalk::FirstAfter(Path positions) const {
  if (positions.empty()) return slots_[0].first;
  const std::optional<uint32_t> after = slots_[positions.size()].after;
  return after.has_value() ? positions[*after] + 1
                           : slots_.Follow(positions.size() - 1, positions.back());
}

bool TreeWalk::Has(const Branch& branch) const {
  return branch.positions.size() < slots_.size() && slots_.Starts(branch.positions) &&
         branch.next >= FirstAfter(branch.positions) &&
         branch.end <= slots_[branch.positions.size()].end;
}

std::vector<Branch> TreeWalk::Search(const Branch& branch, Reduction& reduction, double budget,
                                     const StopCheck& stop, double& passed) {
  constexpr double kWorkPerPoll = 1e6;
  scorer_.KeepPlaced(0);
  for (const uint32_t position : branch.positions) scorer_.Place(position);
  scorer_.in_rank_order = scorer_.task().lexicographic && std::ranges::is_sorted(slots_.order);
  takes_unseen_ = counts_exactly_ && reduction.AddUnseen(0);
  credit_.assign(slots_.size(), 0);
  skipped_.assign(slots_.size(), 0);

  const auto end = [&] {
    return depth() == branch.positions.size() ? branch.end : slots_[depth()].end;
  };
  const auto pop = [&] {
    const uint32_t position = scorer_.positions().back();
    scorer_.KeepPlaced(depth() - 1);
    return position + 1;
  };
  const double start = scorer_.work;
  double done = 0;
  double poll = start + kWorkPerPoll;
  uint32_t next = branch.next;
  for (bool entering = true; next < end() || depth() > branch.positions.size();) {
    if (next >= end()) {
      next = pop();
      entering = false;
      continue;
    }
    if (scorer_.work > poll) {
      poll = scorer_.work + kWorkPerPoll;
      const double spent = scorer_.work - start;
      const bool nearly_out =
          RowsIn(next, end()) < done / 8 && spent < 2 * budget;  // too little for a shard
      if (stop() || !reduction.status().ok() || (spent > budget && !nearly_out)) break;
      if (spent > budget) poll = scorer_.work;
    }
    const uint32_t from = next;
    if (Settles(next, end(), std::exchange(entering, false), reduction)) {
      next = end();
    } else if (next >= chunks_[depth()][0]) {
      next = ScoreChunk(next, end(), reduction);
    } else if (!slots_.Allows(scorer_.positions(), next) ||
               renamings_.Lower(scorer_.path(), next)) {
      ++next;
    } else {
      scorer_.Place(next);
      next = FirstAfter(scorer_.positions());
      entering = true;
      continue;
    }
    done += RowsIn(from, next);
  }

  passed += done;
  std::vector<Branch> rest;
  for (;; next = pop()) {
    if (next < end()) Leave(next, end(), done, rest);
    if (depth() == branch.positions.size()) return rest;
  }
}

// Whether the rest of a level needs no visit. Where bounds keep failing, it asks only now and then.
bool TreeWalk::Settles(uint32_t next, uint32_t end, bool entering, Reduction& reduction) {
  constexpr double kPatience = 200;  // failed bounds
  const Verdict verdict = scorer_.Judge(next);
  if (verdict == Verdict::kNone) return true;
  if (verdict == Verdict::kAll && takes_unseen_ && from_[depth()][0] < kMostWhole &&
      reduction.AddUnseen(RowsIn(next, end))) {
    return true;
  }
  if (!bounds_ || (!entering && slots_[depth()].kind == Slot::Kind::kSequence)) return false;

  double& credit = credit_[depth()];
  if (credit < -kPatience * scorer_.bound_work && ++skipped_[depth()] % 32 != 0) return false;
  const bool pruned = !scorer_.Bound(next) || !reduction.Wants(scorer_);
  credit += (pruned ? RowsIn(next, end) * scorer_.lane_work + 50 : 0) - scorer_.bound_work;
  credit = std::clamp(credit, -2 * kPatience * scorer_.bound_work, 1e4 * scorer_.bound_work);
  return pruned;
}

// Returns the position after the rows that it scored.
uint32_t TreeWalk::ScoreChunk(uint32_t next, uint32_t end, Reduction& reduction) {
  const std::vector<uint32_t>& edges = chunks_[depth()];
  const size_t chunk = std::ranges::upper_bound(edges, next) - edges.begin() - 1;
  end = std::min(end, edges[chunk + 1]);
  Suffixes& table = TableOf(chunk);
  const uint32_t first = table.starts[next - edges[chunk]];
  if (const uint32_t rows = table.starts[end - edges[chunk]] - first; rows > 0) {
    table_bytes_ -= table.bytes();
    scorer_.Load(table, first, rows);
    reduction.Add(scorer_);
    table_bytes_ += table.bytes();
  }
  return end;
}

// The ends of a permutation depend on which items its start has, but not on their order.
Suffixes& TreeWalk::TableOf(size_t chunk) {
  const Slot& slot = slots_[depth()];
  const Path positions = scorer_.positions();
  key_.assign({depth(), static_cast<uint32_t>(chunk)});
  if (slot.kind == Slot::Kind::kSequence) {
    key_.insert(key_.end(), positions.begin() + slot.lead, positions.end());
  }
  std::sort(key_.begin() + 2, key_.end());
  if (table_bytes_ > kTableBytes) {
    tables_.clear();
    table_bytes_ = 0;
  }
  std::unique_ptr<Suffixes>& table = tables_[key_];
  if (table != nullptr) return *table;

  table = std::make_unique<Suffixes>(slots_.size() - depth());
  std::vector<uint32_t> row(positions.begin(), positions.end());
  for (uint32_t position = chunks_[depth()][chunk]; position < chunks_[depth()][chunk + 1];
       ++position) {
    table->starts.push_back(table->rows());
    if (!slots_.Allows(row, position)) continue;
    row.push_back(position);
    Fill(row, *table);
    row.pop_back();
  }
  table->starts.push_back(table->rows());
  table_bytes_ += table->bytes();
  return *table;
}

void TreeWalk::Fill(std::vector<uint32_t>& row, Suffixes& table) const {
  if (row.size() == slots_.size()) return table.Add(Path(row).subspan(depth()), slots_);
  for (uint32_t position = slots_.Follow(row.size() - 1, row.back());
       position < slots_[row.size()].end; ++position) {
    if (!slots_.Allows(row, position)) continue;
    row.push_back(position);
    Fill(row, table);
    row.pop_back();
  }
}

// Hands the rest of a level back, in a few pieces if it is much more than this shard has done.
void TreeWalk::Leave(uint32_t next, uint32_t end, double rows_each, std::vector<Branch>& rest) {
  constexpr double kMostPieces = 8;
  const RankRange level{next, end};
  for (const RankRange& piece :
       level.Split(1, static_cast<uint64_t>(
                          std::clamp(RowsIn(next, end) / (rows_each + 1), 1.0, kMostPieces)))) {
    const Path positions = scorer_.positions();
    Branch branch{slots_.size(),
                  {positions.begin(), positions.end()},
                  static_cast<uint32_t>(piece.begin.get_ui()),
                  static_cast<uint32_t>(piece.end.get_ui())};
    if (bounds_ && !scorer_.task().scores.empty() &&
        std::isnormal(ToDouble(scorer_.estimate(0).unit)) && scorer_.Bound(branch.next)) {
      branch.highest = Interval{0, scorer_.Highest(0) * ToDouble(scorer_.estimate(0).unit)}
                           .Widened(kRounding, kUnderflow)
                           .high;
    }
    rest.push_back(std::move(branch));
  }
}

}  // namespace crossjoin::score
