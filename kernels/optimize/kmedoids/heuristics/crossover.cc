#include "kernels/optimize/kmedoids/heuristics/crossover.h"

#include <algorithm>
#include <iterator>

#include "kernels/algebra/allocation.h"
#include "kernels/algebra/disjoint_sets.h"

namespace crossjoin::kmedoids {

std::vector<uint32_t> Crossover(absl::Span<const uint32_t> a, absl::Span<const uint32_t> b,
                                Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const absl::StatusOr<Assignment> under_a = instance.costs.Assign(a, ledger.context.stop);
  const absl::StatusOr<Assignment> under_b = instance.costs.Assign(b, ledger.context.stop);
  if (!under_a.ok() || !under_b.ok()) return {a.begin(), a.end()};
  ledger.work += 2 * instance.costs.PricingWork(a.size(), a.size() + 1);
  std::vector<uint32_t> differing;
  std::set_symmetric_difference(a.begin(), a.end(), b.begin(), b.end(),
                                std::back_inserter(differing));
  const auto places_of = [&](absl::Span<const uint32_t> medoids) {
    std::vector<uint32_t> places;  // in `differing`
    for (const uint32_t id : medoids) places.push_back(PositionIn(differing, id));
    return places;
  };
  const std::vector<uint32_t> a_places = places_of(a);
  const std::vector<uint32_t> b_places = places_of(b);
  const auto place = [](const std::vector<uint32_t>& places, uint32_t owner) {
    return owner == kNobody ? kNobody : places[owner];
  };
  const auto in_a = [&](uint32_t id) { return std::binary_search(a.begin(), a.end(), id); };

  // What taking b's side of a group changes.
  DisjointSets groups(differing.size());
  std::vector<double> costs(differing.size());
  std::vector<int64_t> counts(differing.size());
  for (size_t i = 0; i < instance.costs.points(); ++i) {
    const uint32_t left = place(a_places, under_a->owners[i]);
    const uint32_t joined = place(b_places, under_b->owners[i]);
    if (left != kNobody && joined != kNobody) groups.Unite(left, joined);
    if (left != kNobody || joined != kNobody) {
      costs[std::min(left, joined)] += under_b->first[i] - under_a->first[i];
    }
  }
  for (uint32_t at = 0; at < differing.size(); ++at) {
    const int sign = in_a(differing[at]) ? -1 : 1;
    const double change = std::exchange(costs[at], 0) + sign * instance.opening(differing[at]);
    costs[groups.Find(at)] += change;
    counts[groups.Find(at)] += sign;
  }

  std::vector<Profile> profiles;
  for (uint32_t at = 0; at < differing.size(); ++at) {
    if (counts[at] == 0) continue;
    Profile& profile = profiles.emplace_back(std::min<int64_t>(0, counts[at]),
                                             std::vector(std::abs(counts[at]) + 1, kInfinity));
    profile.costs[-profile.first] = 0;
    profile.costs[counts[at] - profile.first] = costs[at];
  }
  const std::optional<Allocation> best = Allocate(profiles, 0, kInfinity);
  if (!best.has_value()) return {a.begin(), a.end()};
  std::vector<bool> takes_b(differing.size());
  for (size_t at = 0, part = 0; at < differing.size(); ++at) {
    takes_b[at] = counts[at] == 0 ? costs[at] < 0 : best->counts[part++] != 0;
  }
  std::vector<uint32_t> changed;
  for (uint32_t at = 0; at < differing.size(); ++at) {
    if (takes_b[groups.Find(at)]) changed.push_back(differing[at]);
  }
  std::vector<uint32_t> child;
  std::set_symmetric_difference(a.begin(), a.end(), changed.begin(), changed.end(),
                                std::back_inserter(child));
  return child;
}

}  // namespace crossjoin::kmedoids
