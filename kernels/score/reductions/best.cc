// The M best rows, ties by rank. Once it has M, the last of them is the bar: lanes below that are
// dropped at once, and so are subtrees.

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "kernels/score/reductions/reduction.h"

namespace crossjoin::score {
namespace {

class Best final : public Reduction {
 public:
  Best(uint32_t top, std::set<std::vector<uint32_t>> except)
      : top_(top), except_(std::move(except)) {}

  void Add(Scorer& scorer) override {
    const Mask mask = scorer.mask();
    const Operand lanes = scorer.Lanes(0);
    if (!KeepAtLeast(lanes, Least(scorer), mask.size(), mask.data())) return;
    scorer.Qualify();
    ForEachLane(mask, [&](size_t lane) {
      if (lanes[lane] < Least(scorer)) return;
      std::optional<Leader> row = scorer.Exact(lane);
      if (!row.has_value() || (bar_ && row->scores < bar_->scores) ||
          except_.contains(row->items)) {
        return;
      }
      scorer.SetRank(*row);
      if (bar_ && row->scores == bar_->scores && *bar_ < *row && scorer.in_rank_order) {
        ties_lose_ = true;
      }
      Offer(*std::move(row));
    });
  }

  void Merge(Findings findings) override {
    for (Leader& row : findings.leaders) Offer(std::move(row));
  }

  Findings Finish() override { return {.leaders = {rows_.begin(), rows_.end()}}; }

  Findings Hint(const Findings& all) const override {
    return all.leaders.size() == top_ ? Findings{.leaders = {all.leaders.back()}} : Findings{};
  }

  void Heed(Findings hint) override {
    if (!hint.leaders.empty()) Raise(hint.leaders[0]);
  }

  bool Seeks() const override { return true; }

  bool Wants(Scorer& scorer) override {
    const double highest = scorer.Highest(0);
    if (highest < Least(scorer)) return false;
    if (!bar_ || highest >= to_beat_ || !scorer.task().lexicographic) return true;
    const size_t size = scorer.slots().size();
    return size != bar_->items.size() ? size < bar_->items.size() : scorer.LeastRow() < bar_->items;
  }

  bool KeepsOneOfEquals() const override { return top_ == 1 && except_.empty(); }

 private:
  // No lower lane can be a leader.
  double Least(const Scorer& scorer) {
    if (!bar_.has_value()) return -kEndless;
    if (size_ != scorer.slots().size()) {
      size_ = scorer.slots().size();
      to_tie_ = scorer.estimate(0).Threshold(bar_->scores[0]);
      to_beat_ = scorer.estimate(0).Threshold(bar_->scores[0], /*strictly=*/true);
    }
    return ties_lose_ && scorer.in_rank_order ? to_beat_ : to_tie_;
  }

  void Offer(Leader row) {
    if (bar_.has_value() && !(row < *bar_)) return;
    rows_.insert(rows_.end(), std::move(row));
    if (rows_.size() > top_) rows_.erase(std::prev(rows_.end()));
    if (rows_.size() == top_) Raise(*rows_.rbegin());
  }

  void Raise(const Leader& bar) {
    bar_ = bar;
    size_.reset();
    ties_lose_ = false;
  }

  const uint32_t top_;
  const std::set<std::vector<uint32_t>> except_;
  std::set<Leader> rows_;
  std::optional<Leader> bar_;
  bool ties_lose_ = false;  // the walk has passed the bar's rank

  std::optional<uint32_t> size_;  // whose lanes the next two are in
  double to_tie_ = 0;
  double to_beat_ = 0;
};

}  // namespace

std::unique_ptr<Reduction> MakeBest(uint32_t top, std::set<std::vector<uint32_t>> except) {
  return std::make_unique<Best>(top, std::move(except));
}

}  // namespace crossjoin::score
