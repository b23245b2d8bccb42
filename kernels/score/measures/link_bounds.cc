#include "kernels/score/measures/link_bounds.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <tuple>
#include <utility>
#include <vector>

#include "kernels/score/measures/assignment.h"
#include "kernels/score/measures/measure.h"

namespace crossjoin::score {
namespace {

std::vector<uint32_t>& Unused(Path path, uint32_t items, std::vector<uint32_t>& unused) {
  unused.resize(items);
  std::iota(unused.begin(), unused.end(), 0);
  for (const uint32_t item : path) unused[item] = items;
  std::erase(unused, items);
  return unused;
}

// Each later slot takes the item that suits it best, as if its links to the slots after it could
// all be that item's best.
class EachAlone final : public LinkBound {
 public:
  EachAlone(const Links& links, const Slots& slots) : links_(links), slots_(slots) {
    for (uint32_t item = 0; item < links.items; ++item) {
      Interval& entries = entries_.emplace_back(Interval{kEndless, -kEndless});
      for (uint32_t other = 0; other < links.items; ++other) {
        entries = entries.Hull({links.Entry(item, other), links.Entry(item, other)});
      }
    }
  }

  double Least(Path path, uint32_t next) override {
    double sum = 0;
    for (uint32_t q = path.size(); q < links_.k; next = slots_.Follow(q++, next)) {
      double positive = 0;
      double negative = 0;
      for (uint32_t other = path.size(); other < links_.k; ++other) {
        if (other != q) {
          (links_.Weight(q, other) > 0 ? positive : negative) += links_.Weight(q, other);
        }
      }
      double least = kEndless;
      for (uint32_t position = next; position < slots_[q].end; ++position) {
        const uint32_t item = slots_.order[position];
        least = std::min(least, links_.With(path, q, item) + positive * entries_[item].low +
                                    negative * entries_[item].high);
      }
      sum += least;
    }
    return sum;
  }

 private:
  const Links links_;
  const Slots& slots_;
  std::vector<Interval> entries_;  // of each item's row
};

// For a set with r items to come: each brings its links to the path, and half of its r - 1 least
// links to any others. The r least of those totals are a bound.
class HalfLinks final : public LinkBound {
 public:
  HalfLinks(const Links& links, const Slots& slots)
      : links_(links), slots_(slots), halves_(size_t{links.k} * links.items), with_(links.k) {
    for (uint32_t a = 0; a < links.items; ++a) {
      with_[0].push_back(links.With({}, 0, slots.order[a]));
      gains_.clear();
      for (uint32_t b = 0; b < links.items; ++b) {
        if (a != b) {
          gains_.push_back(Between(slots.order[std::min(a, b)], slots.order[std::max(a, b)]));
        }
      }
      std::partial_sort(gains_.begin(), gains_.begin() + links.k - 1, gains_.end());
      for (size_t others = 1; others < links.k; ++others) {
        halves_[others * links.items + a] =
            halves_[(others - 1) * links.items + a] + gains_[others - 1] / 2;
      }
    }
  }

  double Least(Path path, uint32_t next) override {
    size_t depth =
        std::mismatch(path.begin(), path.end(), known_.begin(), known_.end()).first - path.begin();
    if (depth < path.size()) known_.assign(path.begin(), path.end());
    for (; depth < path.size(); ++depth) {
      with_[depth + 1].resize(links_.items);
      for (uint32_t at = 0; at < links_.items; ++at) {
        with_[depth + 1][at] = with_[depth][at] + Between(path[depth], slots_.order[at]);
      }
    }
    const size_t left = links_.k - depth;
    gains_.resize(links_.items - next);
    for (uint32_t at = next; at < links_.items; ++at) {
      gains_[at - next] = -with_[depth][at] - halves_[(left - 1) * links_.items + at];
    }
    return -SumOfGreatest(absl::MakeSpan(gains_), left, false);
  }

 private:
  double Between(uint32_t a, uint32_t b) const { return links_.Between(0, a, 1, b); }

  const Links links_;
  const Slots& slots_;
  std::vector<double> halves_;             // [others][positions]
  std::vector<uint32_t> known_;            // the path of `with_`
  std::vector<std::vector<double>> with_;  // each position's links to each start of that
  std::vector<double> gains_;
};

// Gilmore (1962) and Lawler (1963). An item at a place pays for its links to the path, and at least
// the least scalar product of the place's weights and its own entries, which pairs them in opposite
// orders. What is left is an assignment problem.
class GilmoreLawler final : public LinkBound {
 public:
  explicit GilmoreLawler(const Links& links)
      : links_(links), by_entry_(links.items), weights_(links.k) {
    for (uint32_t item = 0; item < links.items; ++item) {
      std::ranges::sort(Unused({item}, links.items, by_entry_[item]), {},
                        [&](uint32_t other) { return links.Entry(item, other); });
    }
    for (uint32_t depth = 0; depth < links.k; ++depth) {
      for (uint32_t q = depth; q < links.k; ++q) {
        std::vector<double>& weights = weights_[depth].emplace_back();
        for (uint32_t other = depth; other < links.k; ++other) {
          if (other != q && links.Weight(q, other) != 0) weights.push_back(links.Weight(q, other));
        }
        std::ranges::sort(weights, std::greater<>());
      }
    }
  }

  double Least(Path path, uint32_t /*next*/) override {
    const size_t places = links_.k - path.size();
    const size_t items = Unused(path, links_.items, unused_).size();
    used_.assign(links_.items, 0);
    for (const uint32_t item : path) used_[item] = 1;
    costs_.resize(places * items);
    entries_.resize(links_.items);
    for (size_t column = 0; column < items; ++column) {
      const uint32_t item = unused_[column];
      size_t count = 0;
      for (const uint32_t other : by_entry_[item]) {
        entries_[count] = links_.Entry(item, other);
        count += 1 - used_[other];
      }
      for (size_t row = 0; row < places; ++row) {
        const std::vector<double>& weights = weights_[path.size()][row];
        double cost = links_.With(path, path.size() + row, item);
        for (size_t i = 0; i < weights.size(); ++i) {
          cost += weights[i] * entries_[weights[i] > 0 ? i : count - weights.size() + i];
        }
        costs_[row * items + column] = cost;
      }
    }
    return assignment_.Least(costs_, places, items);
  }

 private:
  const Links links_;
  std::vector<std::vector<uint32_t>> by_entry_;            // the other items, for each
  std::vector<std::vector<std::vector<double>>> weights_;  // [depth][place], descending
  std::vector<uint32_t> unused_;
  std::vector<size_t> used_;
  std::vector<double> entries_;
  std::vector<double> costs_;
  Assignment assignment_;
};

// Held and Karp (1970). The rest of a tour or a path through all the items spans those that are
// left, and joins them to each end: a 1-tree. A price on each item, paid by its two edges and then
// refunded, changes no tour; subgradient ascent chooses the prices that raise the tree most.
class OneTree final : public LinkBound {
 public:
  explicit OneTree(const Links& links)
      : links_(links), closed_(links.Weight(links.k - 1, 0) != 0), prices_(links.items) {
    constexpr int kSteps = 1000;
    std::vector<double> best = prices_;
    double highest = Tree({});
    double step = 0;
    for (uint32_t item = 1; item < links.items; ++item) {
      step += std::abs(Edge(item, 0) - Edge(item, item - 1)) / links.items / 4;
    }
    for (int turn = 0; turn < std::min<double>(kSteps, 1e8 / links.items / links.items);
         ++turn, step *= 0.99) {
      for (uint32_t item = 0; item < links.items; ++item) {
        prices_[item] += step * (degrees_[item] - 2);
      }
      if (const double bound = Tree({}); bound > highest) {
        std::tie(highest, best) = std::pair(bound, prices_);
      }
    }
    prices_ = best;
  }

  double Least(Path path, uint32_t /*next*/) override { return Tree(path); }

 private:
  double Edge(uint32_t a, uint32_t b) const {
    return std::min(links_.Entry(a, b), links_.Entry(b, a));
  }

  // A path is a tour through one more item, whose edges are free. With no path yet, a tour starts
  // at item 0 and a path at that one.
  double Tree(Path path) {
    const uint32_t kFree = links_.items;
    static constexpr uint32_t kStart[] = {0};
    if (path.empty() && closed_) path = kStart;
    degrees_.assign(links_.items, 2);
    double sum = 0;
    for (const uint32_t item : Unused(path, links_.items, open_)) {
      sum -= 2 * prices_[item];
      degrees_[item] = 0;
    }

    // The two ends go to different items, unless only one is left.
    const uint32_t from = path.empty() ? kFree : path.back();
    const uint32_t to = closed_ ? path[0] : kFree;
    const auto leave = [&](uint32_t item) {
      return prices_[item] + (from == kFree ? 0 : links_.Entry(from, item));
    };
    const auto arrive = [&](uint32_t item) {
      return prices_[item] + (to == kFree ? 0 : links_.Entry(item, to));
    };
    const auto nearest = [&](const auto& cost, uint32_t except) {
      return std::ranges::min(
          open_, {}, [&](uint32_t item) { return item == except ? kEndless : cost(item); });
    };
    std::pair ends(nearest(leave, kFree), nearest(arrive, kFree));
    if (ends.first == ends.second) {
      ends =
          std::ranges::min({std::pair(ends.first, nearest(arrive, ends.first)),
                            std::pair(nearest(leave, ends.first), ends.first)},
                           {}, [&](auto each) { return leave(each.first) + arrive(each.second); });
    }
    sum += leave(ends.first) + arrive(ends.second);
    ++degrees_[ends.first];
    ++degrees_[ends.second];

    // Prim's algorithm.
    reach_.assign(open_.size(), {kEndless, 0});
    while (open_.size() > 1) {
      const uint32_t joined = open_.back();
      open_.pop_back();
      reach_.pop_back();
      size_t next = 0;
      for (size_t i = 0; i < open_.size(); ++i) {
        const double cost = Edge(joined, open_[i]) + prices_[joined] + prices_[open_[i]];
        if (cost < reach_[i].first) reach_[i] = {cost, joined};
        if (reach_[i].first < reach_[next].first) next = i;
      }
      sum += reach_[next].first;
      ++degrees_[open_[next]];
      ++degrees_[reach_[next].second];
      std::swap(open_[next], open_.back());
      std::swap(reach_[next], reach_.back());
    }
    return sum;
  }

  const Links links_;
  const bool closed_;
  std::vector<double> prices_;
  std::vector<int> degrees_;
  std::vector<uint32_t> open_;
  std::vector<std::pair<double, uint32_t>> reach_;  // each open item's cheapest edge to the tree
};

}  // namespace

std::unique_ptr<LinkBound> LinkBound::For(const Links& links, const Slots& slots) {
  constexpr uint32_t kMostAssigned = 100;
  if (links.k > 1 && links.pattern == Links::Pattern::kUniform && slots.AreOne(Slot::Kind::kSet)) {
    return std::make_unique<HalfLinks>(links, slots);
  }
  if (slots.AreOne(Slot::Kind::kSequence)) {
    if (links.k > 2 && links.pattern == Links::Pattern::kChain && links.k == links.items) {
      return std::make_unique<OneTree>(links);
    }
    if (links.items <= kMostAssigned) return std::make_unique<GilmoreLawler>(links);
  }
  return std::make_unique<EachAlone>(links, slots);
}

}  // namespace crossjoin::score
