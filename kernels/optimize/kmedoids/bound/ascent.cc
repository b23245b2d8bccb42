#include "kernels/optimize/kmedoids/bound/ascent.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "kernels/cpu/price_step.h"
#include "kernels/optimize/kmedoids/costs/sparse/row_costs.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

// A level is y_j(λ) before it is clamped. That of a fixed candidate is too high ever to fall to 1.
constexpr double kFixedLevel = 1e3;

double ShareAt(double level) { return std::min(std::max(level, 0.0), 1.0); }

// How far each price may rise in one round: by a share of itself, or of its neighbours' prices.
std::vector<double> Rooms(const Costs& costs, absl::Span<const double> prices, double share) {
  const double mean =
      std::accumulate(prices.begin(), prices.end(), 0.0) / static_cast<double>(prices.size());
  std::vector<double> rooms(prices.size());
  for (size_t first = 0; first < prices.size(); first += kPointBlock) {
    const size_t end = std::min(prices.size(), first + kPointBlock);
    double paid = 0;
    double weight = 1e-300;
    for (size_t i = first; i < end; ++i) {
      paid += prices[i];
      weight += costs.weight(i);
    }
    for (size_t i = first; i < end; ++i) {
      rooms[i] =
          share * std::max({prices[i], paid * (costs.weight(i) / weight), 1e-3 * mean, 1e-290});
    }
  }
  return rooms;
}

Tiles RegionTiles(const Node& node, absl::Span<const uint32_t> shortlist) {
  const std::vector<uint32_t> ids =
      node.IdsAt(node.regions.empty() ? shortlist.first(0) : shortlist);
  Rows rows;
  std::vector<double> limits;
  for (const Region& region : node.regions) {
    for (const uint32_t id : region.members) {
      if (const uint32_t j = PositionIn(ids, id); j != kNobody) rows.Add({0, j});
    }
    limits.push_back(
        std::min(1e295, region.price + 4 * std::max({region.price, node.pulse.scale, 1e-290})));
    rows.EndRow(limits.back());
  }
  return RowCosts(std::move(rows), ids.size())
      .TilesOf(FirstIds(ids.size()), limits, ids.size(), NeverStop)
      .value();
}

class Ascent {
 public:
  // The regions' blocks follow those of the points.
  Ascent(const Node& node, absl::Span<const uint32_t> shortlist, Tiles tiles,
         absl::Span<const double> rooms, const Instance& instance)
      : count_(instance.count),
        point_tiles_(std::move(tiles)),
        region_tiles_(RegionTiles(node, shortlist)),
        prices_((point_tiles_.size() + region_tiles_.size()) * kPointBlock, 0.0),
        dampings_(prices_.size(), 1.0),
        crowds_(prices_.size(), 1.0),
        gains_(shortlist.size()),
        levels_(shortlist.size()),
        scratch_(shortlist.size() + 1),
        threshold_(node.pulse.threshold),
        random_(1 + node.pulse.rounds + 1000 * node.pulse.depth) {
    for (const uint32_t j : shortlist) {
      anchors_.push_back(node.candidates[j].fixed ? kFixedLevel : node.candidates[j].share);
    }
    std::copy(node.prices.begin(), node.prices.end(), prices_.begin());
    for (size_t r = 0; r < node.regions.size(); ++r) RegionPrice(r) = node.regions[r].price;
    for (const Tiles* some : {&point_tiles_, &region_tiles_}) {
      for (size_t b = 0; b < some->size(); ++b) {
        const size_t first = blocks_.size() * kPointBlock;
        blocks_.push_back({(*some)[b].candidates, (*some)[b].costs, some->caps(b),
                           &dampings_[first], &crowds_[first], &prices_[first]});
        for (size_t i = 0; i < kPointBlock; ++i) {
          prices_[first + i] = std::min(prices_[first + i], some->caps(b)[i]);
        }
        AddBlockSavings(blocks_.back(), gains_.data());
      }
    }
    const AscentSettings& settings = instance.settings.ascent;
    scale_ = std::max(TypicalSaving(), std::accumulate(rooms.begin(), rooms.end(), 0.0) /
                                           static_cast<double>(rooms.size()));
    const double cluster =
        static_cast<double>(rooms.size()) / static_cast<double>(node.TypicalCount(count_));
    sigma_ = node.pulse.boost * scale_ *
             std::max(settings.least_stiffness, settings.stiffness / std::sqrt(cluster));
    for (size_t i = 0; i < rooms.size(); ++i) {
      const double crowd = std::min(1e9, scale_ / rooms[i]);  // about the points of its cluster
      dampings_[i] = settings.least_damping + settings.damping * crowd;
      crowds_[i] = std::min<double>(kPointBlock, crowd);
    }
    for (size_t j = 0; j < shortlist.size(); ++j) {
      gains_[j] -= instance.opening(node.candidates[shortlist[j]].id);
    }
  }

  size_t width() const { return point_tiles_.Width(); }

  void Sweep() {
    for (size_t j = 0; j < levels_.size(); ++j) {
      levels_[j] = anchors_[j] + (gains_[j] - threshold_) / sigma_;
    }
    if (std::exchange(fresh_, false)) Balance(kExactBalance);
    // Any fixed order can make the sweeps oscillate, so each has a stride of its own.
    const size_t size = blocks_.size();
    size_t stride = random_() % size;
    while (std::gcd(stride, size) != 1) ++stride;
    size_t since_balance = 0;
    for (size_t step = 0, b = random_() % size; step < size; ++step, b = (b + stride) % size) {
      StepPrices(blocks_[b], sigma_, levels_.data(), scratch_.data());
      // μ keeps up with the prices, as often as that costs less than they do.
      since_balance += blocks_[b].candidates.size() + 4;
      if (since_balance < levels_.size()) continue;
      since_balance = 0;
      Balance(1);
    }
    Balance(kExactBalance);
    for (size_t j = 0; j < levels_.size(); ++j) {
      gains_[j] = (levels_[j] - anchors_[j]) * sigma_ + threshold_;
      if (anchors_[j] < kFixedLevel) anchors_[j] = ShareAt(levels_[j]);
    }
  }

  // The relaxation's value on the shortlist.
  double Value() const {
    std::vector<double> free;
    double value = std::accumulate(prices_.begin(), prices_.end(), 0.0);
    size_t worthwhile = 0;
    for (size_t j = 0; j < gains_.size(); ++j) {
      const bool fixed = anchors_[j] == kFixedLevel;
      if (fixed) value -= gains_[j];
      if (!fixed) free.push_back(gains_[j]);
      if (fixed || gains_[j] > 0) ++worthwhile;
    }
    const size_t size = std::clamp<size_t>(worthwhile, count_.fewest, count_.most);
    const auto end = free.begin() + std::min(free.size(), size - (gains_.size() - free.size()));
    std::nth_element(free.begin(), end, free.end(), std::greater<>());
    return value - std::accumulate(free.begin(), end, 0.0);
  }

  void Save(Node& node, absl::Span<const uint32_t> shortlist, double most_boost) {
    Pulse& pulse = node.pulse;
    pulse.threshold = threshold_;
    pulse.scale = scale_;
    pulse.climbed = Value();
    const double last_estimate = pulse.estimate;
    pulse.estimate = std::accumulate(prices_.begin(), prices_.end(), 0.0);
    ++pulse.rounds;
    for (size_t j = 0; j < shortlist.size(); ++j) {
      pulse.estimate -= gains_[j] * (node.candidates[shortlist[j]].share = ShareAt(anchors_[j]));
    }
    // Residual balancing. A high σ moves the prices, and a low one the shares.
    const double drift = pulse.rounds > 1 ? pulse.estimate - last_estimate : 0;
    const double mismatch = pulse.estimate - pulse.climbed;
    if (drift > 2 * mismatch) {
      pulse.boost = std::min(most_boost, 2 * pulse.boost);
    } else if (std::abs(drift) < mismatch / 2) {
      pulse.boost = std::max(1.0, pulse.boost / 2);
    }
    std::copy_n(prices_.begin(), node.prices.size(), node.prices.begin());
    for (size_t r = 0; r < node.regions.size(); ++r) node.regions[r].price = RegionPrice(r);
  }

 private:
  static constexpr int kExactBalance = 40;  // steps

  double& RegionPrice(size_t region) { return prices_[point_tiles_.size() * kPointBlock + region]; }

  // The median saving of the candidates that have a share.
  double TypicalSaving() const {
    std::vector<double> savings;
    for (size_t j = 0; j < gains_.size(); ++j) {
      if (anchors_[j] > 0.02 && anchors_[j] < kFixedLevel) savings.push_back(gains_[j]);
    }
    if (savings.empty()) savings = gains_;
    const auto median = savings.begin() + savings.size() / 2;
    std::nth_element(savings.begin(), median, savings.end());
    return savings.empty() ? 0 : *median;
  }

  // Moves μ until the shares add up to a count in the range, with μ = 0 for one inside it.
  // Newton's method finds the shift of the levels, within a bracket.
  void Balance(int steps) {
    const auto count_at = [&](double shift) {
      std::pair<double, double> count_and_slope;
      for (const double level : levels_) {
        count_and_slope.first += level > kFixedLevel / 2 ? 1 : ShareAt(level - shift);
        count_and_slope.second += level > shift && level < shift + 1 ? 1 : 0;
      }
      return count_and_slope;
    };
    double shift = 0;
    double wanted = count_.most;
    if (count_.fewest < count_.most) {
      const double unpriced = count_at(-threshold_ / sigma_).first;
      wanted = std::clamp<double>(unpriced, count_.fewest, count_.most);
      if (wanted == unpriced) shift = -threshold_ / sigma_;
    }
    double low = -kInfinity;
    double high = kInfinity;
    for (int step = 0; step < steps; ++step) {
      const auto [count, slope] = count_at(shift);
      if (std::abs(count - wanted) <= 1e-12 * wanted) break;
      (count > wanted ? low : high) = shift;
      shift += (count - wanted) / std::max(slope, 1.0);
      if (shift <= low || shift >= high) shift = std::midpoint(low, high);
      if (!std::isfinite(shift)) return;
    }
    for (double& level : levels_) level -= shift;
    threshold_ += shift * sigma_;
  }

  const CountRange count_;
  const Tiles point_tiles_;
  const Tiles region_tiles_;
  std::vector<PriceBlock> blocks_;
  AlignedVector<double> prices_;
  AlignedVector<double> dampings_;  // σ ρ_i
  AlignedVector<double> crowds_;
  std::vector<double> anchors_;  // y_j, or kFixedLevel
  std::vector<double> gains_;
  std::vector<double> levels_;
  std::vector<uint32_t> scratch_;
  double threshold_;
  double scale_;
  double sigma_;
  bool fresh_ = true;
  std::minstd_rand random_;
};

}  // namespace

// Any price from a point's nearest medoid to its second makes it served once.
absl::Status StartAscent(Node& node, absl::Span<const uint32_t> medoids, Ledger& ledger) {
  const Costs& costs = ledger.instance.costs;
  const AscentSettings& settings = ledger.instance.settings.ascent;
  CJ_ASSIGN_OR_RETURN(Assignment nearest, costs.Assign(medoids, ledger.context.stop));
  for (double& cost : nearest.first) cost = cost < ledger.instance.ceiling ? cost : 0;
  const double total = nearest.Cost();
  const double mean = total > 0 ? total / static_cast<double>(costs.points()) : 1;
  node.prices = std::move(nearest.first);
  for (size_t i = 0; i < costs.points(); ++i) {
    const double first = node.prices[i];
    const double span =
        std::min(nearest.second[i] - first, settings.first_reach * std::max(first, mean));
    node.prices[i] += settings.first_price * span;
  }
  for (const uint32_t id : medoids) {
    if (const uint32_t j = node.Find(id); j != kNobody) node.candidates[j].share = 1;
  }
  return absl::OkStatus();
}

absl::Status Climb(Node& node, absl::Span<const uint32_t> shortlist, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const AscentSettings& settings = instance.settings.ascent;
  std::vector<double> rooms = Rooms(instance.costs, node.prices,
                                    settings.room * std::sqrt(std::max(1.0, node.pulse.boost)));
  std::vector<double> limits(rooms.size());
  for (size_t i = 0; i < rooms.size(); ++i) limits[i] = std::min(1e295, node.prices[i] + rooms[i]);
  CJ_ASSIGN_OR_RETURN(Tiles tiles,
                      instance.costs.TilesOf(node.IdsAt(shortlist), limits, instance.WidestTile(),
                                             ledger.context.stop));
  Ascent ascent(node, shortlist, std::move(tiles), rooms, instance);
  const auto sweep_work =
      static_cast<double>(8 * limits.size() + 12 * ascent.width() + 20 * shortlist.size());
  ledger.work += 4 * sweep_work +
                 instance.costs.PricingWork(shortlist.size(), node.TypicalCount(instance.count));
  const double closing = ledger.closing_bound();
  // Well past the closing bound, the candidates off the shortlist are the only doubt left.
  const double enough = ledger.best.exists() ? std::midpoint(closing, ledger.best.cost) : closing;
  for (uint32_t sweep = 1; sweep <= settings.sweeps && !ledger.context.stop(); ++sweep) {
    ascent.Sweep();
    ledger.work += sweep_work;
    if (sweep % 4 == 0 && ascent.Value() >= enough) break;
  }
  ascent.Save(node, shortlist, settings.most_boost);
  return absl::OkStatus();
}

}  // namespace crossjoin::kmedoids
