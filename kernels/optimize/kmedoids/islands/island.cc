#include "kernels/optimize/kmedoids/islands/island.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/costs/selection.h"
#include "kernels/optimize/kmedoids/costs/sparse/row_costs.h"
#include "kernels/optimize/kmedoids/heuristics/heuristics.h"
#include "kernels/optimize/kmedoids/search/branch_and_bound.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

// Rows as plain arrays, caps included.
struct FlatRows {
  std::vector<double> costs;
  std::vector<uint32_t> candidates;

  static FlatRows Of(const Rows& rows) {
    FlatRows flat;
    for (size_t i = 0; i < rows.size(); ++i) {
      for (const auto [cost, candidate] : absl::MakeConstSpan(rows[i].data(), rows[i].size() + 1)) {
        flat.costs.push_back(cost);
        flat.candidates.push_back(candidate);
      }
    }
    return flat;
  }
  bool operator==(const FlatRows&) const = default;
};

void Put(Profile& profile, int64_t count, double cost) {
  if (profile.costs.empty()) profile.first = count;
  profile.costs.resize(count - profile.first, kInfinity);
  profile.costs.push_back(cost);
}

}  // namespace

double Bracket::Bound() const {
  double bound = std::min(best.cost, closed_bound);
  for (const Node& node : open) bound = std::min(bound, node.bound);
  return bound;
}

bool Island::SameAs(const Island& other) const {
  return ids == other.ids && openings == other.openings &&
         FlatRows::Of(rows) == FlatRows::Of(other.rows);
}

void Island::Open(absl::Span<const uint32_t> medoids) {
  Incumbent best{0, {}};
  for (uint32_t j = 0; j < ids.size(); ++j) {
    if (PositionIn(medoids, ids[j]) == kNobody) continue;
    best.choice.push_back(j);
    best.cost += openings[j];
  }
  best.cost += RowCosts(rows, ids.size()).CostOf(best.choice);
  brackets = {
      {.count = {0, static_cast<uint32_t>(ids.size())}, .best = std::move(best), .open = {start}}};
}

bool Island::solved() const {
  return std::all_of(brackets.begin(), brackets.end(),
                     [](const Bracket& b) { return b.open.empty(); });
}

double Island::Bound() const {
  double bound = kInfinity;
  for (const Bracket& bracket : brackets) bound = std::min(bound, bracket.Bound());
  return bound;
}

const Incumbent& Island::Best() const {
  return std::min_element(brackets.begin(), brackets.end(),
                          [](const Bracket& a, const Bracket& b) { return a.best < b.best; })
      ->best;
}

const Incumbent& Island::BestOf(int64_t count) const {
  return std::find_if(brackets.begin(), brackets.end(),
                      [&](const Bracket& b) { return b.count.Holds(count); })
      ->best;
}

Profile Island::Costs() const {
  Profile profile;
  for (const Bracket& bracket : brackets) {
    if (bracket.best.exists()) Put(profile, std::ssize(bracket.best.choice), bracket.best.cost);
  }
  return profile;
}

Profile Island::Bounds() const {
  Profile profile;
  for (const Bracket& bracket : brackets) {
    if (bracket.count.fewest == bracket.count.most) {
      Put(profile, bracket.count.most, bracket.Bound());
    }
  }
  return profile;
}

double Island::BoundOfRest() const {
  double bound = kInfinity;
  for (const Bracket& bracket : brackets) {
    if (bracket.count.fewest < bracket.count.most) bound = std::min(bound, bracket.Bound());
  }
  return bound;
}

void Island::Refine(double wanted, double ceiling) {
  std::vector<Bracket> refined;
  for (Bracket& bracket : brackets) {
    const double bound = bracket.Bound();
    const auto reopen = [&](uint32_t fewest, uint32_t most) {
      refined.push_back({.count = {fewest, most}, .ceiling = ceiling, .open = {start}});
      refined.back().open[0].bound = bound;
    };
    const auto [fewest, most] = bracket.count;
    const uint32_t size = bracket.best.choice.size();
    if (bound >= wanted) {
      refined.push_back(std::move(bracket));
    } else if (!bracket.best.exists()) {
      reopen(fewest, most);
    } else {
      if (fewest < size) reopen(fewest, size - 1);
      refined.push_back(std::move(bracket));
      refined.back().count = {size, size};
      if (size < most) reopen(size + 1, most);
    }
  }
  brackets = std::move(refined);
}

absl::StatusOr<double> Island::Explore(Bracket& bracket, const Settings& settings, uint64_t budget,
                                       const StopCheck& stop) const {
  const RowCosts costs(rows, ids.size());
  const Instance instance{.costs = costs,
                          .settings = settings,
                          .count = bracket.count,
                          .openings = openings,
                          .ceiling = bracket.ceiling,
                          .tolerance = tolerance};
  const RunContext context{stop};
  Ledger ledger{instance, context, budget, bracket.best, bracket.closed_bound};
  CJ_RETURN_IF_ERROR(BranchAndBound(bracket.open, Standing::kClimbing, ledger,
                                    [](Node& /*node*/, Standing /*standing*/) { return false; }));
  if (stop()) return Stopped();
  bracket.best = std::move(ledger.best);
  bracket.closed_bound = ledger.closed_bound;
  return ledger.work;
}

void Bracket::Write(StateWriter& writer) const {
  writer.Put(count).Put(ceiling).Put(best.cost).Put(best.choice).Put(closed_bound);
  writer.Put<uint64_t>(open.size());
  for (const Node& node : open) node.Write(writer);
}

absl::StatusOr<Bracket> Island::ReadBracket(StateReader& reader) const {
  Bracket bracket{};
  uint64_t nodes = 0;
  reader.Get(bracket.count).Get(bracket.ceiling).Get(bracket.best.cost).Get(bracket.best.choice);
  reader.Get(bracket.closed_bound).Get(nodes);
  while (bracket.open.size() < nodes) {
    CJ_ASSIGN_OR_RETURN(bracket.open.emplace_back(), Node::Read(reader, rows.size(), ids.size()));
    if (bracket.open.back().prices.empty()) return ForeignShard();
  }
  const Incumbent& best = bracket.best;
  if (!reader.ok() || bracket.count.fewest > bracket.count.most ||
      bracket.count.most > ids.size() || std::isnan(bracket.ceiling) ||
      std::isnan(bracket.closed_bound) || !(best.cost > -1e300) ||
      (best.exists() && !bracket.count.Holds(best.choice.size())) ||
      !AscendsBelow(best.choice, ids.size())) {
    return ForeignShard();
  }
  return bracket;
}

void Island::Write(StateWriter& writer) const {
  const FlatRows flat = FlatRows::Of(rows);
  start.Write(writer.Put(ids).Put(openings).Put(flat.costs).Put(flat.candidates).Put(tolerance));
  writer.Put<uint64_t>(brackets.size());
  for (const Bracket& bracket : brackets) bracket.Write(writer);
}

absl::StatusOr<Island> Island::Read(StateReader& reader) {
  Island island;
  FlatRows flat;
  reader.Get(island.ids)
      .Get(island.openings)
      .Get(flat.costs)
      .Get(flat.candidates)
      .Get(island.tolerance);
  if (island.openings.size() != island.ids.size() || !AreSane(island.openings) ||
      !AreSane(flat.costs) || flat.costs.size() != flat.candidates.size() || flat.costs.empty() ||
      !(island.tolerance > 0)) {
    return ForeignShard();
  }
  for (size_t at = 0; at < flat.costs.size(); ++at) {
    if (flat.candidates[at] == kNobody) {
      island.rows.EndRow(flat.costs[at]);
    } else if (flat.candidates[at] < island.ids.size() && at + 1 < flat.costs.size()) {
      island.rows.Add({flat.costs[at], flat.candidates[at]});
    } else {
      return ForeignShard();
    }
  }
  CJ_ASSIGN_OR_RETURN(island.start, Node::Read(reader, island.rows.size(), island.ids.size()));
  uint64_t brackets = 0;
  reader.Get(brackets);
  uint32_t next_count = 0;
  while (island.brackets.size() < brackets) {
    CJ_ASSIGN_OR_RETURN(island.brackets.emplace_back(), island.ReadBracket(reader));
    const CountRange count = island.brackets.back().count;
    if (count.fewest != std::exchange(next_count, count.most + 1)) return ForeignShard();
  }
  if (next_count != island.ids.size() + 1 || island.start.prices.empty() ||
      island.start.candidates.size() != island.ids.size()) {
    return ForeignShard();
  }
  return island;
}

}  // namespace crossjoin::kmedoids
