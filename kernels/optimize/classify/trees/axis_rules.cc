#include "kernels/optimize/classify/trees/axis_rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/optimize/classify/trees/stump_scan.h"

namespace crossjoin::classify {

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
  ClassWeights counts(set_->classes);
  for (size_t i = 0; i < Length(subset); ++i) {
    counts[set_->labels[subset[i].row]] += static_cast<int64_t>(set_->weights[subset[i].row]);
  }
  return {static_cast<uint64_t>(std::accumulate(counts.begin(), counts.end(), int64_t{0}) -
                                *std::max_element(counts.begin(), counts.end()))};
}

Tree AxisRules::Stump(const Subset& subset) const {
  ChainBounds unknown;
  return Stumps(subset, set_->rows() - 1, UINT64_MAX, unknown)[0];
}

std::array<Tree, 2> AxisRules::Stumps(const Subset& subset, uint32_t rule, uint64_t cutoff,
                                      ChainBounds& bounds) const {
  const size_t length = Length(subset);
  const uint32_t classes = std::max(set_->classes, 2U);
  const uint32_t* const ranks = &ranks_[rule - rule % set_->rows()];
  const uint32_t threshold = rule % set_->rows();
  thread_local std::vector<uint16_t> kinds;
  kinds.resize(std::max(kinds.size(), set_->rows()));
  StumpScan scan{kinds.data(), set_->weighted() ? set_->weights.data() : nullptr, heaviest_,
                 ClassWeights(size_t{2} * classes)};
  int64_t* const totals = scan.totals.data();
  for (uint16_t* const kind = kinds.data();
       const RankedRow entry : absl::MakeSpan(subset).first(length)) {
    totals[kind[entry.row] =
               (ranks[entry.row] > threshold ? classes : 0) + set_->labels[entry.row]] +=
        static_cast<int64_t>(set_->weights[entry.row]);
  }
  const auto rows_by = [&](size_t feature) {
    return absl::MakeSpan(subset).subspan(feature * length, length);
  };

  struct Side {
    uint64_t weight;
    uint64_t errors;
    std::optional<size_t> feature{};
    uint64_t least = UINT64_MAX;  // of its bounds
  };
  bounds.resize(features_);
  std::array<Side, 2> sides{};
  for (size_t s = 0; s < 2; ++s) {
    ClassWeights own(totals + s * classes, totals + (s + 1) * classes);
    std::partial_sort(own.begin(), own.begin() + 2, own.end(), std::greater<>());
    const uint64_t beyond_two =
        std::accumulate(own.begin() + 2, own.end(), int64_t{0});  // a stump has two leaves
    sides[s] = {beyond_two + own[1] + own[0], beyond_two + own[1]};
    for (auto& bound : bounds) {
      sides[s].least = std::min(sides[s].least, bound[s] = std::max(bound[s], beyond_two));
    }
  }
  // The most promising features go first, so that the rest can be left out.
  absl::InlinedVector<uint32_t, 32> order(features_);
  std::iota(order.begin(), order.end(), 0);
  const auto promise = [&](uint32_t f) {
    return std::pair(std::min(bounds[f][0] - sides[0].least, bounds[f][1] - sides[1].least), f);
  };
  std::sort(order.begin(), order.end(),
            [&](uint32_t a, uint32_t b) { return promise(a) < promise(b); });
  for (const uint32_t feature : order) {
    const auto is_wanted = [&](size_t s) {
      return bounds[feature][s] < sides[s].errors &&
             bounds[feature][s] + sides[1 - s].least < cutoff;
    };
    const std::array wanted = {is_wanted(0), is_wanted(1)};
    if (!wanted[0] && !wanted[1]) continue;
    const std::array correct = scan.MostCorrect(rows_by(feature), wanted);
    for (size_t s = 0; s < 2; ++s) {
      if (!wanted[s]) continue;
      bounds[feature][s] = sides[s].weight - correct[s];
      if (bounds[feature][s] < sides[s].errors) {
        sides[s] = {sides[s].weight, bounds[feature][s], feature, sides[s].least};
      }
    }
  }
  std::array<Tree, 2> trees = {Tree{sides[0].errors}, Tree{sides[1].errors}};
  for (const auto& bound : bounds) {
    for (size_t s = 0; s < 2; ++s) trees[s].errors = std::min(trees[s].errors, bound[s]);
  }
  for (size_t s = 0; s < 2 && sides[0].errors + sides[1].errors < cutoff; ++s) {
    const auto [weight, errors, feature, least] = sides[s];
    if (!feature.has_value()) continue;
    trees[s] = StumpTree(
        errors, *feature * set_->rows() +
                    scan.Find(rows_by(*feature), s, static_cast<int64_t>(weight - errors)));
  }
  return trees;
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
