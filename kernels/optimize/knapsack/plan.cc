#include "kernels/optimize/knapsack/plan.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <tuple>

namespace crossjoin::knapsack {
namespace {

using Real = long double;

constexpr Real kRounding = 16 * std::numeric_limits<Real>::epsilon();

struct CountRange {
  int64_t least;
  int64_t most;
};

// The best subset when weight costs `price` and only the count is limited.
struct Choice {
  Choice(const Instance& instance, CountRange counts, double price)
      : chosen(instance.items.size()) {
    std::vector<std::pair<Real, uint32_t>> ranked;
    int64_t gainful = 0;
    for (const Totals& item : instance.items) {
      ranked.emplace_back(static_cast<Real>(item.value) - price * static_cast<Real>(item.weight),
                          ranked.size());
      gainful += ranked.back().first > 0 ? 1 : 0;
    }
    const int64_t count = std::clamp(gainful, counts.least, counts.most);
    const auto edge = ranked.begin() + (count > gainful ? count - 1 : count);
    if (edge != ranked.end()) {
      std::nth_element(ranked.begin(), edge, ranked.end(), std::greater<>());
    }
    if (count != gainful) fee = edge->first;
    for (int64_t i = 0; i < count; ++i) Add(instance, ranked[i].second);
  }

  void Add(const Instance& instance, uint32_t item) {
    chosen[item] = true;
    totals = totals + instance.items[item];
  }

  std::vector<bool> chosen;
  Totals totals;
  Real fee = 0;
};

// The least price, to the last bit, at which the best subset fits; with the subsets on both sides.
std::tuple<double, Choice, Choice> FindPrice(const Instance& instance, CountRange counts) {
  uint64_t low = 0;
  auto high = std::bit_cast<uint64_t>(1e40);
  if (Choice(instance, counts, 0).totals.weight <= instance.capacity) high = 0;
  while (high - low > 1) {  // doubles ascend as their bits do
    const uint64_t middle = std::midpoint(low, high);
    const Choice choice(instance, counts, std::bit_cast<double>(middle));
    (choice.totals.weight <= instance.capacity ? high : low) = middle;
  }
  const auto price = std::bit_cast<double>(high);
  return {price, Choice(instance, counts, price),
          Choice(instance, counts, std::bit_cast<double>(low))};
}

// Moves from a subset that fits towards one that does not, as far as it goes on fitting.
Choice Approach(const Instance& instance, Choice fits, const Choice& over) {
  std::vector<uint32_t> entering;
  std::vector<uint32_t> leaving;
  for (uint32_t item = 0; item < instance.items.size(); ++item) {
    if (fits.chosen[item] != over.chosen[item]) {
      (over.chosen[item] ? entering : leaving).push_back(item);
    }
  }
  for (size_t i = 0; i < entering.size(); ++i) {
    const Totals change = i < leaving.size()
                              ? instance.items[entering[i]] + -instance.items[leaving[i]]
                              : instance.items[entering[i]];
    if (change.value <= 0 || !instance.Allows(fits.totals + change)) continue;
    fits.totals = fits.totals + change;
    fits.chosen[entering[i]] = true;
    if (i < leaving.size()) fits.chosen[leaving[i]] = false;
  }
  return fits;
}

// The items by ascending `key`, and the totals of each prefix.
template <typename Key>
std::pair<std::vector<uint32_t>, std::vector<Totals>> Prefixes(const Instance& instance,
                                                               const Key& key) {
  std::vector<uint32_t> order(instance.items.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
    return key(instance.items[a]) < key(instance.items[b]);
  });
  std::vector<Totals> totals(1);
  for (const uint32_t item : order) totals.push_back(totals.back() + instance.items[item]);
  return {order, totals};
}

}  // namespace

std::optional<Plan> Plan::For(const Instance& instance) {
  const auto [by_weight, lightest] =
      Prefixes(instance, [](const Totals& item) { return item.weight; });
  const auto fullest = std::find_if(lightest.rbegin(), lightest.rend(),
                                    [&](const Totals& each) { return instance.Allows(each); });
  if (fullest == lightest.rend()) return std::nullopt;
  Plan plan;
  plan.base_.resize(instance.items.size());
  plan.base_totals_ = *fullest;
  for (int64_t i = 0; i < fullest->count; ++i) plan.base_[by_weight[i]] = true;

  // The capacity implies a greatest count, and beating the base a least one. With these, the bound
  // is tight where value follows weight, which is otherwise the hard case.
  const std::vector<Totals> dearest =
      Prefixes(instance, [](const Totals& item) { return -item.value; }).second;
  CountRange counts{instance.min_items, fullest->count};
  for (int pass = 0; pass < 2; ++pass) {
    const auto [price, fits, over] = FindPrice(instance, counts);
    const Choice base = Approach(instance, fits, over);
    if (instance.Allows(base.totals) &&
        (pass == 0 || base.totals.value >= plan.base_totals_.value)) {
      plan.base_ = base.chosen;
      plan.base_totals_ = base.totals;
    }
    plan.price_ = price;
    plan.fee_ = fits.fee;
    plan.paid_count_ = fits.fee > 0 ? counts.most : counts.least;
    if (pass > 0) break;
    while (counts.least < counts.most && dearest[counts.least].value <= plan.base_totals_.value) {
      ++counts.least;
    }
    if (counts.least <= std::min(fits.totals.count, over.totals.count)) break;
  }
  plan.Order(instance);
  return plan;
}

void Plan::Order(const Instance& instance) {
  struct Ranked {
    bool sure;
    Flip flip;
  };
  std::vector<Ranked> ranked;
  std::vector<Wide> doubtful_weights;
  size_t doubtful_in_base = 0;
  for (uint32_t item = 0; item < instance.items.size(); ++item) {
    const Totals change = base_[item] ? -instance.items[item] : instance.items[item];
    const Real value = static_cast<Real>(change.value);
    const Real charge = price_ * static_cast<Real>(change.weight);
    const Real size = std::abs(value) + std::abs(charge) + std::abs(fee_);
    const Real loss = charge + fee_ * static_cast<Real>(change.count) - value - kRounding * size;
    if (ranked.emplace_back(Ranked{loss > 1e-12L * size, {item, change, loss}}).sure) continue;
    doubtful_weights.push_back(instance.items[item].weight);
    doubtful_in_base += base_[item] ? 1 : 0;
  }
  // Among items of no loss, small trades fill the last of the capacity soonest. So start at the
  // weight where those in the base and those outside it meet.
  doubtful_ = doubtful_weights.size();
  std::sort(doubtful_weights.begin(), doubtful_weights.end());
  doubtful_weights.push_back(0);
  const Wide meeting = doubtful_weights[doubtful_in_base > 0 ? doubtful_in_base - 1 : 0];
  const auto key = [&](const Ranked& each) {
    return std::pair(
        each.sure,
        each.sure ? each.flip.loss
                  : std::abs(static_cast<Real>(instance.items[each.flip.item].weight - meeting)));
  };
  std::stable_sort(ranked.begin(), ranked.end(),
                   [&](const Ranked& a, const Ranked& b) { return key(a) < key(b); });
  for (const Ranked& each : ranked) flips_.push_back(each.flip);
}

std::vector<uint32_t> Plan::Trades() const {
  constexpr size_t kMost = 64;
  const auto weight_of = [&](uint32_t flip) {
    return flips_[flip].change.weight * flips_[flip].change.count;
  };
  const auto side_of = [&](uint32_t flip) { return flips_[flip].change.count > 0 ? 1 : 0; };
  std::vector<Wide> weights[2];
  for (uint32_t flip = 0; flip < doubtful_; ++flip) {
    weights[side_of(flip)].push_back(weight_of(flip));
  }
  if (weights[0].empty() || weights[1].empty()) return {};
  for (std::vector<Wide>& side : weights) std::sort(side.begin(), side.end());
  std::vector<std::pair<Wide, uint32_t>> ranked;
  for (uint32_t flip = 0; flip < doubtful_; ++flip) {
    const std::vector<Wide>& others = weights[1 - side_of(flip)];
    const auto above = std::lower_bound(others.begin(), others.end(), weight_of(flip));
    ranked.emplace_back(
        std::min(above == others.end() ? kBeyondSums : *above - weight_of(flip),
                 above == others.begin() ? kBeyondSums : weight_of(flip) - above[-1]),
        flip);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<uint32_t> trades(std::min(kMost, ranked.size()));
  for (size_t at = 0; at < trades.size(); ++at) trades[at] = ranked[at].second;
  return trades;
}

}  // namespace crossjoin::knapsack
