#include "kernels/optimize/kmedoids/islands/archipelago.h"

#include <algorithm>
#include <utility>

#include "kernels/optimize/kmedoids/bound/relaxation.h"
#include "kernels/optimize/kmedoids/bound/shortlist.h"
#include "kernels/optimize/kmedoids/heuristics/crossover.h"
#include "kernels/optimize/kmedoids/heuristics/heuristics.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {

absl::StatusOr<std::optional<Subtree>> Archipelago::Begin(const Node& node, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  if (node.pulse.depth > 0 || !node.regions.empty() || !ledger.best.exists() ||
      instance.count.most < instance.settings.islands.least_medoids ||
      instance.costs.PricingWork(node.candidates.size(), instance.count.most) >
          10 * instance.settings.spread.dear_pricing) {
    return std::nullopt;
  }
  Archipelago archipelago(node, instance);
  CJ_ASSIGN_OR_RETURN(archipelago.doubts_, Doubts::Of(archipelago.root_, ledger));
  CJ_RETURN_IF_ERROR(archipelago.Decompose(ledger));
  if (!archipelago.IslandsAreSmall()) return std::nullopt;
  return archipelago.Fork();
}

// An island that has not changed keeps what is known of it.
absl::Status Archipelago::Decompose(Ledger& ledger) {
  std::vector<Island> old = std::move(decomposition_.islands);
  CJ_ASSIGN_OR_RETURN(decomposition_, Decomposition::Of(root_, doubts_, ledger));
  auto twin = old.begin();
  for (Island& island : decomposition_.islands) {
    while (twin != old.end() && twin->ids[0] < island.ids[0]) ++twin;
    if (twin != old.end() && twin->SameAs(island)) {
      island.brackets = std::move(twin->brackets);
    } else {
      island.Open(ledger.best.choice);
    }
  }
  return absl::OkStatus();
}

// Branching on the whole is as good once one island is most of the problem. Where ties make the
// count hard to mend, an island of a third of that size is on its way there.
bool Archipelago::IslandsAreSmall() const {
  const IslandSettings& settings = instance_.settings.islands;
  const double share = settings.largest_share / (count_rounds_ > settings.count_rounds ? 3 : 1);
  return std::all_of(decomposition_.islands.begin(), decomposition_.islands.end(),
                     [&](const Island& island) {
                       return static_cast<double>(island.rows.size()) <=
                              share * static_cast<double>(root_.prices.size());
                     });
}

Subtree Archipelago::Fork() const {
  StateWriter writer;
  root_.Write(writer.Put(Stage::kIslands));
  writer.Put(doubts_.caps)
      .Put(doubts_.linked)
      .Put(rounds_)
      .Put(count_rounds_)
      .Put(decomposition_.constant)
      .Put(decomposition_.singles);
  writer.Put<uint64_t>(decomposition_.islands.size());
  for (const Island& island : decomposition_.islands) island.Write(writer);
  return {root_.bound, writer.Finish(), std::vector<std::string>(parts())};
}

absl::StatusOr<Archipelago> Archipelago::Read(StateReader& reader, const Instance& instance) {
  CJ_ASSIGN_OR_RETURN(Node root,
                      Node::Read(reader, instance.costs.points(), instance.costs.candidates()));
  Archipelago read(std::move(root), instance);
  Decomposition& decomposition = read.decomposition_;
  uint64_t islands = 0;
  reader.Get(read.doubts_.caps)
      .Get(read.doubts_.linked)
      .Get(read.rounds_)
      .Get(read.count_rounds_)
      .Get(decomposition.constant);
  reader.Get(decomposition.singles).Get(islands);
  while (decomposition.islands.size() < islands) {
    CJ_ASSIGN_OR_RETURN(decomposition.islands.emplace_back(), Island::Read(reader));
    const std::vector<uint32_t>& ids = decomposition.islands.back().ids;
    if (ids.empty() || !AscendsBelow(ids, instance.costs.candidates())) return ForeignShard();
  }
  const size_t size = read.root_.candidates.size();
  const auto is_sane = [&](const Decomposition::Single& s) {
    return s.position < size && AreSane({s.cost});
  };
  if (!reader.complete() || read.root_.prices.empty() || !read.root_.Propagate(instance.count) ||
      read.doubts_.caps.size() != read.root_.prices.size() || !AreSane(read.doubts_.caps) ||
      read.doubts_.linked.size() != size || !AreSane({decomposition.constant}) ||
      !std::all_of(decomposition.singles.begin(), decomposition.singles.end(), is_sane)) {
    return ForeignShard();
  }
  return read;
}

// The largest first, each to the part that has the least. A bracket is shared among parts only
// where there would otherwise be too few to go round.
std::vector<std::vector<Archipelago::Share>> Archipelago::Plan() const {
  constexpr size_t kRoundsToWiden = 8;
  std::vector<std::pair<size_t, Share>> brackets;  // with their sizes
  for (uint32_t i = 0; i < decomposition_.islands.size(); ++i) {
    const Island& island = decomposition_.islands[i];
    for (uint32_t b = 0; b < island.brackets.size(); ++b) {
      if (!island.brackets[b].open.empty()) {
        brackets.push_back({island.rows.entries(), {i, b, 0, 1}});
      }
    }
  }
  std::stable_sort(brackets.begin(), brackets.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<std::vector<Share>> plan(parts() - 1);
  std::vector<size_t> loads(plan.size());
  for (auto [size, share] : brackets) {
    const size_t nodes = decomposition_.islands[share.island].brackets[share.bracket].open.size();
    share.step = std::clamp<size_t>(
        std::min<size_t>(plan.size() / brackets.size(), 1 + rounds_ / kRoundsToWiden), 1, nodes);
    for (; share.first_node < share.step; ++share.first_node) {
      const size_t part = std::min_element(loads.begin(), loads.end()) - loads.begin();
      plan[part].push_back(share);
      loads[part] += size;
    }
  }
  return plan;
}

// The first part seeks a solution of the whole problem.
absl::StatusOr<std::string> Archipelago::RunPart(uint32_t index, Ledger& ledger) const {
  if (index >= parts()) return ForeignShard();
  StateWriter answer;
  answer.Put(index);
  if (index == 0) {
    // While the islands are quickly solved, they find the solutions.
    const bool slow =
        std::any_of(decomposition_.islands.begin(), decomposition_.islands.end(),
                    [](const Island& island) { return island.brackets[0].open.size() > 1; });
    if (instance_.settings.search.heuristics && (slow || rounds_ == 0)) {
      CJ_ASSIGN_OR_RETURN(const auto gains, Gains(root_, Precision::kAsNeeded, ledger));
      Polish(RoundShares(root_, instance_.count, 1 + rounds_),
             root_.IdsAt(Shortlist(root_, gains, ShortlistLength(root_, instance_))), ledger);
    }
    if (ledger.context.stop()) return Stopped();
    return answer.Finish();
  }
  const std::vector<Share> shares = std::move(Plan()[index - 1]);
  double left = static_cast<double>(ledger.budget) / 4;  // as an island may yet change
  for (size_t at = shares.size(); at-- > 0;) {  // the small ones leave their budget to the large
    const Island& island = decomposition_.islands[shares[at].island];
    Bracket bracket = island.brackets[shares[at].bracket];
    std::vector<Node> all = std::exchange(bracket.open, {});
    for (size_t n = shares[at].first_node; n < all.size(); n += shares[at].step) {
      bracket.open.push_back(std::move(all[n]));
    }
    const auto budget = static_cast<uint64_t>(
        std::max(1.0, left / static_cast<double>(std::min<size_t>(at + 1, 4))));
    CJ_ASSIGN_OR_RETURN(const double work,
                        island.Explore(bracket, instance_.settings, budget, ledger.context.stop));
    left -= work;
    bracket.Write(answer);
  }
  return answer.Finish();
}

absl::Status Archipelago::Gather(const std::vector<std::string>& answers) {
  const std::vector<std::vector<Share>> plan = Plan();
  for (Island& island : decomposition_.islands) {
    for (Bracket& bracket : island.brackets) bracket.open.clear();
  }
  for (size_t part = 0; part < plan.size(); ++part) {
    StateReader reader(answers[part + 1]);
    uint32_t index = 0;
    reader.Get(index);
    for (size_t at = plan[part].size(); at-- > 0;) {
      Island& island = decomposition_.islands[plan[part][at].island];
      Bracket& bracket = island.brackets[plan[part][at].bracket];
      CJ_ASSIGN_OR_RETURN(Bracket found, island.ReadBracket(reader));
      if (found.best.exists() && !bracket.count.Holds(found.best.choice.size())) {
        return ForeignShard();
      }
      if (found.best.cost < bracket.best.cost) bracket.best = std::move(found.best);
      bracket.closed_bound = std::min(bracket.closed_bound, found.closed_bound);
      for (Node& node : found.open) bracket.open.push_back(std::move(node));
    }
    if (!reader.complete() || index != part + 1) return ForeignShard();
  }
  const auto explored = [](const Island& island) { return island.Best().exists(); };
  return std::all_of(decomposition_.islands.begin(), decomposition_.islands.end(), explored)
             ? absl::OkStatus()
             : ForeignShard();
}

bool Archipelago::Solved() const {
  return std::all_of(decomposition_.islands.begin(), decomposition_.islands.end(),
                     [](const Island& i) { return i.solved(); });
}

int64_t Archipelago::SinglesBelow(double cost) const {
  const std::vector<Decomposition::Single>& singles = decomposition_.singles;
  return std::partition_point(singles.begin(), singles.end(),
                              [&](const auto& s) { return s.cost < cost; }) -
         singles.begin();
}

// Links each single that the `count` cheapest treat otherwise than the caps suppose. Returns
// whether there was one.
bool Archipelago::LinkSingles(int64_t count) {
  bool linked = false;
  for (int64_t n = 0; n < std::ssize(decomposition_.singles); ++n) {
    const auto [cost, position, sure] = decomposition_.singles[n];
    if ((n < count) != (sure != 0)) linked |= std::exchange(doubts_.linked[position], 1) == 0;
  }
  return linked;
}

// With n singles, the n cheapest. The least cost, 0, is that of all below 0.
Profile Archipelago::SinglesProfile(double slack) const {
  const std::vector<Decomposition::Single>& singles = decomposition_.singles;
  const size_t best = SinglesBelow(0);
  Profile profile{static_cast<int64_t>(best), {0}};
  while (profile.first > 0 && profile.costs.back() <= slack) {
    profile.costs.push_back(profile.costs.back() - singles[--profile.first].cost);
  }
  std::reverse(profile.costs.begin(), profile.costs.end());
  for (size_t n = best; n < singles.size() && profile.costs.back() <= slack; ++n) {
    profile.costs.push_back(profile.costs.back() + singles[n].cost);
  }
  return profile;
}

int64_t Archipelago::FreeCount() const {
  return instance_.count.most - std::count_if(root_.candidates.begin(), root_.candidates.end(),
                                              [](const Candidate& c) { return c.fixed; });
}

// Of the relaxation, for any count.
double Archipelago::LeastCost() const {
  double cost = decomposition_.constant;
  for (const Island& island : decomposition_.islands) cost += island.Bound();
  return cost;
}

// To the least cost comes the excess of having exactly K. Either each island has a count with a
// bracket to itself, which the convolution covers, or some island pays for another count.
void Archipelago::RaiseBound(Ledger& ledger) {
  const double least = LeastCost();
  if (!std::isfinite(least)) return;
  double excess = std::max(0.0, ledger.best.cost - least);
  std::vector<Profile> profiles;
  for (const Island& island : decomposition_.islands) {
    excess = std::min(excess, island.BoundOfRest() - island.Bound());
    profiles.push_back(island.Bounds());
  }
  if (excess > 0) {
    profiles.push_back(SinglesProfile(excess));
    const std::optional<Allocation> cheapest = Allocate(profiles, FreeCount(), excess);
    if (cheapest.has_value()) excess = cheapest->excess;
  }
  root_.bound = std::max(root_.bound, ledger.Tighten(least + excess));
}

// There is a count for each island, and then one for the singles.
std::vector<uint32_t> Archipelago::Medoids(absl::Span<const int64_t> counts) const {
  std::vector<uint32_t> medoids;
  for (const Candidate& candidate : root_.candidates) {
    if (candidate.fixed) medoids.push_back(candidate.id);
  }
  for (size_t i = 0; i < decomposition_.islands.size(); ++i) {
    const Island& island = decomposition_.islands[i];
    for (const uint32_t j : island.BestOf(counts[i]).choice) medoids.push_back(island.ids[j]);
  }
  for (int64_t n = 0; n < counts.back(); ++n) {
    medoids.push_back(root_.candidates[decomposition_.singles[n].position].id);
  }
  std::sort(medoids.begin(), medoids.end());
  medoids.erase(std::unique(medoids.begin(), medoids.end()), medoids.end());
  return medoids;
}

// Goes from the best counts to the cheapest that add up to K. Returns whether the doubts widened.
absl::StatusOr<bool> Archipelago::MendCount(std::vector<int64_t> counts,
                                            const std::optional<Allocation>& cheapest,
                                            Ledger& ledger) {
  // A count that costs an island more than the cheapest way known cannot matter.
  const double most = ledger.closing_bound() - LeastCost();
  const double wanted = std::min(cheapest.has_value() ? cheapest->excess : kInfinity, most);
  const std::vector<uint32_t> medoids =
      cheapest ? Medoids(cheapest->counts) : std::vector<uint32_t>();
  for (Island& island : decomposition_.islands) {
    island.Refine(island.Bound() + wanted,
                  island.Bound() + std::min(4 * wanted + most / 4, most) + island.tolerance);
  }
  if (!Solved() || !cheapest.has_value()) return false;
  CJ_ASSIGN_OR_RETURN(const bool widened, doubts_.Widen(root_, medoids, ledger));
  // Singles that prove dearer than they seem would give way to the next, one round at a time.
  // So ever more of the next are tried too, of those that are cheap enough to matter.
  const int64_t change = cheapest->counts.back() - counts.back();
  const int64_t tried = counts.back() + change * (int64_t{2} << std::min(++count_rounds_, 20U));
  counts.back() = std::clamp(tried, std::min(SinglesBelow(-most), cheapest->counts.back()),
                             std::max(SinglesBelow(most), cheapest->counts.back()));
  CJ_ASSIGN_OR_RETURN(const bool further, doubts_.Widen(root_, Medoids(counts), ledger));
  return LinkSingles(counts.back()) || widened || further;
}

// Finds the next work for the islands. Returns false if there is none that could help.
absl::StatusOr<bool> Archipelago::Advance(Ledger& ledger) {
  std::vector<Profile> profiles;
  std::vector<int64_t> counts;
  double cost = decomposition_.constant;
  for (const Island& island : decomposition_.islands) {
    profiles.push_back(island.Costs());
    counts.push_back(std::ssize(island.Best().choice));
    cost += island.Best().cost;
  }
  counts.push_back(SinglesBelow(0));

  // First the best set of any size must cost what the relaxation says.
  const std::vector<uint32_t> unbound = Medoids(counts);
  CJ_ASSIGN_OR_RETURN(bool widened, doubts_.Widen(root_, unbound, ledger));
  widened |= LinkSingles(counts.back());
  if (instance_.settings.search.heuristics && unbound != ledger.best.choice) {
    const std::vector<uint32_t> child = Crossover(ledger.best.choice, unbound, ledger);
    if (child != ledger.best.choice) ledger.Offer({instance_.CostOf(child), child});
  }
  const double slack = std::max(0.0, ledger.best.cost - cost);
  profiles.push_back(SinglesProfile(slack));
  const std::optional<Allocation> cheapest = Allocate(profiles, FreeCount(), slack);
  if (cheapest.has_value()) {
    const std::vector<uint32_t> medoids = Medoids(cheapest->counts);
    ledger.Offer({instance_.CostOf(medoids), medoids});
    if (instance_.settings.search.heuristics && medoids != unbound && !widened && Solved()) {
      Polish(medoids, root_.Ids(), ledger);
    }
  }
  if (!widened && Solved()) {
    CJ_ASSIGN_OR_RETURN(widened, MendCount(std::move(counts), cheapest, ledger));
  }
  if (!widened) return !Solved();
  CJ_RETURN_IF_ERROR(Decompose(ledger));
  return IslandsAreSmall();
}

absl::StatusOr<Joined> Archipelago::Join(const std::vector<std::string>& answers,
                                         Ledger& ledger) && {
  CJ_RETURN_IF_ERROR(Gather(answers));
  if (!ledger.best.exists()) return ForeignShard();
  RaiseBound(ledger);
  if (ledger.Discard(root_.bound)) return Joined();
  CJ_ASSIGN_OR_RETURN(const bool going, Advance(ledger));
  if (ledger.Discard(root_.bound)) return Joined();
  ++rounds_;
  if (going) return Joined{Fork()};
  ++root_.pulse.depth;
  return Joined{std::nullopt, std::move(root_), /*stalled=*/true};
}

}  // namespace crossjoin::kmedoids
