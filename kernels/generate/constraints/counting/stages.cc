#include "kernels/generate/constraints/counting/stages.h"

#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"

namespace crossjoin {
namespace {

constexpr Wide kGreatestTotal = Wide{1} << 61;
constexpr size_t kMostNumbers = 1 << 22;  // in all the effects

// Items of one group stand together, so that few quotas are open at once. Within a group, light
// items come first, so that the range of sums grows late.
std::vector<uint32_t> StageOrder(const Rules& rules) {
  std::vector<uint32_t> order(rules.drawing.items());
  std::iota(order.begin(), order.end(), 0);
  const auto sort_by = [&](const auto& keys) {
    std::stable_sort(order.begin(), order.end(),
                     [&](uint32_t a, uint32_t b) { return keys[a] < keys[b]; });
  };
  if (!rules.sums.empty()) sort_by(rules.sums[0].weights);
  std::vector<uint32_t> first_rival(order.size());
  std::iota(first_rival.begin(), first_rival.end(), 0);
  for (const auto& [a, b] : rules.conflicts) {
    first_rival[b] = std::min(first_rival[b], first_rival[a]);
  }
  if (!rules.conflicts.empty()) sort_by(first_rival);
  const auto finest = std::max_element(
      rules.quotas.begin(), rules.quotas.end(),
      [](const auto& a, const auto& b) { return a.ranges.size() < b.ranges.size(); });
  if (finest != rules.quotas.end()) sort_by(finest->group_of);
  return order;
}

// Divides out the weights' common factor. Where every row has k items, first takes the lightest
// weight from each.
void ShrinkLimit(LinearLimit& limit, std::optional<uint32_t> k) {
  if (k.has_value() && !limit.weights.empty()) {
    Wide lightest = kBeyondSums;
    for (const auto& [item, weight] : limit.weights) lightest = std::min(lightest, weight);
    for (auto& [item, weight] : limit.weights) weight -= lightest;
    limit.least -= lightest * *k;
    limit.most -= lightest * *k;
  }
  BigInt common;
  for (const auto& [item, weight] : limit.weights) common = gcd(common, FromWide(weight));
  if (common <= 1) return;
  const Wide divisor = ToWide(common);
  for (auto& [item, weight] : limit.weights) weight /= divisor;
  limit.least = limit.least / divisor + (limit.least % divisor > 0 ? 1 : 0);
  limit.most = limit.most / divisor - (limit.most % divisor < 0 ? 1 : 0);
}

// A limit's effect on each stage that it touches, and the extremes of its total.
struct Spread {
  std::vector<std::pair<uint32_t, std::vector<int64_t>>> adds;  // by stage
  Stages::Range range{};
  Wide lowest = 0;
  Wide highest = 0;
};

std::optional<Spread> SpreadOver(const LinearLimit& limit, const std::vector<Stage>& stages,
                                 const std::vector<std::vector<uint32_t>>& stages_of_item) {
  const absl::flat_hash_map<uint32_t, Wide> weights(limit.weights.begin(), limit.weights.end());
  std::vector<uint32_t> touched;
  for (const auto& [item, weight] : limit.weights) {
    if (weight != 0) {
      touched.insert(touched.end(), stages_of_item[item].begin(), stages_of_item[item].end());
    }
  }
  std::sort(touched.begin(), touched.end());
  touched.erase(std::unique(touched.begin(), touched.end()), touched.end());
  Spread spread;
  for (const uint32_t stage : touched) {
    std::vector<int64_t>& adds = spread.adds.emplace_back(stage, std::vector<int64_t>()).second;
    for (const auto [item, copies] : stages[stage].options) {
      const auto weight = weights.find(item);
      const Wide add = weight == weights.end()
                           ? 0
                           : weight->second * (limit.once ? std::min(copies, 1U) : copies);
      if (add > kGreatestTotal || add < -kGreatestTotal) return std::nullopt;
      adds.push_back(static_cast<int64_t>(add));
    }
    spread.lowest += *std::min_element(adds.begin(), adds.end());
    spread.highest += *std::max_element(adds.begin(), adds.end());
    if (spread.highest > kGreatestTotal || spread.lowest < -kGreatestTotal) return std::nullopt;
  }
  spread.range = {static_cast<int64_t>(std::clamp(limit.least, spread.lowest, spread.highest + 1)),
                  static_cast<int64_t>(std::clamp(limit.most, spread.lowest - 1, spread.highest))};
  return spread;
}

}  // namespace

std::optional<Stages> Stages::Of(const Rules& rules, uint32_t min_k, uint32_t max_k,
                                 const std::vector<std::pair<uint32_t, uint32_t>>* lists) {
  Stages made;
  std::vector<LinearLimit> limits = rules.Linear();
  for (size_t sum = 0; sum < rules.sums.size(); ++sum) {
    ShrinkLimit(limits[sum], min_k == max_k ? std::optional(max_k) : std::nullopt);
  }
  std::vector<std::vector<uint32_t>> stages_of_item(rules.drawing.items());
  if (lists != nullptr) {
    for (const auto& [first, end] : *lists) {
      for (uint32_t item = first; item < end; ++item) {
        stages_of_item[item].push_back(made.stages.size());
      }
      Stage& stage = made.stages.emplace_back();
      for (uint32_t item = first; item < end; ++item) stage.options.push_back({item, 1});
    }
  } else {
    LinearLimit& size = limits.emplace_back(LinearLimit{{}, min_k, max_k});
    for (const uint32_t item : StageOrder(rules)) {
      size.weights.emplace_back(item, 1);
      stages_of_item[item].push_back(made.stages.size());
      Stage& stage = made.stages.emplace_back();
      for (uint32_t copies = 0; copies <= rules.drawing.copies[item]; ++copies) {
        stage.options.push_back({item, copies});
      }
    }
  }

  std::vector<Spread> binding;
  size_t numbers = 0;
  for (const LinearLimit& limit : limits) {
    if (limit.least <= -kBeyondSums && limit.most >= kBeyondSums) continue;
    std::optional<Spread> spread = SpreadOver(limit, made.stages, stages_of_item);
    if (!spread.has_value()) return std::nullopt;
    for (const auto& [stage, adds] : spread->adds) numbers += adds.size();
    if (numbers > kMostNumbers) return std::nullopt;
    made.impossible = made.impossible || spread->range.least > spread->range.most;
    if (spread->range.least > spread->lowest || spread->range.most < spread->highest) {
      binding.push_back(*std::move(spread));
    }
  }
  std::stable_sort(binding.begin(), binding.end(), [](const Spread& a, const Spread& b) {
    return a.range.most - a.lowest > b.range.most - b.lowest;
  });
  for (Spread& spread : binding) {
    for (auto& [stage, adds] : spread.adds) {
      made.stages[stage].effects.push_back(
          {static_cast<uint32_t>(made.limits.size()), std::move(adds)});
    }
    made.limits.push_back(spread.range);
  }
  made.Bound();
  return made;
}

void Stages::Bound() {
  std::vector<std::optional<Range>> later(limits.size());  // what the later stages can add
  for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) {
    for (Stage::Effect& effect : stage->effects) {
      const Range limit = limits[effect.limit];
      effect.last = !later[effect.limit].has_value();
      const Range rest = later[effect.limit].value_or(Range{0, 0});
      effect.low = limit.least - rest.most;
      effect.high = limit.most - rest.least;
      effect.safe_low = limit.least - rest.least;
      effect.safe_high = limit.most - rest.most;
      const auto [least, most] = std::minmax_element(effect.adds.begin(), effect.adds.end());
      later[effect.limit] = {rest.least + *least, rest.most + *most};
    }
  }
}

}  // namespace crossjoin
