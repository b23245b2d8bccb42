// The Pareto front: for each point that no other dominates, its first row in rank. Neighbouring
// rows tend to fall to the same point, so one that has dominated a lane is tried on the whole
// batch.

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/score/reductions/reduction.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

bool Covers(const Leader& a, const Leader& b) {
  return std::ranges::equal(a.scores, b.scores, std::greater_equal<>());
}

class Pareto final : public Reduction {
 public:
  void Add(Scorer& scorer) override {
    const Mask mask = scorer.mask();
    if (!front_.empty()) Drop(scorer, InLanes(front_[0], scorer));
    scorer.Qualify();
    ForEachLane(mask, [&](size_t lane) {
      if ((mask[lane / 64] >> lane % 64 & 1) == 0) return;
      if (FindDominant(scorer, [&](size_t score) { return scorer.Lanes(score)[lane]; })) {
        return Drop(scorer, front_[0]);
      }
      std::optional<Leader> row = scorer.Exact(lane);
      if (!row.has_value()) return;
      scorer.SetRank(*row);
      scorer.work += 20 * front_.size();
      Offer(*std::move(row));
    });
  }

  void Merge(Findings findings) override {
    const bool first = front_.empty();  // findings are a front already
    for (Leader& row : findings.leaders) {
      first ? front_.push_back({std::move(row)}) : Offer(std::move(row));
    }
  }

  Findings Finish() override {
    Findings findings;
    for (Point& point : front_) {
      if (!point.known) findings.leaders.push_back(std::move(point.row));
    }
    std::sort(findings.leaders.begin(), findings.leaders.end());
    return findings;
  }

  Findings Hint(const Findings& all) const override { return all; }

  void Heed(Findings hint) override {
    for (Leader& row : hint.leaders) front_.push_back({std::move(row), true});
  }

  bool Seeks() const override { return true; }
  bool Wants(Scorer& scorer) override {
    return !FindDominant(scorer, [&](size_t score) { return scorer.Highest(score); });
  }
  bool KeepsOneOfEquals() const override { return true; }

  absl::Status status() const override {
    if (front_.size() <= kMaxFront) return absl::OkStatus();
    return Invalid("the Pareto front has more than ", kMaxFront,
                   " points; round a formula, as with floor(), to merge them");
  }

 private:
  struct Point {
    Leader row;
    bool known = false;              // to the search already
    std::optional<uint32_t> size{};  // whose lanes the next two are in
    std::vector<double> to_tie{};
    std::vector<double> to_beat{};
  };

  static const Point& InLanes(Point& point, const Scorer& scorer) {
    if (std::exchange(point.size, scorer.slots().size()) == scorer.slots().size()) return point;
    point.to_tie.clear();
    point.to_beat.clear();
    for (size_t score = 0; score < point.row.scores.size(); ++score) {
      point.to_tie.push_back(scorer.estimate(score).Threshold(point.row.scores[score]));
      point.to_beat.push_back(
          scorer.estimate(score).Threshold(point.row.scores[score], /*strictly=*/true));
    }
    return point;
  }

  // Moves to the front a point that surely dominates these lanes, if there is one.
  template <typename Lane>
  bool FindDominant(Scorer& scorer, const Lane& lane_of) {
    lanes_.resize(scorer.task().scores.size());
    for (size_t score = 0; score < lanes_.size(); ++score) lanes_[score] = lane_of(score);
    const auto found = std::ranges::find_if(front_, [&](Point& point) {
      return std::ranges::equal(lanes_, InLanes(point, scorer).to_beat, std::less<>()) &&
             !std::ranges::equal(lanes_, point.to_tie, std::greater_equal<>());
    });
    scorer.work += 3 * static_cast<double>(found - front_.begin());
    if (found == front_.end()) return false;
    std::iter_swap(front_.begin(), front_.begin() + (found - front_.begin()) / 2);
    std::iter_swap(front_.begin(), found);
    return true;
  }

  // Keeps the lanes that may beat the point in some score, or tie with it in all.
  static void Drop(Scorer& scorer, const Point& point) {
    using Bits = std::array<uint64_t, kMostLanes / 64>;
    const Mask mask = scorer.mask();
    Bits ties;
    Bits beats{};
    std::ranges::copy(mask, ties.begin());
    for (size_t score = 0; score < point.to_tie.size(); ++score) {
      Bits own;
      std::ranges::copy(mask, own.begin());
      KeepAtLeast(scorer.Lanes(score), point.to_beat[score], mask.size(), own.data());
      KeepAtLeast(scorer.Lanes(score), point.to_tie[score], mask.size(), ties.data());
      for (size_t word = 0; word < mask.size(); ++word) beats[word] |= own[word];
    }
    for (size_t word = 0; word < mask.size(); ++word) mask[word] = beats[word] | ties[word];
    scorer.work += 0.2 * scorer.batch().rows;
  }

  void Offer(Leader row) {
    if (std::ranges::any_of(front_, [&](const Point& point) {
          return Covers(point.row, row) && !(row < point.row);
        })) {
      return;
    }
    std::erase_if(front_, [&](const Point& point) { return Covers(row, point.row); });
    front_.push_back({std::move(row)});
  }

  std::vector<Point> front_;
  std::vector<double> lanes_;
};

}  // namespace

std::unique_ptr<Reduction> MakePareto() { return std::make_unique<Pareto>(); }

}  // namespace crossjoin::score
