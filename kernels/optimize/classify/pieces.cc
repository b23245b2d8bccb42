#include "kernels/optimize/classify/pieces.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "kernels/optimize/classify/dichotomies.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

// Gathers the pieces for one inside class. Those that cut the same rows thin each other at once.
class Gatherer {
 public:
  Gatherer(const TrainingSet& set, const Tally& tally, uint32_t inside) : tally_(tally) {
    for (const uint32_t row : tally.rows)
      is_inside_.push_back(static_cast<uint8_t>(set.labels[row] == inside));
    for (size_t point = 0; point < is_inside_.size(); ++point) {
      inside_weights_.push_back(static_cast<int32_t>(is_inside_[point] * tally.weights[point]));
      uint32_t& bits = rows_[is_inside_[point]];
      bit_of_point_.push_back(std::exchange(bits, bits + tally.weights[point]));
    }
  }

  // Whether fewer than `limit` inside rows have a negative sign. Most planes fail early.
  bool CutsFewer(const geometry::Signs& signs, uint64_t limit) const {
    constexpr size_t kRun = 64;
    uint64_t cut = 0;
    for (size_t at = 0; at < signs.size() && cut < limit; at += kRun) {
      cut += std::inner_product(&signs[at], signs.data() + std::min(at + kRun, signs.size()),
                                &inside_weights_[at], 0, std::plus<>(),
                                [](int32_t sign, int32_t weight) { return (sign >> 1) & weight; });
    }
    return cut < limit;
  }

  // A negative sign is a point on the wrong side. Returns the bytes that it adds.
  uint64_t Add(const geometry::Signs& tope) {
    Bits wrong[2] = {Bits(WordsFor(rows_[0])), Bits(WordsFor(rows_[1]))};
    for (size_t point = 0; point < tope.size(); ++point) {
      for (uint32_t unit = 0; tope[point] < 0 && unit < tally_.weights[point]; ++unit) {
        SetBit(wrong[is_inside_[point]], bit_of_point_[point] + unit, true);
      }
    }
    const auto& [missed, cut] = wrong;
    const auto [position, fresh] = group_of_cut_.try_emplace(cut, groups_.size());
    if (fresh) groups_.emplace_back();
    std::vector<Bits>& group = groups_[position->second];
    const auto missed_of = [&](const Bits& piece) {
      return BitsView(piece).first(wrong[0].size());
    };
    if (std::any_of(group.begin(), group.end(),
                    [&](const Bits& other) { return IsSubset(missed_of(other), wrong[0]); }))
      return 0;
    const size_t dropped = std::erase_if(
        group, [&](const Bits& other) { return IsSubset(wrong[0], missed_of(other)); });
    Bits& piece = group.emplace_back(missed);
    piece.insert(piece.end(), cut.begin(), cut.end());
    return dropped > 0 ? 0 : 150 + 32 * piece.size();
  }

  absl::StatusOr<Pieces> Finish(bool thorough, const StopCheck& stop) const {
    const size_t missed_words = WordsFor(rows_[0]);
    std::vector<std::pair<std::pair<uint32_t, uint32_t>, BitsView>> ranked;
    for (const std::vector<Bits>& group : groups_) {
      for (const BitsView piece : group)
        ranked.push_back({{CountBits(piece.first(missed_words)), CountBits(piece)}, piece});
    }
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    Pieces pieces{.bit_of_point = bit_of_point_, .outside_rows = rows_[0]};
    std::vector<BitsView> kept;
    for (const auto& entry : ranked) {
      if (thorough && stop()) return absl::CancelledError("the pieces were cancelled");
      if (thorough && std::any_of(kept.rbegin(), kept.rend(),
                                  [&](BitsView other) { return IsSubset(other, entry.second); }))
        continue;
      kept.push_back(entry.second);
      pieces.missed_counts.push_back(entry.first.first);
    }
    pieces.missed = BitTable(kept, 0, missed_words);
    pieces.cut = BitTable(kept, missed_words, WordsFor(rows_[1]));
    return pieces;
  }

 private:
  const Tally& tally_;
  std::vector<uint8_t> is_inside_;
  std::vector<int32_t> inside_weights_;  // 0 for a point outside
  std::vector<uint32_t> bit_of_point_;
  uint32_t rows_[2] = {};  // outside, inside
  absl::flat_hash_map<Bits, size_t> group_of_cut_;
  std::vector<std::vector<Bits>> groups_;  // a piece is its missed rows, then its cut rows
};

}  // namespace

// A direction is right about a point or wrong, whichever class is inside; only the cost differs.
absl::StatusOr<std::array<Pieces, 2>> Pieces::Find(const TrainingSet& set, const Tally& tally,
                                                   const geometry::Configuration& oriented,
                                                   uint64_t limit, bool thorough,
                                                   MemoryLease& memory, const StopCheck& stop) {
  Gatherer gatherers[] = {{set, tally, 0}, {set, tally, 1}};
  const geometry::Signs right(oriented.size(), 1);
  CJ_RETURN_IF_ERROR(ForEachDichotomy(
      oriented, &right,
      [&](const geometry::Signs& signs, const std::vector<uint32_t>& /*zeros*/) {
        return gatherers[0].CutsFewer(signs, limit) || gatherers[1].CutsFewer(signs, limit);
      },
      [&](const geometry::Signs& tope) {
        uint64_t bytes = 0;
        for (Gatherer& gatherer : gatherers)
          bytes += gatherer.CutsFewer(tope, limit) ? gatherer.Add(tope) : 0;
        return memory.Require("the next piece of the maxout table", bytes);
      },
      stop));
  std::array<Pieces, 2> pieces;
  for (size_t inside = 0; inside < 2; ++inside) {
    CJ_ASSIGN_OR_RETURN(pieces[inside], gatherers[inside].Finish(thorough, stop));
  }
  return pieces;
}

}  // namespace crossjoin::classify
