#include "kernels/score/walk/climb.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <random>
#include <utility>
#include <vector>

namespace crossjoin::score {
namespace {

using Positions = std::vector<uint32_t>;

class Climber {
 public:
  explicit Climber(Scorer& scorer)
      : scorer_(scorer), slots_(scorer.slots()), position_of_(slots_.items()) {
    for (uint32_t position = 0; position < slots_.items(); ++position) {
      position_of_[slots_.order[position]] = position;
    }
    for (uint32_t slot = 0; slot < slots_.size(); ++slot) {
      ends_.push_back(scorer.task().items.EndAt(slot));
    }
  }

  // The best row that it reaches, which may not qualify.
  Positions Summit(const std::function<bool()>& spent) {
    Positions row = RandomRow();
    std::optional<Leader> reached;
    while (!spent()) {
      const std::unique_ptr<Reduction> step = MakeBest(1);
      if (reached.has_value()) step->Heed({.leaders = {*reached}});
      OfferNeighbours(row, *step);
      const std::vector<Leader> better = step->Finish().leaders;
      if (better.empty() || (reached && better[0].scores == reached->scores)) break;
      reached = better[0];
      std::ranges::transform(reached->items, row.begin(),
                             [&](uint32_t item) { return position_of_[item]; });
    }
    return row;
  }

  // With the row itself. Of more than a batch, it takes some at random.
  void OfferNeighbours(const Positions& row, Reduction& reduction) {
    const uint32_t k = slots_.size();
    Suffixes table(k);
    Add(row, table);
    const uint64_t moves = uint64_t{k} * (slots_.items() + 2 * k);
    for (uint64_t turn = 0;
         turn < std::min<uint64_t>(moves, 2 * kMostLanes) && table.rows() < kMostLanes; ++turn) {
      const uint64_t move = moves <= kMostLanes ? turn : random_() % moves;
      const uint32_t slot = move % k;
      const uint32_t other = move / k / 2;
      moved_ = row;
      if (other >= k) {
        moved_[slot] = move / k - 2 * k;
        if (moved_[slot] == row[slot] || moved_[slot] < slots_[slot].first ||
            moved_[slot] >= ends_[slot]) {
          continue;
        }
      } else if (other <= slot || slots_[other].first != slots_[slot].first || Ascends(other)) {
        continue;
      } else if (move / k % 2 == 0) {
        std::swap(moved_[slot], moved_[other]);
      } else {
        std::reverse(moved_.begin() + slot, moved_.begin() + other + 1);
      }
      Add(moved_, table);
    }
    scorer_.work += 10.0 * k * (kMostLanes + table.rows());
    if (table.rows() == 0) return;
    scorer_.Load(table, 0, table.rows());
    reduction.Add(scorer_);
  }

 private:
  bool Ascends(uint32_t slot) const {
    return slots_[slot].lead < slot && slots_[slot].kind != Slot::Kind::kSequence;
  }

  void Add(Positions row, Suffixes& table) const {
    for (uint32_t slot = 1; slot < row.size(); ++slot) {
      for (uint32_t at = slot; Ascends(at) && row[at] < row[at - 1]; --at) {
        std::swap(row[at], row[at - 1]);
      }
    }
    if (slots_.Starts(row)) table.Add(row, slots_);
  }

  Positions RandomRow() {
    Positions row;
    for (uint32_t slot = 0; slot < slots_.size(); ++slot) {
      const uint32_t size = slots_[slot].end - slots_[slot].first;
      uint32_t at = random_() % size;
      const auto taken = [&] {
        return std::find(row.begin() + slots_[slot].lead, row.end(), slots_[slot].first + at) !=
               row.end();
      };
      for (uint32_t tried = 0; tried < size && taken(); ++tried) at = (at + 1) % size;
      row.push_back(slots_[slot].first + at);
    }
    return row;
  }

  Scorer& scorer_;
  const Slots& slots_;
  std::vector<uint32_t> position_of_;
  std::vector<uint32_t> ends_;  // of each slot's list
  Positions moved_;
  std::mt19937_64 random_;
};

}  // namespace

void Climb(Scorer& scorer, Reduction& reduction, double budget, const StopCheck& stop) {
  scorer.KeepPlaced(0);
  scorer.in_rank_order = false;
  if (scorer.Judge(scorer.slots()[0].first) == Verdict::kNone) return;
  const double end = scorer.work + budget;
  const auto spent = [&] { return scorer.work > end || stop(); };
  Climber climber(scorer);
  do {
    climber.OfferNeighbours(climber.Summit(spent), reduction);
  } while (!spent());
}

}  // namespace crossjoin::score
