#include "kernels/optimize/kmedoids/heuristics/heuristics.h"

#include <algorithm>
#include <random>
#include <utility>

#include "kernels/optimize/kmedoids/costs/selection.h"
#include "kernels/optimize/kmedoids/heuristics/crossover.h"
#include "kernels/optimize/kmedoids/heuristics/swap_search.h"

namespace crossjoin::kmedoids {
namespace {

std::vector<uint32_t> EvenMedoids(const Instance& instance) {
  std::vector<uint32_t> free;
  for (uint32_t id = 0; id < instance.costs.candidates(); ++id) {
    if (!instance.IsRequired(id)) free.push_back(id);
  }
  std::vector<uint32_t> medoids(instance.required.begin(), instance.required.end());
  for (const uint32_t at : EvenSample(free.size(), instance.count.most - medoids.size())) {
    medoids.push_back(free[at]);
  }
  std::sort(medoids.begin(), medoids.end());
  return medoids;
}

// A poor start has long rows that hide small profits, so the swaps start again while they gain
// much.
std::vector<uint32_t> SwapOnSample(std::vector<uint32_t> medoids, Ledger& ledger) {
  const Instance& whole = ledger.instance;
  const size_t k = medoids.size();
  const HeuristicSettings& settings = whole.settings.heuristics;
  const size_t size = settings.sample_points + settings.sample_points_per_medoid * k;
  const std::unique_ptr<Costs> sample =
      whole.costs.points() > 2 * size ? whole.costs.OfPoints(EvenSample(whole.costs.points(), size))
                                      : nullptr;
  const Instance instance{sample != nullptr ? *sample : whole.costs, whole.settings, whole.count,
                          whole.required};
  Ledger own{instance, ledger.context, ledger.budget, {instance.CostOf(medoids), medoids}};
  const std::vector<uint32_t> candidates =
      EvenSample(whole.costs.candidates(),
                 settings.sample_candidates + settings.sample_candidates_per_medoid * k);
  for (double before = kInfinity; own.best.cost < 0.5 * before;) {
    before = own.best.cost;
    medoids = ImproveBySwaps(own.best.choice, candidates, own);
    own.Offer({instance.CostOf(medoids), medoids});
  }
  ledger.work += own.work;
  return std::move(own.best.choice);
}

// Returns the best set on the way.
Incumbent VoronoiIteration(std::vector<uint32_t> medoids, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const Costs& costs = instance.costs;
  constexpr int kMostSteps = 8;
  constexpr double kWorthAStep = 0.9995;
  Incumbent best;
  for (int step = 0;; ++step) {
    const Assignment nearest = costs.Assign(medoids, NeverStop).value();
    const double cost = nearest.Cost();
    const bool going =
        cost < kWorthAStep * best.cost && step < kMostSteps && instance.settings.search.heuristics;
    if (cost < best.cost) best = {cost, medoids};
    if (!going) return best;
    const auto centres = costs.Centres(nearest.owners, medoids.size(), ledger.context.stop);
    if (!centres.ok() || centres->empty()) return best;
    ledger.work += 30 * static_cast<double>(costs.points()) +
                   6 * costs.PricingWork(medoids.size(), medoids.size());
    std::vector<bool> taken(costs.candidates());
    for (const uint32_t id : medoids) taken[id] = true;
    for (size_t m = 0; m < medoids.size(); ++m) {
      const uint32_t centre = (*centres)[m];
      if (taken[centre] || instance.IsRequired(medoids[m])) continue;
      taken[medoids[m] = centre] = true;
    }
    std::sort(medoids.begin(), medoids.end());
    if (medoids == best.choice) return best;
  }
}

// A few medoids are replaced by candidates that have a share, at random.
std::vector<uint32_t> Kicked(std::vector<uint32_t> medoids, const Node& node,
                             const Instance& instance, uint32_t seed) {
  const std::vector<uint32_t> used = node.Support(0.02).first;
  std::mt19937 random(seed);
  for (size_t kick = 0; kick < 2 + medoids.size() / instance.settings.heuristics.medoids_per_kick &&
                        !used.empty() && !medoids.empty();
       ++kick) {
    const uint32_t in = used[random() % used.size()];
    uint32_t& out = medoids[random() % medoids.size()];
    if (!instance.IsRequired(out) &&
        std::find(medoids.begin(), medoids.end(), in) == medoids.end()) {
      out = in;
    }
  }
  std::sort(medoids.begin(), medoids.end());
  return medoids;
}

}  // namespace

std::vector<uint32_t> FirstMedoids(Ledger& ledger) {
  std::vector<uint32_t> medoids = EvenMedoids(ledger.instance);
  if (ledger.instance.settings.search.heuristics && !ledger.context.stop()) {
    medoids = SwapOnSample(std::move(medoids), ledger);
  }
  const Incumbent first = VoronoiIteration(std::move(medoids), ledger);
  ledger.Offer(first);
  return first.choice;
}

std::vector<uint32_t> RoundShares(const Node& node, CountRange count, uint32_t seed) {
  // Each candidate gets a priority, and the highest make up the count.
  std::vector<std::pair<double, uint32_t>> ranked;
  std::mt19937 random(seed);
  double passed = 0;
  double mark = 0;
  size_t size = 0;
  for (const auto& [id, fixed, share] : node.candidates) {
    // A new phase at each whole count lets separate places be rounded independently.
    if (share > 0 && std::abs(passed - std::round(passed)) < 0.02) {
      mark = std::round(passed) + static_cast<double>(random() % 960 + 20) / 1000;
    }
    const bool whole = fixed || share > 0.98;
    passed += whole ? 0 : share;
    const bool drawn = whole || (seed == 0 ? share > 0.5 : passed > mark);
    if (drawn && !whole) ++mark;
    if (drawn) ++size;
    ranked.emplace_back(-(share + (drawn ? 1 : 0) + (fixed ? 2 : 0)), id);
  }
  size = std::clamp<size_t>(size, count.fewest, count.most);
  std::nth_element(ranked.begin(), ranked.begin() + size, ranked.end());
  std::vector<uint32_t> medoids;
  for (size_t at = 0; at < size; ++at) medoids.push_back(ranked[at].second);
  std::sort(medoids.begin(), medoids.end());
  return medoids;
}

bool Polish(std::vector<uint32_t> medoids, absl::Span<const uint32_t> candidates, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const double work_before = ledger.work;
  medoids = ImproveBySwaps(std::move(medoids), candidates, ledger);
  bool improved = false;
  if (!ledger.context.stop() && medoids != ledger.best.choice) {
    const Incumbent other = ledger.best;
    // The best medoid of a large cluster is often not among the candidates given.
    const bool recentre =
        instance.openings.empty() &&
        instance.costs.points() > instance.settings.heuristics.recentred_cluster * medoids.size();
    const Incumbent found = recentre ? VoronoiIteration(std::move(medoids), ledger)
                                     : Incumbent{instance.CostOf(medoids), medoids};
    medoids = found.choice;
    improved = ledger.Offer(found);
    constexpr size_t kFewestToCross = 8;
    if (other.exists() && medoids.size() >= kFewestToCross) {
      const std::vector<uint32_t> child =
          Crossover(ledger.best.choice, improved ? other.choice : medoids, ledger);
      if (child != ledger.best.choice) improved |= ledger.Offer({instance.CostOf(child), child});
    }
  }
  ledger.heuristic_work += ledger.work - work_before;
  return improved;
}

bool IsHard(const Node& node, const Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const HeuristicSettings& settings = instance.settings.heuristics;
  return instance.openings.empty() &&
         node.pulse.estimate < (1 - settings.hard_gap) * ledger.best.cost &&
         instance.costs.points() * instance.count.most > settings.hard_size;
}

bool Agrees(const Node& node, const Incumbent& best) {
  return node.Support(0.1).first == best.choice;
}

bool SeekSolution(const Node& node, absl::Span<const uint32_t> shortlist, Ledger& ledger) {
  if (!ledger.instance.settings.search.heuristics) return false;
  const auto seed =
      static_cast<uint32_t>(1 + node.pulse.rounds + static_cast<uint64_t>(ledger.work));
  const bool kicks = seed % 2 == 0 && node.pulse.rounds > 2 - std::min(2U, node.pulse.depth) &&
                     IsHard(node, ledger) && ledger.best.exists();
  return Polish(kicks ? Kicked(ledger.best.choice, node, ledger.instance, seed)
                      : RoundShares(node, ledger.instance.count, seed),
                node.IdsAt(shortlist), ledger);
}

}  // namespace crossjoin::kmedoids
