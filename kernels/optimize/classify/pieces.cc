#include "kernels/optimize/classify/pieces.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "kernels/optimize/classify/dichotomies.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

// Gathers the pieces for one inside class. Those that cut the same rows thin each other at once.
class Gatherer {
 public:
  Gatherer(const TrainingSet& set, const Tally& tally, uint32_t inside)
      : tally_(tally), weighted_(set.weighted()), inside_(WordsFor(tally.rows.size())) {
    for (size_t point = 0; point < tally.rows.size(); ++point) {
      const bool is_inside = set.labels[tally.rows[point]] == inside;
      SetBit(inside_, point, is_inside);
      uint32_t& bits = rows_[is_inside ? 1 : 0];
      bit_of_point_.push_back(std::exchange(bits, bits + BitsFor(point)));
      if (weighted_) bit_weights_[is_inside ? 1 : 0].push_back(tally.weights[point]);
      outside_weight_ += is_inside ? 0 : tally.weights[point];
    }
    if (weighted_) point_weights_ = BitWeights(tally.weights);
  }

  // No piece beside a plane cuts fewer inside rows than this.
  uint64_t LeastCut(geometry::Sides sides) const {
    return point_weights_.OfCommon(inside_, sides.below);
  }

  // Takes the points that a piece has on the wrong side, and keeps it unless one that cuts the same
  // points is as good. Returns the bytes that it adds.
  uint64_t Add(BitsView wrong, uint64_t limit) {
    if (point_weights_.OfCommon(inside_, wrong) >= limit) return 0;
    cut_.resize(inside_.size());
    for (size_t w = 0; w < cut_.size(); ++w) cut_[w] = wrong[w] & inside_[w];
    const auto [position, fresh] = group_of_cut_.try_emplace(cut_, groups_.size());
    if (fresh) groups_.emplace_back();
    std::vector<Bits>& group = groups_[position->second];
    if (std::any_of(group.begin(), group.end(),
                    [&](const Bits& other) { return IsSubset(other, wrong); })) {
      return 0;
    }
    const size_t dropped =
        std::erase_if(group, [&](const Bits& other) { return IsSubset(wrong, other); });
    group.emplace_back(wrong.begin(), wrong.end());
    return dropped > 0 ? 0 : 250 + 16 * wrong.size() + 24 * WordsFor(rows_[0] + rows_[1]);
  }

  absl::StatusOr<Pieces> Finish(uint64_t limit, bool thorough, const StopCheck& stop) const {
    std::vector<Piece> ranked;
    for (const std::vector<Bits>& group : groups_) {
      if (stop()) return absl::CancelledError("the pieces were cancelled");
      for (const Bits& wrong : group) {
        if (Piece piece = ByRows(wrong); piece.rows[1] < limit) ranked.push_back(std::move(piece));
      }
    }
    std::stable_sort(ranked.begin(), ranked.end(),
                     [](const Piece& a, const Piece& b) { return a.rows < b.rows; });
    Pieces pieces{.cut_weights = BitWeights(bit_weights_[1]),
                  .missed_weights = BitWeights(bit_weights_[0]),
                  .bit_of_point = bit_of_point_,
                  .outside_rows = outside_weight_};
    std::vector<BitsView> kept;
    for (const Piece& piece : ranked) {
      if (thorough && stop()) return absl::CancelledError("the pieces were cancelled");
      const auto is_as_good = [&](BitsView other) { return IsSubset(other, piece.bits); };
      if (thorough && std::any_of(kept.rbegin(), kept.rend(), is_as_good)) continue;
      kept.push_back(piece.bits);
      pieces.missed_counts.push_back(piece.rows[0]);
    }
    pieces.missed = BitTable(kept, 0, WordsFor(rows_[0]));
    pieces.cut = BitTable(kept, WordsFor(rows_[0]), WordsFor(rows_[1]));
    return pieces;
  }

 private:
  // The rows that it misses, and then from a new word those that it cuts.
  struct Piece {
    std::array<uint64_t, 2> rows;
    Bits bits;
  };

  uint32_t BitsFor(size_t point) const { return weighted_ ? 1 : tally_.weights[point]; }

  Piece ByRows(BitsView wrong) const {
    const size_t first_bits[] = {0, 64 * WordsFor(rows_[0])};
    Piece piece{{}, Bits(WordsFor(rows_[0]) + WordsFor(rows_[1]))};
    for (size_t w = 0; w < wrong.size(); ++w) {
      for (uint64_t rest = wrong[w]; rest != 0; rest &= rest - 1) {
        const size_t point = 64 * w + std::countr_zero(rest);
        const size_t side = TestBit(inside_, point) ? 1 : 0;
        piece.rows[side] += tally_.weights[point];
        for (uint32_t unit = 0; unit < BitsFor(point); ++unit) {
          SetBit(piece.bits, first_bits[side] + bit_of_point_[point] + unit, true);
        }
      }
    }
    return piece;
  }

  const Tally& tally_;
  const bool weighted_;
  BitWeights point_weights_;
  std::vector<uint64_t> bit_weights_[2];  // outside, inside; empty unless weighted
  uint64_t outside_weight_ = 0;
  Bits inside_;  // the points
  Bits cut_;
  std::vector<uint32_t> bit_of_point_;
  uint32_t rows_[2] = {};  // outside, inside
  absl::flat_hash_map<Bits, size_t> group_of_cut_;
  std::vector<std::vector<Bits>> groups_;
};

}  // namespace

// A direction is right about a point or wrong, whichever class is inside; only the cost differs.
absl::StatusOr<std::array<Pieces, 2>> Pieces::Find(const TrainingSet& set, const Tally& tally,
                                                   const geometry::Configuration& oriented,
                                                   uint64_t limit, bool thorough,
                                                   MemoryLease& memory, const StopCheck& stop) {
  Gatherer gatherers[] = {{set, tally, 0}, {set, tally, 1}};
  CJ_RETURN_IF_ERROR(ForEachDichotomy(
      oriented, Dichotomies::kMostPositive,
      [&](geometry::Sides sides) {
        return std::min(gatherers[0].LeastCut(sides), gatherers[1].LeastCut(sides)) < limit;
      },
      [&](BitsView wrong) {
        const uint64_t bytes = gatherers[0].Add(wrong, limit) + gatherers[1].Add(wrong, limit);
        return memory.Require("the next piece of the maxout table", bytes);
      },
      stop));
  std::array<Pieces, 2> pieces;
  for (size_t inside = 0; inside < 2; ++inside) {
    CJ_ASSIGN_OR_RETURN(pieces[inside], gatherers[inside].Finish(limit, thorough, stop));
  }
  return pieces;
}

}  // namespace crossjoin::classify
