#include "kernels/optimize/kmedoids/heuristics/swap_search.h"

#include <algorithm>
#include <bit>
#include <iterator>
#include <numeric>
#include <set>
#include <utility>

#include "kernels/optimize/parallel.h"
#include "kernels/optimize/scatter.h"

namespace crossjoin::kmedoids {
namespace {

// A tile reaches this far past a point's second medoid, and a point with no medoid below its cap is
// taken to pay this much more than the cap.
constexpr double kBeyond = 1.25;

// Of the cost. Far above the rounding error of a profit, so swaps cannot cycle.
constexpr double kLeastProfit = 1e-11;

// Candidates are positions in a list, for which the tiles were made.
class Swapper {
 public:
  // No improving swap makes a point pay `most`, so that stands in for larger costs.
  Swapper(const Instance& instance, absl::Span<const uint32_t> ids, const Tiles& tiles,
          absl::Span<const uint32_t> medoids, double most)
      : instance_(instance),
        ids_(ids),
        tiles_(tiles),
        least_profit_(kLeastProfit * most),
        outsides_(tiles.size() * kPointBlock),
        nearest_(tiles.size()),
        starts_(ids.size() + 2),
        open_(ids.size()),
        losses_(ids.size()),
        listed_losses_(ids.size()),
        backs_(ids.size()),
        count_(medoids.size()) {
    Transpose();
    for (uint32_t j = 0; j < ids.size(); ++j) {
      open_[j] = PositionIn(medoids, ids[j]) != kNobody ? 1 : 0;
      losses_[j] = instance.IsRequired(ids[j]) ? kInfinity : -instance.opening(ids[j]);
      if (open_[j] != 0) by_loss_.emplace(listed_losses_[j] = losses_[j], j);
    }
    const absl::Span<const double> fallbacks = instance.costs.fallbacks();
    for (size_t i = 0; i < instance.costs.points(); ++i) {
      outsides_[i] =
          std::min({most, kBeyond * tiles.caps(0)[i], fallbacks.empty() ? most : fallbacks[i]});
    }
    for (size_t block = 0; block < tiles.size(); ++block) Rescan(block);
    Relist();
  }

  double work() const { return work_; }

  std::vector<uint32_t> Medoids() const {
    std::vector<uint32_t> medoids;
    for (size_t j = 0; j < ids_.size(); ++j) {
      if (open_[j] != 0) medoids.push_back(ids_[j]);
    }
    return medoids;
  }

  // Makes the best move that involves the candidate, if that is worth it.
  bool Try(uint32_t j) {
    if (open_[j] != 0) {
      if (count_ == instance_.count.fewest || -losses_[j] <= least_profit_) return false;
      Move(kNobody, j);
      return true;
    }
    const double gain = Price(j) - instance_.opening(ids_[j]);
    std::pair<double, uint32_t> leaver{count_ < instance_.count.most ? 0 : kInfinity, kNobody};
    if (!by_loss_.empty()) leaver = std::min(leaver, *by_loss_.begin());
    for (const uint32_t m : touched_) {
      leaver = std::min(leaver, {losses_[m] - std::exchange(backs_[m], 0), m});
    }
    touched_.clear();
    if (!(gain - leaver.first > least_profit_)) return false;
    Move(j, leaver.second);
    return true;
  }

 private:
  struct Link {
    const double* costs;
    size_t block;
  };

  void Transpose() {
    for (size_t block = 0; block < tiles_.size(); ++block) {
      for (const uint32_t j : tiles_[block].candidates) ++starts_[j + 2];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    links_.resize(starts_.back());
    for (size_t block = 0; block < tiles_.size(); ++block) {
      const double* costs = tiles_[block].costs;
      for (const uint32_t j : tiles_[block].candidates) {
        links_[starts_[j + 1]++] = {std::exchange(costs, costs + kPointBlock), block};
      }
    }
    work_ += 50 * static_cast<double>(links_.size());
  }

  absl::Span<const Link> ColumnOf(uint32_t j) const {
    return {links_.data() + starts_[j], starts_[j + 1] - starts_[j]};
  }

  // Returns gain(j), and notes back(j, m) for each medoid that it touches.
  double Price(uint32_t j) {
    double gain = 0;
    for (const auto [costs, block] : ColumnOf(j)) {
      const TwoNearest& nearest = nearest_[block];
      uint16_t mask = 0;
      MarkBelow(costs, nearest.second, {&mask, 1});
      work_ += 15 + 4 * std::popcount(mask);
      for (; mask != 0; mask &= mask - 1) {
        const int i = std::countr_zero(mask);
        const double paid = std::max(costs[i], nearest.first[i]);
        gain += paid - costs[i];
        const auto owner = static_cast<uint32_t>(nearest.owner[i]);
        if (owner == kNobody) continue;
        if (backs_[owner] == 0) touched_.push_back(owner);
        backs_[owner] += nearest.second[i] - paid;
      }
    }
    return gain;
  }

  // Either may be kNobody.
  void Move(uint32_t in, uint32_t out) {
    if (in != kNobody) {
      open_[in] = 1;
      ++count_;
      by_loss_.emplace(listed_losses_[in] = losses_[in], in);
    }
    if (out != kNobody) {
      open_[out] = 0;
      --count_;
      by_loss_.erase({listed_losses_[out], out});
    }
    for (const uint32_t j : {in, out}) {
      if (j == kNobody) continue;
      for (const auto [costs, block] : ColumnOf(j)) {
        const double* const second = nearest_[block].second;
        if (std::equal(costs, costs + kPointBlock, second, std::greater<>())) continue;
        AddLosses(nearest_[block], -1);
        Rescan(block);
      }
    }
    Relist();
  }

  void Rescan(size_t block) {
    TwoNearest& nearest = nearest_[block];
    std::copy_n(&outsides_[block * kPointBlock], kPointBlock, nearest.first);
    std::copy_n(nearest.first, kPointBlock, nearest.second);
    std::fill_n(nearest.owner, kPointBlock, kNobody);
    const auto [candidates, costs] = tiles_[block];
    for (size_t at = 0; at < candidates.size(); ++at) {
      if (open_[candidates[at]] != 0) {
        nearest.Add(costs + at * kPointBlock, candidates.subspan(at, 1));
      }
    }
    AddLosses(nearest, 1);
    work_ += 200 + 3 * static_cast<double>(candidates.size());
  }

  void AddLosses(const TwoNearest& nearest, double sign) {
    for (size_t i = 0; i < kPointBlock; ++i) {
      const auto owner = static_cast<uint32_t>(nearest.owner[i]);
      if (owner == kNobody) continue;
      // A loss that differs from its listing is among the touched already.
      if (losses_[owner] == listed_losses_[owner] || open_[owner] == 0) touched_.push_back(owner);
      losses_[owner] += sign * (nearest.second[i] - nearest.first[i]);
    }
  }

  void Relist() {
    for (const uint32_t m : touched_) {
      if (open_[m] == 0 || listed_losses_[m] == losses_[m]) continue;
      auto listing = by_loss_.extract({listed_losses_[m], m});
      listing.value().first = listed_losses_[m] = losses_[m];
      by_loss_.insert(std::move(listing));
    }
    touched_.clear();
  }

  const Instance& instance_;
  const absl::Span<const uint32_t> ids_;
  const Tiles& tiles_;
  const double least_profit_;
  std::vector<double> outsides_;     // what each point pays with no medoid from its tile
  std::vector<TwoNearest> nearest_;  // of each block
  std::vector<size_t> starts_;       // of each candidate's links
  std::vector<Link> links_;
  std::vector<uint8_t> open_;
  std::vector<double> losses_;  // less the opening cost; infinite for a required medoid
  std::set<std::pair<double, uint32_t>> by_loss_;  // the medoids
  std::vector<double> listed_losses_;              // under which they stand there
  std::vector<double> backs_;
  std::vector<uint32_t> touched_;
  size_t count_;
  double work_ = 0;
};

}  // namespace

std::vector<uint32_t> ImproveBySwaps(std::vector<uint32_t> medoids,
                                     absl::Span<const uint32_t> candidates, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const Costs& costs = instance.costs;
  const StopCheck& stop = ledger.context.stop;
  const absl::StatusOr<Assignment> nearest = costs.Assign(medoids, stop);
  if (!nearest.ok()) return medoids;
  std::vector<double> limits(costs.points());
  double total = nearest->Cost() + 1e-290;
  for (size_t i = 0; i < limits.size(); ++i) {
    limits[i] = std::min(2 * total, kBeyond * nearest->second[i]) + 1e-290;
  }
  for (const uint32_t id : medoids) total += std::abs(instance.opening(id));
  std::vector<uint32_t> ids;
  std::set_union(medoids.begin(), medoids.end(), candidates.begin(), candidates.end(),
                 std::back_inserter(ids));
  const absl::StatusOr<Tiles> tiles = costs.TilesOf(ids, limits, instance.WidestTile(), stop);
  if (!tiles.ok() || ids.empty()) return medoids;

  Swapper swapper(instance, ids, *tiles, medoids, 2 * total);
  const size_t column_blocks = 1 + tiles->Width() / ids.size();
  const Scatter scatter(ids.size());
  SparingStop stopped(stop);
  constexpr size_t kMostPasses = 50;
  for (size_t at = 0, idle = 0;
       idle < ids.size() && at < kMostPasses * ids.size() && !stopped.After(column_blocks); ++at) {
    idle = swapper.Try(scatter(at % ids.size())) ? 0 : idle + 1;
  }
  ledger.work += swapper.work() + 2 * costs.PricingWork(ids.size(), medoids.size() + 1);
  return swapper.Medoids();
}

}  // namespace crossjoin::kmedoids
