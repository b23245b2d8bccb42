#include "kernels/optimize/classify/axis_rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/container/inlined_vector.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

using Counts = absl::InlinedVector<int32_t, 16>;  // [side][class]

// The best rule so far for one side.
struct BestRule {
  int32_t correct;
  uint32_t rule = kLeaf;
};

// With two classes, the best cuts are where the running excess of one class is least and greatest.
// Both sides share a pass without branches: a row simply adds nothing to the other side's excess.
void ScanTwoClasses(absl::Span<const AxisRules::Entry> entries, const uint16_t* kinds,
                    const Counts& totals, uint32_t first_rule, std::array<BestRule, 2>& best) {
  constexpr int32_t kSteps[2][4] = {{1, -1, 0, 0}, {0, 0, 1, -1}};
  int32_t excess[2] = {};
  int32_t least[2] = {};
  int32_t most[2] = {};
  for (size_t i = 0; i + 1 < entries.size(); ++i) {
    const uint16_t kind = kinds[entries[i].row];
    for (size_t side = 0; side < 2; ++side) excess[side] += kSteps[side][kind];
    if (entries[i].rank == entries[i + 1].rank) continue;
    for (size_t side = 0; side < 2; ++side) {
      least[side] = std::min(least[side], excess[side]);
      most[side] = std::max(most[side], excess[side]);
    }
  }
  for (size_t side = 0; side < 2; ++side) {
    const int32_t zeros_below = most[side] + totals[2 * side + 1];
    const int32_t ones_below = totals[2 * side] - least[side];
    if (std::max(zeros_below, ones_below) <= best[side].correct) continue;
    size_t i = 0;
    for (int32_t missing = zeros_below >= ones_below ? most[side] : least[side];; ++i) {
      missing -= kSteps[side][kinds[entries[i].row]];
      if (missing == 0 && entries[i].rank != entries[i + 1].rank) break;
    }
    best[side] = {std::max(zeros_below, ones_below), first_rule + entries[i].rank};
  }
}

void ScanManyClasses(absl::Span<const AxisRules::Entry> entries, const uint16_t* kinds,
                     const Counts& totals, uint32_t first_rule, std::array<BestRule, 2>& best) {
  const size_t classes = totals.size() / 2;
  Counts below(totals.size());
  bool changed[2] = {};
  for (size_t i = 0; i + 1 < entries.size(); ++i) {
    const uint16_t kind = kinds[entries[i].row];
    ++below[kind];
    changed[kind < classes ? 0 : 1] = true;
    for (size_t side = 0; side < 2 && entries[i].rank != entries[i + 1].rank; ++side) {
      if (!std::exchange(changed[side], false)) continue;
      int32_t most_below = 0;
      int32_t most_above = 0;
      for (size_t c = side * classes; c < (side + 1) * classes; ++c) {
        most_below = std::max(most_below, below[c]);
        most_above = std::max(most_above, totals[c] - below[c]);
      }
      if (most_below + most_above > best[side].correct)
        best[side] = {most_below + most_above, first_rule + entries[i].rank};
    }
  }
}

}  // namespace

absl::StatusOr<AxisRules> AxisRules::Create(const TrainingSet& set, MemoryLease& /*memory*/,
                                            const StopCheck& /*stop*/) {
  AxisRules rules(set);
  rules.ranks_.resize(set.approximate.values.size());
  std::vector<uint32_t> order(set.rows());
  for (size_t feature = 0; feature < rules.features_; ++feature) {
    const std::vector<BigInt>& values = set.columns[feature].units;
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return values[a] < values[b]; });
    for (uint32_t i = 0, rank = 0; i < order.size(); ++i) {
      if (i > 0 && values[order[i]] != values[order[i - 1]]) ++rank;
      rules.all_.push_back({order[i], rank});
      rules.ranks_[feature * set.rows() + order[i]] = rank;
    }
  }
  return rules;
}

std::optional<uint32_t> AxisRules::NearestCut(const Subset& subset, uint32_t chain, uint32_t low,
                                              uint32_t high) const {
  const Entry* const entries = &subset[size_t{chain} * Length(subset)];
  const uint32_t middle = std::midpoint(low, high);
  const auto [first, end] =
      std::equal_range(entries + low, entries + high, entries[middle],
                       [](const Entry& a, const Entry& b) { return a.rank < b.rank; });
  if (first > entries + low) return first - entries;
  if (end < entries + high) return end - entries;
  return std::nullopt;
}

std::array<AxisRules::Subset, 2> AxisRules::Split(const Subset& subset, uint32_t rule) const {
  const uint32_t* const ranks = &ranks_[rule - rule % set_->rows()];
  const uint32_t threshold = rule % set_->rows();
  const size_t above =
      features_ * std::count_if(subset.begin(), subset.begin() + Length(subset),
                                [&](const Entry& entry) { return ranks[entry.row] > threshold; });
  std::array<Subset, 2> sides = {Subset(subset.size() - above), Subset(above)};
  Entry* next[] = {sides[0].data(), sides[1].data()};
  for (const Entry& entry : subset) *next[ranks[entry.row] > threshold ? 1 : 0]++ = entry;
  return sides;
}

Tree AxisRules::Leaf(const Subset& subset) const {
  Counts counts(set_->classes);
  for (size_t i = 0; i < Length(subset); ++i) ++counts[set_->labels[subset[i].row]];
  return {Length(subset) - *std::max_element(counts.begin(), counts.end())};
}

std::array<Tree, 2> AxisRules::Stumps(const Subset& subset, uint32_t rule) const {
  const size_t length = Length(subset);
  const uint32_t classes = std::max(set_->classes, 2U);
  const uint32_t* const ranks = &ranks_[rule - rule % set_->rows()];
  const uint32_t threshold = rule % set_->rows();
  thread_local std::vector<uint16_t> kinds;  // of each row: its side and its class
  kinds.resize(std::max(kinds.size(), set_->rows()));
  Counts totals(size_t{2} * classes);
  for (size_t i = 0; i < length; ++i) {
    const uint32_t row = subset[i].row;
    ++totals[kinds[row] = (ranks[row] > threshold ? classes : 0) + set_->labels[row]];
  }
  const auto* const middle = totals.begin() + classes;
  std::array<BestRule, 2> best = {
      {{*std::max_element(totals.cbegin(), middle)}, {*std::max_element(middle, totals.cend())}}};
  for (size_t feature = 0; feature < features_; ++feature) {
    (classes == 2 ? ScanTwoClasses : ScanManyClasses)(
        absl::MakeSpan(subset).subspan(feature * length, length), kinds.data(), totals,
        feature * set_->rows(), best);
  }
  const int32_t rows[] = {std::accumulate(totals.cbegin(), middle, 0),
                          std::accumulate(middle, totals.cend(), 0)};
  return {StumpTree(rows[0] - best[0].correct, best[0].rule),
          StumpTree(rows[1] - best[1].correct, best[1].rule)};
}

Node AxisRules::Test(uint32_t rule, const std::vector<Demand>& demands) const {
  const auto feature = static_cast<uint32_t>(rule / set_->rows());
  double below = -kInfinity;
  double above = kInfinity;
  for (const Demand& demand : demands) {
    const double value = set_->approximate.at(demand.row, feature);
    (demand.above ? above : below) = demand.above ? std::min(above, value) : std::max(below, value);
  }
  const double middle = std::midpoint(below, above);
  return {.feature = feature, .threshold = middle < above ? middle : below};
}

}  // namespace crossjoin::classify
