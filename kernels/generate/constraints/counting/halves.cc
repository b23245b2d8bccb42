// Meeting in the middle, after Horowitz and Sahni: the paper's split, taken once. It lists the
// choices of each half of the stages, sorted by the widest total. The partners of a left choice are
// then one run of each suitable list on the right. Its cost does not depend on the size of the
// sums.
#include <algorithm>
#include <map>
#include <numeric>

#include "kernels/generate/constraints/counting/stages.h"

namespace crossjoin {
namespace {

constexpr double kEntryNanoseconds = 120;
constexpr double kScanNanoseconds = 6;

struct HalfChoice {
  int64_t total;
  uint64_t digits;  // its options, with a digit for each stage, the last lowest

  auto operator<=>(const HalfChoice&) const = default;
};

// By the totals of the other limits that both halves touch.
using HalfLists = std::map<std::vector<int64_t>, std::vector<HalfChoice>>;

// Lists the choices for the first `count` stages that the others may complete.
class HalfLister {
 public:
  HalfLister(const Stages& stages, size_t count, const std::vector<uint32_t>& shared,
             uint64_t most_entries, const StopCheck& stop)
      : stages_(stages),
        count_(count),
        shared_(shared),
        room_(most_entries),
        stop_(stop),
        totals_(stages.limits.size()),
        key_(shared.size()) {}

  std::optional<HalfLists> List() && {
    if (!Visit(0, 0)) return std::nullopt;
    for (auto& [key, list] : lists_) std::sort(list.begin(), list.end());
    return std::move(lists_);
  }

 private:
  bool Visit(size_t stage, uint64_t digits) {
    if (stage == count_) return Add(digits);
    const std::vector<Stage::Effect>& effects = stages_.stages[stage].effects;
    const size_t options = stages_.stages[stage].options.size();
    for (size_t option = 0; option < options; ++option) {
      bool alive = true;
      for (const Stage::Effect& effect : effects) {
        const int64_t total = totals_[effect.limit] += effect.adds[option];
        alive = alive && total >= effect.low && total <= effect.high;
      }
      if (alive ? !Visit(stage + 1, digits * options + option)
                : !Spend(++dead_ends_ % 16 == 0 ? 1 : 0)) {
        return false;
      }
      for (const Stage::Effect& effect : effects) totals_[effect.limit] -= effect.adds[option];
    }
    return true;
  }

  bool Add(uint64_t digits) {
    for (size_t i = 0; i < shared_.size(); ++i) key_[i] = totals_[shared_[i]];
    std::vector<HalfChoice>& list = lists_[key_];
    list.push_back({totals_[0], digits});
    return Spend(list.size() == 1 ? 8 + key_.size() : 1);
  }

  bool Spend(uint64_t entries) {
    if (entries > room_ || (entries > 0 && room_ % 65536 == 0 && stop_())) return false;
    room_ -= entries;
    return true;
  }

  const Stages& stages_;
  const size_t count_;
  const std::vector<uint32_t>& shared_;
  uint64_t room_;
  const StopCheck& stop_;
  uint64_t dead_ends_ = 0;
  std::vector<int64_t> totals_;
  std::vector<int64_t> key_;
  HalfLists lists_;
};

class HalvesTally final : public Tally {
 public:
  HalvesTally(const Stages& stages, size_t middle, MemoryLease& memory, uint64_t borrowed)
      : stages_(stages), middle_(middle), memory_(memory), borrowed_(borrowed) {
    std::vector<int> sides(stages.limits.size());
    for (size_t stage = 0; stage < stages.stages.size(); ++stage) {
      for (const Stage::Effect& effect : stages.stages[stage].effects) {
        sides[effect.limit] |= stage < middle ? 1 : 2;
      }
    }
    for (uint32_t limit = 1; limit < sides.size(); ++limit) {
      if (sides[limit] == 3) shared_.push_back(limit);
    }
  }
  ~HalvesTally() override { memory_.Release(borrowed_); }

  bool Count(uint64_t most_entries, const TallyBudget& budget) {
    Stages turned = stages_;
    std::rotate(turned.stages.begin(), turned.stages.begin() + middle_, turned.stages.end());
    turned.Bound();
    std::optional<HalfLists> left =
        HalfLister(stages_, middle_, shared_, most_entries, budget.stop).List();
    if (!left.has_value()) return false;
    std::optional<HalfLists> right =
        HalfLister(turned, turned.stages.size() - middle_, shared_, most_entries, budget.stop)
            .List();
    if (!right.has_value()) return false;
    left_ = *std::move(left);
    right_ = *std::move(right);
    double nanoseconds = 0;
    return Match([&](const HalfChoice& /*left*/,
                     absl::Span<const HalfChoice> partners) { count_ += partners.size(); },
                 [&](size_t scanned) {
                   return (nanoseconds += kScanNanoseconds * static_cast<double>(scanned)) <=
                              budget.nanoseconds &&
                          !budget.stop();
                 });
  }

  const BigInt& count() const override { return count_; }

  std::vector<Choice> Choices(std::vector<BigInt> numbers, const StopCheck& stop) const override {
    std::vector<size_t> order(numbers.size());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(),
              [&](size_t a, size_t b) { return numbers[a] > numbers[b]; });
    std::vector<Choice> choices(numbers.size(), Choice(stages_.stages.size()));
    BigInt passed;
    const auto pick = [&](const HalfChoice& left, absl::Span<const HalfChoice> partners) {
      for (passed += partners.size(); !order.empty() && numbers[order.back()] < passed;
           order.pop_back()) {
        const HalfChoice& right = partners[BigInt(passed - 1 - numbers[order.back()]).get_ui()];
        Spell(left.digits, 0, middle_, choices[order.back()]);
        Spell(right.digits, middle_, stages_.stages.size(), choices[order.back()]);
      }
    };
    return Match(pick, [&](size_t /*scanned*/) { return !stop(); }) ? choices
                                                                    : std::vector<Choice>();
  }

 private:
  void Spell(uint64_t digits, size_t first, size_t end, Choice& choice) const {
    for (size_t stage = end; stage-- > first; digits /= stages_.stages[stage].options.size()) {
      choice[stage] = digits % stages_.stages[stage].options.size();
    }
  }

  bool Suit(const std::vector<int64_t>& left, const std::vector<int64_t>& right) const {
    for (size_t i = 0; i < shared_.size(); ++i) {
      const auto [least, most] = stages_.limits[shared_[i]];
      if (left[i] + right[i] < least || left[i] + right[i] > most) return false;
    }
    return true;
  }

  // Calls `visit` with each left choice and each run of its partners.
  template <typename Visitor, typename GoOn>
  bool Match(const Visitor& visit, const GoOn& go_on) const {
    const auto [least, most] = stages_.limits[0];
    for (const auto& [left_key, lefts] : left_) {
      size_t scanned = right_.size();
      for (const auto& [right_key, rights] : right_) {
        if (!Suit(left_key, right_key)) continue;
        scanned += lefts.size() + rights.size();
        size_t first = rights.size();
        size_t end = first;
        for (const HalfChoice& left : lefts) {
          while (end > 0 && left.total + rights[end - 1].total > most) --end;
          while (first > 0 && left.total + rights[first - 1].total >= least) --first;
          if (first < end) visit(left, absl::MakeConstSpan(&rights[first], end - first));
        }
      }
      if (!go_on(scanned)) return false;
    }
    return true;
  }

  const Stages& stages_;
  const size_t middle_;
  MemoryLease& memory_;
  const uint64_t borrowed_;
  std::vector<uint32_t> shared_;  // limits, besides the first
  HalfLists left_;
  HalfLists right_;
  BigInt count_;
};

}  // namespace

std::unique_ptr<Tally> TallyByHalves(const Stages& stages, const TallyBudget& budget) {
  // Each stage goes to the half with fewer choices so far.
  size_t middle = 0;
  double choices[2] = {1, 1};
  for (size_t end = stages.stages.size(); middle < end;) {
    const int side = choices[0] <= choices[1] ? 0 : 1;
    choices[side] *=
        static_cast<double>(stages.stages[side == 0 ? middle++ : --end].options.size());
    if (choices[side] >= 0x1p64) return nullptr;
  }
  constexpr uint64_t kEntryBytes = 6 * sizeof(HalfChoice);  // for both halves, as their lists grow
  const double affordable = budget.nanoseconds / kEntryNanoseconds / 2;
  const double wanted = std::min(affordable, 10 * std::max(choices[0], choices[1]) + 1000);
  const uint64_t borrowed = budget.memory.Borrow(static_cast<uint64_t>(wanted) * kEntryBytes);
  auto tally = std::make_unique<HalvesTally>(stages, middle, budget.memory, borrowed);
  if (!tally->Count(borrowed / kEntryBytes, budget)) return nullptr;
  return tally;
}

}  // namespace crossjoin
