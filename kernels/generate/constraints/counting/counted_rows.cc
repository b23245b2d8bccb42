#include "kernels/generate/constraints/counting/counted_rows.h"

#include <algorithm>

#include "kernels/algebra/counting.h"

namespace crossjoin {

std::unique_ptr<CountedRows> CountedRows::Of(const Space& space, const Rules& rules,
                                             const TallyBudget& budget) {
  const SpaceSpec& spec = space.spec();
  const Drawing& drawing = rules.drawing;
  std::unique_ptr<CountedRows> rows(new CountedRows(drawing));
  if (space.count() == 0) return rows;
  if (spec.family == Family::kCombinations) {
    if (!rows->Add(Stages::Of(rules, drawing.min_k, drawing.max_k, nullptr), 1, budget)) {
      return nullptr;
    }
    return rows;
  }
  // The orders of a set are K! only for distinct items that may stand anywhere. With repetition,
  // permutations are a product, in which a conflict would span several stages of one item.
  if (spec.family == Family::kDerangements || !spec.copies.empty() ||
      (spec.repeat && !rules.conflicts.empty())) {
    return nullptr;
  }
  rows->by_slot_ = drawing.is_product() || spec.repeat;
  for (uint32_t k = drawing.min_k; k <= drawing.max_k; ++k) {
    std::vector<std::pair<uint32_t, uint32_t>> lists(k, {0, drawing.items()});
    for (uint32_t slot = 0; drawing.is_product() && slot < k; ++slot) {
      lists[slot] = {drawing.list_starts[slot], drawing.list_starts[slot + 1]};
    }
    if (!rows->Add(Stages::Of(rules, k, k, rows->by_slot_ ? &lists : nullptr),
                   rows->by_slot_ ? 1 : FallingFactorial(k, k), budget)) {
      return nullptr;
    }
  }
  return rows;
}

bool CountedRows::Add(std::optional<Stages> stages, BigInt orders, const TallyBudget& budget) {
  if (!stages.has_value()) return false;
  Part& part = parts_.emplace_back(Part{*std::move(stages), std::move(orders)});
  part.tally = MakeTally(part.stages, budget);
  if (part.tally == nullptr) return false;
  count_ += part.tally->count() * part.orders;
  if (!budget.for_choices) parts_.pop_back();
  return true;
}

std::vector<std::vector<uint64_t>> CountedRows::Rows(const std::vector<BigInt>& numbers,
                                                     const StopCheck& stop) const {
  std::vector<std::vector<uint64_t>> rows(numbers.size());
  RankRange own;
  for (const Part& part : parts_) {
    own = {own.end, own.end + part.tally->count() * part.orders};
    std::vector<size_t> indices;
    std::vector<BigInt> sets;
    for (size_t index = 0; index < numbers.size(); ++index) {
      if (numbers[index] < own.begin || numbers[index] >= own.end) continue;
      indices.push_back(index);
      sets.emplace_back((numbers[index] - own.begin) / part.orders);
    }
    if (indices.empty()) continue;
    const std::vector<Tally::Choice> choices = part.tally->Choices(std::move(sets), stop);
    if (choices.empty()) return {};
    for (size_t i = 0; i < indices.size(); ++i) {
      rows[indices[i]] = RowOf(part, choices[i], (numbers[indices[i]] - own.begin) % part.orders);
    }
  }
  return rows;
}

std::vector<uint64_t> CountedRows::RowOf(const Part& part, const Tally::Choice& choice,
                                         BigInt order) const {
  std::vector<uint64_t> row;
  for (uint32_t stage = 0; stage < choice.size(); ++stage) {
    const auto [item, copies] = part.stages.stages[stage].options[choice[stage]];
    row.insert(row.end(), copies, item - drawing_.ItemAt(stage, 0));
  }
  if (by_slot_) return row;
  std::sort(row.begin(), row.end());
  // The digits of `order`, in the factorial number system, drive a Fisher-Yates shuffle.
  for (size_t slot = 0; order > 0; ++slot) {
    std::swap(row[slot],
              row[slot + mpz_fdiv_q_ui(order.get_mpz_t(), order.get_mpz_t(), row.size() - slot)]);
  }
  return row;
}

}  // namespace crossjoin
