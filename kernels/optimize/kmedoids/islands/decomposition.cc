#include "kernels/optimize/kmedoids/islands/decomposition.h"

#include <algorithm>
#include <tuple>
#include <utility>

#include "kernels/algebra/compensated_sum.h"
#include "kernels/algebra/disjoint_sets.h"
#include "kernels/optimize/kmedoids/bound/relaxation.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

constexpr double kWholeShare = 0.02;  // one this near to 0 or 1 is in no doubt

// Relative; far above the rounding of an island's costs, or of the convolution's.
constexpr double kIslandRounding = 1e-12;

// The part of the tolerance that the islands share, each by its number of points.
constexpr double kIslandsTolerance = 0.1;

class Decomposer {
 public:
  Decomposer(const Node& root, const Rows& rows, std::vector<double> openings,
             absl::Span<const uint8_t> linked)
      : root_(root),
        rows_(rows),
        openings_(std::move(openings)),
        roles_(openings_.size()),
        caps_(rows.size()),
        groups_(openings_.size()) {
    for (size_t j = 0; j < roles_.size(); ++j) {
      const bool sure = root.candidates[j].fixed || (openings_[j] <= 0 && linked[j] == 0);
      roles_[j] = sure ? Role::kSure : Role::kUseless;
    }
    std::vector<double> potentials(roles_.size());  // the most that each can save on the doubtful
    for (size_t i = 0; i < rows.size(); ++i) {
      const auto sure = std::find_if(rows[i].begin(), rows[i].end(), [&](const Entry& e) {
        return roles_[e.candidate] == Role::kSure;
      });
      caps_[i] = sure->cost;  // or the row's cap
      for (const Entry* e = rows[i].data(); e->cost < caps_[i]; ++e) {
        potentials[e->candidate] += caps_[i] - e->cost;
      }
    }
    for (size_t j = 0; j < roles_.size(); ++j) {
      if (potentials[j] == 0) continue;
      const double potential = RoundedUp(potentials[j], rows.size());
      if (potential > openings_[j] || linked[j] != 0) {
        roles_[j] = Role::kLinked;
      } else {
        openings_[j] -= potential;
      }
    }
    for (size_t i = 0; i < rows.size(); ++i) {
      const std::vector<Entry>& row = LinkedRow(i);
      for (const Entry& entry : row) groups_.Unite(row[0].candidate, entry.candidate);
    }
  }

  // `constant` has the relaxed points' part.
  Decomposition Finish(CompensatedSum constant, double tolerance) {
    Decomposition parts;
    std::vector<uint32_t> islands(roles_.size());  // of each group, at its first candidate
    std::vector<uint32_t> places(roles_.size());   // of each candidate, in its island
    for (uint32_t j = 0; j < roles_.size(); ++j) {
      const Candidate& candidate = root_.candidates[j];
      if (roles_[j] != Role::kLinked) {
        if (candidate.fixed || openings_[j] < 0) constant.Add(openings_[j]);
        if (!candidate.fixed) {
          parts.singles.push_back({openings_[j], j, roles_[j] == Role::kSure ? 1U : 0U});
        }
        continue;
      }
      if (groups_.Find(j) == j) {
        islands[j] = parts.islands.size();
        parts.islands.emplace_back();
      }
      Island& island = parts.islands[islands[groups_.Find(j)]];
      places[j] = island.ids.size();
      island.ids.push_back(candidate.id);
      island.openings.push_back(openings_[j]);
      island.start.candidates.push_back({places[j], false, candidate.share});
    }
    for (size_t i = 0; i < rows_.size(); ++i) {
      const std::vector<Entry>& row = LinkedRow(i);
      if (row.empty()) {
        constant.Add(caps_[i]);
        continue;
      }
      Island& island = parts.islands[islands[groups_.Find(row[0].candidate)]];
      for (const auto [cost, j] : row) island.rows.Add({cost, places[j]});
      island.rows.EndRow(caps_[i]);
      island.start.prices.push_back(std::min(root_.prices[i], caps_[i]));
      island.tolerance += tolerance / static_cast<double>(rows_.size());
    }
    std::sort(parts.singles.begin(), parts.singles.end(), [](const auto& a, const auto& b) {
      return std::tie(a.cost, a.position) < std::tie(b.cost, b.position);
    });
    parts.constant = constant.value() - kIslandRounding * constant.magnitude();
    return parts;
  }

 private:
  enum class Role : uint8_t { kSure, kUseless, kLinked };

  const std::vector<Entry>& LinkedRow(size_t i) {
    row_.clear();
    for (const Entry* e = rows_[i].data(); e->cost < caps_[i]; ++e) {
      if (roles_[e->candidate] == Role::kLinked) row_.push_back(*e);
    }
    return row_;
  }

  const Node& root_;
  const Rows& rows_;  // a relaxed point's is empty, with a cap of 0
  std::vector<double> openings_;
  std::vector<Role> roles_;
  std::vector<double> caps_;
  DisjointSets groups_;
  std::vector<Entry> row_;
};

}  // namespace

absl::StatusOr<Doubts> Doubts::Of(const Node& root, Ledger& ledger) {
  std::vector<uint32_t> fractional;
  for (const auto& [id, fixed, share] : root.candidates) {
    if (!fixed && share > kWholeShare && share < 1 - kWholeShare) fractional.push_back(id);
  }
  CJ_ASSIGN_OR_RETURN(const Assignment nearest,
                      ledger.instance.costs.Assign(fractional, ledger.context.stop));
  Doubts doubts{std::vector(root.prices.size(), kRelaxed),
                std::vector<uint8_t>(root.candidates.size())};
  for (size_t i = 0; i < root.prices.size(); ++i) {
    if (nearest.first[i] <= root.prices[i] * (1 + 1e-6)) {
      doubts.caps[i] = root.prices[i] * ledger.instance.settings.islands.cap;
    }
  }
  return doubts;
}

absl::StatusOr<bool> Doubts::Widen(const Node& root, absl::Span<const uint32_t> medoids,
                                   Ledger& ledger) {
  CJ_ASSIGN_OR_RETURN(const Assignment nearest,
                      ledger.instance.costs.Assign(medoids, ledger.context.stop));
  const double negligible =
      0.1 * (ledger.best.cost - ledger.closing_bound()) / static_cast<double>(caps.size());
  const IslandSettings& settings = ledger.instance.settings.islands;
  bool widened = false;
  for (size_t i = 0; i < caps.size(); ++i) {
    const double first = nearest.first[i];
    const double seen = caps[i] == kRelaxed ? root.prices[i] : caps[i];
    const bool served_twice = caps[i] == kRelaxed && nearest.second[i] < seen - negligible;
    if (first <= seen + negligible && !served_twice) continue;
    const double step = settings.cap_step * std::max(seen, first);
    caps[i] = std::max(seen * settings.cap, std::min({first * settings.cap, seen + step, 1e295}));
    widened = true;
  }
  return widened;
}

absl::StatusOr<Decomposition> Decomposition::Of(const Node& root, const Doubts& doubts,
                                                Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const double threshold = root.pulse.threshold;
  Node relaxed = root;
  std::vector<double> limits(root.prices.size());
  CompensatedSum constant;
  constant.Add(-threshold * instance.count.most);
  for (size_t i = 0; i < limits.size(); ++i) {
    if (doubts.caps[i] != kRelaxed) {
      limits[i] = doubts.caps[i];
      relaxed.prices[i] = 0;
    }
    constant.Add(relaxed.prices[i]);
  }
  CJ_ASSIGN_OR_RETURN(std::vector<double> openings, Gains(relaxed, Precision::kExact, ledger));
  for (double& opening : openings) opening = threshold - opening;
  CJ_ASSIGN_OR_RETURN(
      const Tiles tiles,
      instance.costs.TilesOf(root.Ids(), limits, instance.WidestTile(), ledger.context.stop));
  const Rows rows = tiles.AsRows(limits.size());
  const double tolerance =
      std::max(1e-280, kIslandsTolerance * (ledger.best.cost - ledger.closing_bound()));
  return Decomposer(root, rows, std::move(openings), doubts.linked).Finish(constant, tolerance);
}

}  // namespace crossjoin::kmedoids
