#include "kernels/optimize/classify/axis_rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/container/inlined_vector.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

using Counts = absl::InlinedVector<int64_t, 16>;  // [side][class]

// The best rule so far for one side.
struct BestRule {
  int64_t correct;
  uint32_t rule = kLeaf;
};

// What a search for both sides' stumps knows. A row's kind is its position in `totals`.
struct StumpSearch {
  const RankedRow* subset;
  size_t features;
  size_t length;  // of one feature's entries
  size_t all_rows;
  const uint16_t* kinds;
  const uint64_t* weights;
  Counts totals;
  std::array<BestRule, 2> best;

  const RankedRow* Of(size_t feature) const { return subset + feature * length; }
};

// With two classes, the best cut is where the running excess of one class over the other is
// greatest. A lane for each kind of row serves both classes and both sides in one pass.
using Lanes __attribute__((vector_size(16))) = float;  // which holds a count of rows exactly
constexpr Lanes kSteps[] = {{1, -1, 0, 0}, {-1, 1, 0, 0}, {0, 0, 1, -1}, {0, 0, -1, 1}};

Lanes GreatestExcess(const RankedRow* entries, size_t length, const uint16_t* kinds) {
  constexpr Lanes kNoCut[] = {{}, {-0x1p24, -0x1p24, -0x1p24, -0x1p24}};
  const auto larger = [](Lanes a, Lanes b) { return a > b ? a : b; };
  const auto cut_after = [&](size_t i) {
    return kNoCut[entries[i].rank == entries[i + 1].rank ? 1 : 0];
  };
  Lanes excess{};
  Lanes most{};
  size_t i = 0;
  for (; i + 2 < length; i += 2) {  // two at a time, to shorten the chain of additions
    const Lanes first = kSteps[kinds[entries[i].row]];
    const Lanes both = first + kSteps[kinds[entries[i + 1].row]];
    most = larger(most, excess + larger(first + cut_after(i), both + cut_after(i + 1)));
    excess += both;
  }
  if (i + 1 < length) most = larger(most, excess + kSteps[kinds[entries[i].row]] + cut_after(i));
  return most;
}

void ScanTwoClasses(StumpSearch& search) {
  struct Winner {
    size_t feature;
    size_t kind;
    int32_t excess;
  };
  std::optional<Winner> winners[2];
  for (size_t feature = 0; feature < search.features; ++feature) {
    const Lanes most = GreatestExcess(search.Of(feature), search.length, search.kinds);
    for (size_t kind = 0; kind < 4; ++kind) {
      const auto excess = static_cast<int32_t>(most[kind]);
      const int64_t correct = excess + search.totals[kind ^ 1];
      if (correct <= search.best[kind / 2].correct) continue;
      search.best[kind / 2].correct = correct;
      winners[kind / 2] = {feature, kind, excess};
    }
  }
  for (size_t side = 0; side < 2; ++side) {
    if (!winners[side].has_value()) continue;
    auto [feature, kind, missing] = *winners[side];
    const RankedRow* entry = search.Of(feature);
    for (;; ++entry) {
      const size_t own = search.kinds[entry->row];
      missing -= static_cast<int32_t>(own == kind) - static_cast<int32_t>(own == (kind ^ 1));
      if (missing == 0 && entry[0].rank != entry[1].rank) break;
    }
    search.best[side].rule = feature * search.all_rows + entry->rank;
  }
}

void ScanManyClasses(size_t feature, StumpSearch& search) {
  const RankedRow* const entries = search.Of(feature);
  const size_t classes = search.totals.size() / 2;
  Counts below(search.totals.size());
  bool changed[2] = {};
  for (size_t i = 0; i + 1 < search.length; ++i) {
    const uint16_t kind = search.kinds[entries[i].row];
    below[kind] += static_cast<int64_t>(search.weights[entries[i].row]);
    changed[kind < classes ? 0 : 1] = true;
    for (size_t side = 0; side < 2 && entries[i].rank != entries[i + 1].rank; ++side) {
      if (!std::exchange(changed[side], false)) continue;
      int64_t most_below = 0;
      int64_t most_above = 0;
      for (size_t c = side * classes; c < (side + 1) * classes; ++c) {
        most_below = std::max(most_below, below[c]);
        most_above = std::max(most_above, search.totals[c] - below[c]);
      }
      if (most_below + most_above <= search.best[side].correct) continue;
      search.best[side] = {most_below + most_above,
                           static_cast<uint32_t>(feature * search.all_rows + entries[i].rank)};
    }
  }
}

}  // namespace

absl::StatusOr<AxisRules> AxisRules::Create(const TrainingSet& set, MemoryLease& /*memory*/,
                                            const StopCheck& /*stop*/) {
  AxisRules rules(set);
  rules.ranks_.resize(set.approximate.values.size());
  for (size_t feature = 0; feature < rules.features_; ++feature) {
    const std::vector<RankedRow>& sorted = set.sorted[feature];
    rules.all_.insert(rules.all_.end(), sorted.begin(), sorted.end());
    for (const auto [row, rank] : sorted) rules.ranks_[feature * set.rows() + row] = rank;
  }
  return rules;
}

std::optional<uint32_t> AxisRules::NearestCut(const Subset& subset, uint32_t chain, uint32_t low,
                                              uint32_t high) const {
  const RankedRow* const entries = &subset[size_t{chain} * Length(subset)];
  const uint32_t middle = std::midpoint(low, high);
  const auto [first, end] =
      std::equal_range(entries + low, entries + high, entries[middle],
                       [](const RankedRow& a, const RankedRow& b) { return a.rank < b.rank; });
  if (first > entries + low) return first - entries;
  if (end < entries + high) return end - entries;
  return std::nullopt;
}

std::array<AxisRules::Subset, 2> AxisRules::Split(const Subset& subset, uint32_t rule) const {
  const uint32_t* const ranks = &ranks_[rule - rule % set_->rows()];
  const uint32_t threshold = rule % set_->rows();
  const size_t above = features_ * std::count_if(subset.begin(), subset.begin() + Length(subset),
                                                 [&](const RankedRow& entry) {
                                                   return ranks[entry.row] > threshold;
                                                 });
  std::array<Subset, 2> sides = {Subset(subset.size() - above), Subset(above)};
  RankedRow* next[] = {sides[0].data(), sides[1].data()};
  for (const RankedRow& entry : subset) *next[ranks[entry.row] > threshold ? 1 : 0]++ = entry;
  return sides;
}

Tree AxisRules::Leaf(const Subset& subset) const {
  Counts counts(set_->classes);
  for (size_t i = 0; i < Length(subset); ++i)
    counts[set_->labels[subset[i].row]] += static_cast<int64_t>(set_->weights[subset[i].row]);
  return {static_cast<uint64_t>(std::accumulate(counts.begin(), counts.end(), int64_t{0}) -
                                *std::max_element(counts.begin(), counts.end()))};
}

std::array<Tree, 2> AxisRules::Stumps(const Subset& subset, uint32_t rule) const {
  const size_t length = Length(subset);
  const uint32_t classes = std::max(set_->classes, 2U);
  const uint32_t* const ranks = &ranks_[rule - rule % set_->rows()];
  const uint32_t threshold = rule % set_->rows();
  thread_local std::vector<uint16_t> kinds;  // of each row: its side and its class
  kinds.resize(std::max(kinds.size(), set_->rows()));
  StumpSearch search{subset.data(),
                     features_,
                     length,
                     set_->rows(),
                     kinds.data(),
                     set_->weights.data(),
                     Counts(size_t{2} * classes)};
  Counts& totals = search.totals;
  int64_t* const counts = totals.data();
  for (size_t i = 0; i < length; ++i) {
    const uint32_t row = subset[i].row;
    counts[kinds[row] = (ranks[row] > threshold ? classes : 0) + set_->labels[row]] +=
        static_cast<int64_t>(set_->weights[row]);
  }
  const auto* const middle = totals.begin() + classes;
  std::array<BestRule, 2>& best = search.best;
  best = {
      {{*std::max_element(totals.cbegin(), middle)}, {*std::max_element(middle, totals.cend())}}};
  if (classes == 2 && !set_->weighted()) {
    ScanTwoClasses(search);
  } else {
    for (size_t feature = 0; feature < features_; ++feature) ScanManyClasses(feature, search);
  }
  const int64_t rows[] = {std::accumulate(totals.cbegin(), middle, int64_t{0}),
                          std::accumulate(middle, totals.cend(), int64_t{0})};
  return {StumpTree(rows[0] - best[0].correct, best[0].rule),
          StumpTree(rows[1] - best[1].correct, best[1].rule)};
}

Node AxisRules::Test(uint32_t rule, const std::vector<Demand>& demands) const {
  const auto feature = static_cast<uint32_t>(rule / set_->rows());
  double below = -kInfinity;
  double above = kInfinity;
  for (const Demand& demand : demands) {
    const double value = set_->approximate.at(demand.row, feature);
    if (demand.above) {
      above = std::min(above, value);
    } else {
      below = std::max(below, value);
    }
  }
  const double middle = std::midpoint(below, above);
  return {.feature = feature, .threshold = middle < above ? middle : below};
}

}  // namespace crossjoin::classify
