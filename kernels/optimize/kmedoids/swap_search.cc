#include "kernels/optimize/kmedoids/swap_search.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "kernels/optimize/scatter.h"

namespace crossjoin::kmedoids {
namespace {

// Knows each point's two nearest medoids, so that one pass over a candidate's column prices its
// swap with every medoid at once.
class Swapper {
 public:
  Swapper(const ColumnCache& columns, const Wanted& wanted, std::vector<uint32_t> medoids)
      : wanted_(wanted),
        medoids_(std::move(medoids)),
        ceiling_(columns.CostOf(medoids_)),
        first_(columns.costs().padded_points()),
        second_(columns.costs().blocks()),
        owner_(first_.size()),
        uniform_(second_.blocks()) {
    for (const uint32_t medoid : medoids_) held_.push_back(columns.Get(medoid));
    for (size_t i = 0; i < first_.size(); ++i) Rescan(i);
    Summarise();
  }

  const std::vector<uint32_t>& medoids() const { return medoids_; }
  uint64_t work() const { return work_; }

  bool TrySwap(uint32_t candidate, const Column& column) {
    if (std::find(medoids_.begin(), medoids_.end(), candidate) != medoids_.end()) return false;
    losses_ = removal_losses_;
    const double gain = Price(*column);
    const size_t slot = std::min_element(losses_.begin(), losses_.end()) - losses_.begin();
    if (gain - losses_[slot] <= kLeastGain * ceiling_) return false;

    medoids_[slot] = candidate;
    const Column removed = std::exchange(held_[slot], column);
    for (size_t i = 0; i < first_.size(); ++i) {
      if (std::min((*removed)[i], (*column)[i]) <= second_[i]) Rescan(i);
    }
    Summarise();
    return true;
  }

 private:
  // Far above the rounding error of a price, so swaps cannot cycle.
  static constexpr double kLeastGain = 1e-10;

  // What the points gain from the candidate. Lowers each medoid's loss by what its points, once
  // they lose it, get back from the candidate.
  double Price(const Blocked& costs) {
    std::array<double, kPointBlock> gains{};
    for (size_t block = 0; block < second_.blocks(); ++block) {
      if (costs.extremes()[block] >= second_.extremes()[block]) continue;
      const size_t at = block * kPointBlock;
      std::array<double, kPointBlock> back;
      for (size_t i = 0; i < kPointBlock; ++i) {
        const double cost = costs[at + i];
        const double nearer = cost < first_[at + i] ? cost : first_[at + i];
        const double farther = cost > first_[at + i] ? cost : first_[at + i];
        gains[i] += first_[at + i] - nearer;
        back[i] = second_[at + i] - (farther < second_[at + i] ? farther : second_[at + i]);
      }
      if (uniform_[block] != 0) {
        losses_[owner_[at]] -= std::reduce(back.begin(), back.end());
      } else {
        for (size_t i = 0; i < kPointBlock; ++i) losses_[owner_[at + i]] -= back[i];
      }
      work_ += 2 * kPointBlock;
    }
    work_ += second_.blocks() + medoids_.size();
    return std::accumulate(gains.begin(), gains.end(), 0.0);
  }

  // No improving swap makes a point pay `ceiling_`, so that stands in for larger costs.
  void Rescan(size_t i) {
    double first = ceiling_;
    double second = ceiling_;
    for (size_t slot = 0; slot < held_.size(); ++slot) {
      const double cost = (*held_[slot])[i];
      second = std::min(second, std::max(first, cost));
      if (cost <= first) owner_[i] = slot;
      first = std::min(first, cost);
    }
    first_[i] = first;
    second_[i] = second;
    work_ += 3 * held_.size();
  }

  void Summarise() {
    removal_losses_.clear();
    for (const uint32_t medoid : medoids_) {
      const bool stays =
          std::binary_search(wanted_.required.begin(), wanted_.required.end(), medoid);
      removal_losses_.push_back(stays ? kInfinity : 0);
    }
    for (size_t i = 0; i < first_.size(); ++i) removal_losses_[owner_[i]] += second_[i] - first_[i];
    second_.NoteMaxima();
    for (size_t block = 0; block < uniform_.size(); ++block) {
      const uint32_t* owners = &owner_[block * kPointBlock];
      uniform_[block] = static_cast<uint8_t>(std::equal(owners + 1, owners + kPointBlock, owners));
    }
    work_ += 5 * first_.size();
  }

  const Wanted& wanted_;
  std::vector<uint32_t> medoids_;
  const double ceiling_;
  std::vector<Column> held_;  // of each medoid
  std::vector<double> first_;
  Blocked second_;
  std::vector<uint32_t> owner_;   // the slot of each point's nearest medoid
  std::vector<uint8_t> uniform_;  // whether a block's points all have one owner
  std::vector<double> removal_losses_;
  std::vector<double> losses_;
  uint64_t work_ = 0;
};

}  // namespace

absl::Status Wanted::Check(const Incumbent& incumbent, size_t candidates) const {
  const std::vector<uint32_t>& medoids = incumbent.choice;
  if (incumbent == Incumbent{}) return absl::OkStatus();
  const bool valid =
      incumbent.exists() && incumbent.cost >= 0 && medoids.size() == k &&
      AscendsBelow(medoids, candidates) &&
      std::includes(medoids.begin(), medoids.end(), required.begin(), required.end());
  return valid ? absl::OkStatus() : ForeignShard();
}

Incumbent ImproveBySwaps(const ColumnCache& columns, const Wanted& wanted,
                         std::vector<uint32_t> medoids, absl::Span<const uint32_t> candidates,
                         const StopCheck& stop, uint64_t& work) {
  if (!stop()) {
    Swapper swapper(columns, wanted, std::move(medoids));
    for (size_t at = 0, idle = 0; idle < candidates.size() && (at % 16 != 0 || !stop()); ++at) {
      const uint32_t candidate = candidates[at % candidates.size()];
      idle = swapper.TrySwap(candidate, columns.Get(candidate)) ? 0 : idle + 1;
    }
    work += swapper.work();
    medoids = swapper.medoids();
  }
  std::sort(medoids.begin(), medoids.end());
  return {columns.CostOf(medoids), std::move(medoids)};
}

Incumbent FirstIncumbent(const ColumnCache& columns, const Wanted& wanted, const StopCheck& stop) {
  const size_t count = columns.costs().candidates();
  std::vector<uint32_t> sample(std::min<size_t>(count, 100 + size_t{10} * wanted.k));
  const Scatter scatter(count);
  for (size_t i = 0; i < sample.size(); ++i) sample[i] = scatter(i);
  std::vector<uint32_t> medoids = wanted.required;
  for (size_t i = 0; medoids.size() < wanted.k; ++i) {
    if (!std::binary_search(wanted.required.begin(), wanted.required.end(), sample[i])) {
      medoids.push_back(sample[i]);
    }
  }
  std::sort(medoids.begin(), medoids.end());
  // A poor start hides small gains behind its large ceiling, so search again from a good one.
  uint64_t work = 0;
  Incumbent best{columns.CostOf(medoids), medoids};
  for (double before = kInfinity; best.cost < before * 1e-3;) {
    before = best.cost;
    best = ImproveBySwaps(columns, wanted, best.choice, sample, stop, work);
  }
  return best;
}

}  // namespace crossjoin::kmedoids
