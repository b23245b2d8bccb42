#include "kernels/optimize/kmedoids/search/branching.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/bound/ascent.h"
#include "kernels/optimize/kmedoids/bound/relaxation.h"
#include "kernels/optimize/kmedoids/bound/shortlist.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

// How far into its shell a ball reaches. A tight ball makes the child that must use it narrower.
constexpr double kIntoShell = 0.4;

constexpr double kLeastShare = 0.005;

// About what the ascent of a probed branching takes for each point.
constexpr double kProbeWork = 2000;

// A probed region's score is the product of the shares of the gap that its children close.
constexpr double kLeastRise = 0.01;
constexpr double kGoodScore = 0.3;  // no more are probed

// The candidates that serve `point` for at most `radius`.
struct Ball {
  double score = 0;
  size_t point = 0;
  double radius = 0;
};

// The ball around a point that holds about half a medoid and has a wide empty shell around it:
// whichever way the branch goes, that share must cross the shell.
Ball BestBall(size_t point, const Tiles::Tile& tile, double cap, absl::Span<const double> shares) {
  std::vector<std::pair<double, double>> row = {{cap, 0}};  // costs and shares
  for (size_t at = 0; at < tile.candidates.size(); ++at) {
    const double cost = tile.costs[at * kPointBlock + point % kPointBlock];
    if (cost < cap) row.emplace_back(cost, shares[tile.candidates[at]]);
  }
  std::sort(row.begin(), row.end());
  Ball best;
  double inside = 0;
  for (size_t at = 0; at + 1 < row.size() && (inside += row[at].second) < 1 - kLeastShare; ++at) {
    const double shell = row[at + 1].first - row[at].first;
    const double doubt = inside * (1 - inside);
    if (const double score = doubt * doubt * shell; score > best.score) {
      best = {score, point, row[at].first + shell * kIntoShell};
    }
  }
  return best;
}

// Balls centred on the points nearest to the undecided candidates, the best first. There may be
// none.
absl::StatusOr<std::vector<Ball>> PromisingBalls(const Node& node, Ledger& ledger) {
  const Costs& costs = ledger.instance.costs;
  const auto [used, shares] = node.Support(kLeastShare);
  std::vector<double> limits = node.prices;  // within which every point is served
  for (double& limit : limits) limit = 1.25 * limit + 1e-290;
  CJ_ASSIGN_OR_RETURN(const Tiles tiles, costs.TilesOf(used, limits, ledger.instance.WidestTile(),
                                                       ledger.context.stop));
  ledger.work += 100 * static_cast<double>(tiles.Width());
  std::vector<std::pair<double, size_t>> nearest(used.size(), {kInfinity, 0});
  for (size_t block = 0; block < tiles.size(); ++block) {
    const size_t count = std::min(kPointBlock, costs.points() - block * kPointBlock);
    const double* lanes = tiles[block].costs;
    for (const uint32_t j : tiles[block].candidates) {
      const double* const least = std::min_element(lanes, lanes + count);
      nearest[j] = std::min(nearest[j], {*least, block * kPointBlock + (least - lanes)});
      lanes += kPointBlock;
    }
  }
  std::vector<Ball> balls;
  for (size_t j = 0; j < used.size(); ++j) {
    if (shares[j] > 1 - kLeastShare) continue;
    const size_t point = nearest[j].second;
    Ball ball = BestBall(point, tiles[point / kPointBlock], tiles.caps(0)[point], shares);
    if (costs.weight(point) > 0) ball.score /= costs.weight(point);
    if (ball.score > 0) balls.push_back(ball);
  }
  std::stable_sort(balls.begin(), balls.end(),
                   [](const Ball& a, const Ball& b) { return a.score > b.score; });
  return balls;
}

std::vector<uint32_t> MembersOf(const Ball& ball, const Node& node, const Costs& costs) {
  std::vector<uint32_t> members;
  for (const Candidate& candidate : node.candidates) {
    if (costs.At(ball.point, candidate.id) <= ball.radius) members.push_back(candidate.id);
  }
  return members;
}

// Whether the node already demands one of these.
bool IsImplied(const Node& node, const std::vector<uint32_t>& members) {
  return std::any_of(node.regions.begin(), node.regions.end(), [&](const Region& region) {
    return std::includes(members.begin(), members.end(), region.members.begin(),
                         region.members.end());
  });
}

// The members of at most `count` different balls, the best first.
absl::StatusOr<std::vector<std::vector<uint32_t>>> PromisingRegions(const Node& node, size_t count,
                                                                    Ledger& ledger) {
  CJ_ASSIGN_OR_RETURN(const std::vector<Ball> balls, PromisingBalls(node, ledger));
  std::vector<std::vector<uint32_t>> regions;
  for (size_t at = 0; at < std::min(balls.size(), 3 * count) && regions.size() < count; ++at) {
    std::vector<uint32_t> members = MembersOf(balls[at], node, ledger.instance.costs);
    if (!IsImplied(node, members) &&
        std::find(regions.begin(), regions.end(), members) == regions.end()) {
      regions.push_back(std::move(members));
    }
  }
  return regions;
}

// The free candidate that the relaxation likes best.
uint32_t Favourite(const Node& node) {
  return std::max_element(node.candidates.begin(), node.candidates.end(),
                          [](const Candidate& a, const Candidate& b) {
                            return std::pair(!a.fixed, a.share) < std::pair(!b.fixed, b.share);
                          })
      ->id;
}

// The most of a candidate's saving that any one other could make instead, as a share:
//
//   overlap(j) = max over k of sum over i of min(saved(i, j), saved(i, k)) / saving(j)
//
// That sum is what k's saving loses once no price is above its point's cost at j.
absl::StatusOr<double> Overlap(uint32_t id, const Node& node, Ledger& ledger) {
  const Costs& costs = ledger.instance.costs;
  std::vector<double> lowered = node.prices;
  for (size_t i = 0; i < lowered.size(); ++i) lowered[i] = std::min(lowered[i], costs.At(i, id));
  const std::vector<uint32_t> ids = node.Ids();
  CJ_ASSIGN_OR_RETURN(const auto before, costs.Savings({ids, node.prices}, ledger.context));
  CJ_ASSIGN_OR_RETURN(const auto after, costs.Savings({ids, lowered}, ledger.context));
  ledger.work += 2 * costs.PricingWork(ids.size(), node.TypicalCount(ledger.instance.count));
  double most = 0;
  for (size_t k = 0; k < ids.size(); ++k) {
    if (ids[k] != id) most = std::max(most, before[k] - after[k]);
  }
  const double saving = before[node.Find(id)];
  return saving > 0 ? most / saving : 1;
}

std::array<Node, 2> Split(const Node& node, std::vector<uint32_t> members) {
  std::array<Node, 2> children = {node, node};
  auto& [with, without] = children;
  std::erase_if(without.candidates,
                [&](const Candidate& c) { return PositionIn(members, c.id) != kNobody; });
  with.regions.push_back({std::move(members)});
  for (Node& child : children) {
    ++child.pulse.depth;
    child.pulse.rounds = 0;
  }
  return children;
}

// Gives a child one round of ascent, and returns about how much of the gap that closes.
absl::StatusOr<double> Probe(Node& child, const Node& parent, absl::Span<const double> parent_gains,
                             Ledger& ledger) {
  if (!child.Propagate(ledger.instance.count)) return 1;
  std::vector<double> gains;
  for (size_t j = 0; gains.size() < child.candidates.size(); ++j) {
    if (parent.candidates[j].id == child.candidates[gains.size()].id) {
      gains.push_back(parent_gains[j]);
    }
  }
  CJ_RETURN_IF_ERROR(
      Climb(child, Shortlist(child, gains, ShortlistLength(child, ledger.instance)), ledger));
  child.pulse.record_gap = ledger.closing_bound() - child.bound;
  child.pulse.idle_rounds = 0;
  const double rise = child.pulse.estimate - parent.pulse.estimate;
  const double closed = rise / (ledger.closing_bound() - parent.pulse.climbed);
  return closed > kLeastRise ? std::min(closed, 1.0) : kLeastRise;
}

absl::StatusOr<std::array<Node, 2>> BestProbedSplit(const Node& node,
                                                    std::vector<std::vector<uint32_t>> regions,
                                                    Ledger& ledger) {
  CJ_ASSIGN_OR_RETURN(const std::vector<double> gains, Gains(node, Precision::kAsNeeded, ledger));
  std::array<Node, 2> best;
  double best_score = -1;
  for (std::vector<uint32_t>& members : regions) {
    std::array<Node, 2> children = Split(node, std::move(members));
    CJ_ASSIGN_OR_RETURN(const double without, Probe(children[1], node, gains, ledger));
    if (without <= best_score) continue;
    CJ_ASSIGN_OR_RETURN(const double with, Probe(children[0], node, gains, ledger));
    if (!(with * without <= best_score)) {
      best_score = with * without;
      best = std::move(children);
      if (with > without) std::swap(best[0], best[1]);
    }
    if (best_score > kGoodScore) break;
  }
  return best;
}

}  // namespace

absl::StatusOr<std::array<Node, 2>> Branch(const Node& node, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const SearchSettings& settings = instance.settings.search;
  const double round_work =
      kProbeWork * static_cast<double>(instance.costs.points()) +
      instance.costs.PricingWork(node.candidates.size(), node.TypicalCount(instance.count));
  const bool cheap = round_work <= instance.settings.spread.dear_pricing;
  const uint32_t favourite = Favourite(node);
  if (cheap && node.candidates[node.Find(favourite)].share < 1 - settings.decided) {
    CJ_ASSIGN_OR_RETURN(const double overlap, Overlap(favourite, node, ledger));
    if (overlap < settings.least_overlap) return Split(node, {favourite});
  }
  CJ_ASSIGN_OR_RETURN(auto regions, PromisingRegions(node, cheap ? settings.probes : 1, ledger));
  if (regions.empty()) return Split(node, {favourite});
  if (regions.size() == 1) return Split(node, std::move(regions[0]));
  return BestProbedSplit(node, std::move(regions), ledger);
}

}  // namespace crossjoin::kmedoids
