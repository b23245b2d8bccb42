#include "kernels/optimize/kmedoids/explorer.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/optimize/kmedoids/branching.h"
#include "kernels/optimize/kmedoids/subset_scan.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

constexpr double kExactIntegers = 0x1p52;

// Steps of ascent between two pricings. They aim a little past the incumbent, so that they do not
// shrink to nothing as they near it.
constexpr int kStepsPerRound = 20;
constexpr double kOvershoot = 1.001;

// Past this many costs, a pricing is so dear that rounds on a pool of candidates come between two.
constexpr size_t kLargePricing = 40'000'000;

// About what one round takes for each point; and the most that one scan may.
constexpr double kRoundWork = 250;
constexpr double kMostScanWork = 2e8;

// The longest shortlist, whose columns a shard holds.
size_t LongestShortlist(size_t points, uint32_t k) {
  constexpr size_t kMostBytes = 128 << 20;
  return std::max<size_t>(
      2 * size_t{k} + 8,
      std::min(500 + 50 * size_t{k}, kMostBytes / ColumnCache::ColumnBytes(points)));
}

std::vector<uint32_t> IdsOf(const std::vector<Candidate>& candidates) {
  std::vector<uint32_t> ids;
  ids.reserve(candidates.size());
  for (const Candidate& candidate : candidates) ids.push_back(candidate.id);
  return ids;
}

class Explorer {
 public:
  Explorer(const Instance& instance, const Shard& shard, const RunContext& context)
      : instance_(instance),
        columns_(instance.columns),
        k_(instance.wanted.k),
        points_(columns_.costs().points()),
        budget_(shard.budget),
        context_(context) {
    result_.best = shard.incumbent;
  }

  absl::StatusOr<ShardResult> Run(Node node) && {
    if (!result_.best.exists()) {
      result_.best = FirstIncumbent(columns_, instance_.wanted, context_.stop);
    }
    stack_.push_back(std::move(node));
    do {
      node = std::move(stack_.back());
      stack_.pop_back();
      Visit(std::move(node));
      CJ_RETURN_IF_ERROR(device_status_);
    } while (!stack_.empty() && work_ < budget_ && !context_.stop());
    for (size_t i = stack_.size(); i-- > 0;) result_.open.push_back(stack_[i].Pack());
    return std::move(result_);
  }

 private:
  // Rounds a bound up where costs are integers.
  double Tighten(double bound) const {
    return instance_.integer_costs && result_.best.cost < kExactIntegers ? std::ceil(bound) : bound;
  }

  // Whether sets of at least this cost can go; if so, accounts for them.
  bool Discard(double bound) {
    if (bound < instance_.ClosingBound(result_.best.cost)) return false;
    result_.closed_bound = std::min(result_.closed_bound, Tighten(bound));
    return true;
  }

  void Visit(Node node) {
    if (Discard(node.bound) || !node.Feasible(k_) || Finish(node, 0)) return;
    if (node.prices.empty()) columns_.Nearest(result_.best.choice, node.prices);
    const uint64_t work_before = work_;
    Ascent ascent(columns_, k_, node);
    std::vector<double> gaps;  // after each round
    for (double climbed = -kInfinity; Price(node, ascent.prices()); ++node.rounds) {
      if (Discard(node.bound)) return;
      gaps.push_back(result_.best.cost - relaxation_.value());
      const bool grew = SizeShortlist(node, climbed - relaxation_.value() > gaps.back() / 5);
      const size_t pool_size = std::max<size_t>(3 * node.shortlist, kLargePricing / 2 / points_);
      const bool pooled = node.candidates.size() * points_ >= kLargePricing &&
                          node.candidates.size() > 3 * pool_size;
      const std::vector<Candidate> shortlist =
          Shortlist(node, ascent, pooled ? pool_size : node.shortlist);
      DropHopeless(node);
      if (Finish(node, 0)) return;
      const bool stalled = !grew && Stalled(node, gaps);
      if ((stalled || (node.depth == 0 && node.rounds % 3 == 0)) && Improve(shortlist, ascent)) {
        gaps.clear();
      } else if (stalled) {
        // Below a wide gap lie many more nodes like this one.
        const double nodes = 2 + 500 * std::min(1.0, gaps.back() / result_.best.cost);
        if (!Finish(node, nodes * static_cast<double>(work_ - work_before))) {
          Split(std::move(node), ascent);
        }
        return;
      }
      if (gaps.size() > (pooled ? 4 : 12) && work_ > 4 * budget_) {
        break;  // so that progress is seen and saved
      }
      climbed = pooled ? ClimbInPool(Surviving(shortlist, node), node, ascent)
                       : Climb(Surviving(shortlist, node), node, ascent);
    }
    ascent.Save(node);
    stack_.push_back(std::move(node));
  }

  double Climb(const std::vector<Candidate>& shortlist, const Node& node, Ascent& ascent) {
    const double best = result_.best.cost;
    return ascent.Climb(shortlist, node.groups, kStepsPerRound, best * kOvershoot,
                        std::midpoint(instance_.ClosingBound(best), best), context_.stop, work_);
  }

  // Several rounds as if the pool were all the candidates, so they prove nothing.
  double ClimbInPool(std::vector<Candidate> candidates, const Node& node, Ascent& ascent) {
    constexpr int kRounds = 5;
    std::sort(candidates.begin(), candidates.end(),
              [](Candidate a, Candidate b) { return a.id < b.id; });
    Node pool{.candidates = std::move(candidates), .groups = node.groups, .rounds = kRounds};
    double climbed = -kInfinity;
    for (int round = 0; round < kRounds && Price(pool, ascent.prices()); ++round) {
      const std::vector<Candidate> shortlist = Shortlist(pool, ascent, node.shortlist);
      if (round % 2 == 1 && node.depth == 0) Improve(shortlist, ascent);
      climbed = Climb(shortlist, pool, ascent);
      if (climbed >= instance_.ClosingBound(result_.best.cost)) break;
    }
    return climbed;
  }

  void Split(Node node, const Ascent& ascent) {
    ascent.Save(node);
    auto [with, without] = Branch(node, columns_, ascent);
    stack_.push_back(std::move(without));
    stack_.push_back(std::move(with));
  }

  // The root is more patient, since every other node starts from its prices.
  static bool Stalled(const Node& node, const std::vector<double>& gaps) {
    const size_t patience = node.depth == 0 ? 8 : 3;
    if (gaps.size() <= patience) return false;
    const double before = *std::min_element(gaps.begin(), gaps.end() - patience);
    const double now = *std::min_element(gaps.end() - patience, gaps.end());
    return node.rounds > 500 || now >= before * (node.depth == 0 ? 0.9 : 0.7);
  }

  bool ComputeSavings(const Node& node, const Blocked& prices) {
    const std::vector<uint32_t> ids = IdsOf(node.candidates);
    savings_.resize(ids.size());
    const std::optional<PointsView> view = columns_.costs().view();
    if (context_.device != nullptr && view.has_value() && ids.size() > node.shortlist) {
      constexpr size_t kCostsPerCall = size_t{1} << 30;  // a fraction of a second
      const size_t batch = kCostsPerCall / points_;
      for (size_t first = 0; first < ids.size() && device_status_.ok() && !context_.stop();
           first += batch) {
        device_status_ = context_.device->Savings(*view, absl::MakeSpan(ids).subspan(first, batch),
                                                  prices.data(), &savings_[first]);
      }
      return device_status_.ok() && !context_.stop();
    }
    // A column is not worth keeping before the first pricings have dropped the hopeless.
    const bool keep = ids.size() <= columns_.capacity() &&
                      (ids.size() * points_ < kLargePricing || node.rounds > 2);
    const size_t batch = std::max<size_t>(32, 200'000 / points_);
    tbb::parallel_for(size_t{0}, ids.size(), batch, [&](size_t first) {
      if (!context_.stop()) {
        columns_.Savings(absl::MakeSpan(ids).subspan(first, batch), prices, keep, &savings_[first]);
      }
    });
    return !context_.stop();
  }

  // Computes every saving, and from them the node's bound. Returns false if stopped.
  bool Price(Node& node, const Blocked& prices) {
    const size_t count = node.candidates.size();
    if (!ComputeSavings(node, prices)) return false;
    work_ += count * (100 + points_ / 8 + points_ / k_);
    relaxation_.Solve(node.candidates, node.groups, k_, savings_, prices);
    node.bound = std::max(node.bound, Tighten(relaxation_.bound()));
    return true;
  }

  // Lengthens the shortlist if the last one `misled` the ascent. Returns whether it grew.
  bool SizeShortlist(Node& node, bool misled) const {
    const size_t before = std::max<size_t>(node.shortlist, 40 + size_t{8} * k_);
    node.shortlist = std::min(misled ? before + before / 4 : before, LongestShortlist(points_, k_));
    return node.shortlist > before;
  }

  // The chosen candidates, those in recent use, and those that come closest to being chosen.
  std::vector<Candidate> Shortlist(const Node& node, const Ascent& ascent, size_t length) const {
    std::vector<std::pair<double, uint32_t>> ranked;
    for (uint32_t j = 0; j < node.candidates.size(); ++j) {
      const Candidate& candidate = node.candidates[j];
      const double share = ascent.share(candidate.id);
      ranked.emplace_back(share > 1e-3 ? -share : relaxation_.PenaltyFor(candidate, savings_[j]),
                          j);
    }
    const size_t size = std::min(ranked.size(), length);
    // Without the best of every neighbourhood, prices run away wherever the shortlist is blind.
    const size_t neighbourhoods = size / 2;
    for (size_t i = 0; i < neighbourhoods; ++i) {
      double& best = std::min_element(ranked.begin() + ranked.size() * i / neighbourhoods,
                                      ranked.begin() + ranked.size() * (i + 1) / neighbourhoods)
                         ->first;
      best = std::min(best, -1e-9);
    }
    for (const uint32_t j : relaxation_.chosen()) ranked[j].first = -kInfinity;
    std::partial_sort(ranked.begin(), ranked.begin() + size, ranked.end());
    std::vector<Candidate> shortlist;
    for (size_t i = 0; i < size; ++i) shortlist.push_back(node.candidates[ranked[i].second]);
    return shortlist;
  }

  // Those of the shortlist that the node still has, with their groups of now.
  static std::vector<Candidate> Surviving(const std::vector<Candidate>& shortlist,
                                          const Node& node) {
    std::vector<Candidate> surviving;
    for (const Candidate& candidate : shortlist) {
      const auto found =
          std::partition_point(node.candidates.begin(), node.candidates.end(),
                               [&](const Candidate& c) { return c.id < candidate.id; });
      if (found != node.candidates.end() && found->id == candidate.id) surviving.push_back(*found);
    }
    return surviving;
  }

  // Drops the candidates that no better set has, and fixes those that every better set has.
  void DropHopeless(Node& node) {
    const double bound = relaxation_.bound();
    std::vector<Candidate> before = std::exchange(node.candidates, {});
    std::vector<bool> hopeless(before.size());
    for (size_t j = 0; j < before.size(); ++j) {
      hopeless[j] = Discard(bound + relaxation_.PenaltyFor(before[j], savings_[j]));
    }
    for (const uint32_t j : relaxation_.chosen()) {
      if (before[j].group == kNoGroup && Discard(bound + relaxation_.PenaltyWithout(savings_[j]))) {
        before[j].group = node.groups++;
      }
    }
    for (size_t j = 0; j < before.size(); ++j) {
      if (!hopeless[j]) node.candidates.push_back(before[j]);
    }
  }

  // Swaps from the set that the relaxation suggests. Returns whether that beat the incumbent.
  bool Improve(const std::vector<Candidate>& shortlist, const Ascent& ascent) {
    const bool from_incumbent = ascent.latest().empty();
    Incumbent found = ImproveBySwaps(columns_, instance_.wanted,
                                     from_incumbent ? result_.best.choice : ascent.latest(),
                                     IdsOf(shortlist), context_.stop, work_);
    return Offer(std::move(found));
  }

  bool Offer(Incumbent found) {
    const size_t candidates = columns_.costs().candidates();
    if (found.cost >= result_.best.cost || !instance_.wanted.Check(found, candidates).ok()) {
      return false;
    }
    result_.best = std::move(found);
    return true;
  }

  // Visits every set of a subtree, if that is less work than a round and `work_saved`. Of the
  // groups, only those of one candidate count here; visiting other sets too does no harm.
  bool Finish(const Node& node, double work_saved) {
    const std::vector<uint32_t> sizes = node.GroupSizes();
    std::vector<uint32_t> fixed;
    std::vector<uint32_t> free;
    for (const auto [id, group] : node.candidates) {
      const bool needed = node.candidates.size() == k_ || (group != kNoGroup && sizes[group] == 1);
      (needed ? fixed : free).push_back(id);
    }
    if (fixed.size() == k_) {
      Offer({columns_.CostOf(fixed), fixed});
      return true;
    }
    const uint32_t drawn = k_ - fixed.size();
    double sets = 1;
    for (size_t i = 0; i < drawn; ++i) {
      sets *= static_cast<double>(free.size() - i) / static_cast<double>(i + 1);
    }
    const double work = sets * SubsetScan::SetWork(points_);
    if (!instance_.scan_small_subtrees ||
        work > std::min(work_saved + kRoundWork * static_cast<double>(points_), kMostScanWork) ||
        free.size() > Instance::HeldColumns(points_, k_)) {
      return false;
    }
    work_ += 10 * points_ * free.size() + static_cast<uint64_t>(work);
    Space prefixes = SubsetScan::PrefixSpace(free.size(), drawn).value();
    const SubsetScan scan(columns_, std::move(fixed), std::move(free), std::move(prefixes),
                          result_.best, context_.stop);
    Incumbent found = result_.best;
    const bool whole = scan.Scan(scan.prefixes().all(), found, {context_.stop})->prefixes ==
                       scan.prefixes().count();
    Offer(std::move(found));
    return whole;
  }

  const Instance& instance_;
  const ColumnCache& columns_;
  const uint32_t k_;
  const size_t points_;
  const uint64_t budget_;
  const RunContext& context_;
  std::vector<Node> stack_;
  ShardResult result_;
  absl::Status device_status_;
  uint64_t work_ = 0;
  std::vector<double> savings_;  // of the node's candidates, at the last pricing
  Relaxation relaxation_;        // of the same
};

}  // namespace

double Instance::ClosingBound(double best_cost) const {
  // The rest of the tolerance covers the rounding of the costs themselves.
  if (!integer_costs || best_cost >= kExactIntegers) return best_cost * (1 - 0.75 * kTolerance);
  return std::nextafter(best_cost - 1, kInfinity);
}

size_t Instance::HeldColumns(size_t points, uint32_t k) {
  return LongestShortlist(points, k) + k + 20;
}

absl::StatusOr<ShardResult> Explore(const Instance& instance, Node node, const Shard& shard,
                                    const RunContext& context) {
  return Explorer(instance, shard, context).Run(std::move(node));
}

}  // namespace crossjoin::kmedoids
