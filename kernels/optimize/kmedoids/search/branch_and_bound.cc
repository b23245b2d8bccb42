#include "kernels/optimize/kmedoids/search/branch_and_bound.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/bound/ascent.h"
#include "kernels/optimize/kmedoids/bound/relaxation.h"
#include "kernels/optimize/kmedoids/bound/shortlist.h"
#include "kernels/optimize/kmedoids/heuristics/heuristics.h"
#include "kernels/optimize/kmedoids/search/branching.h"
#include "kernels/optimize/kmedoids/search/small_nodes.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

// Drops the candidates that no better set has, and fixes those that every better set has.
void FixByPenalties(Node& node, std::vector<double>& gains, const Relaxation& relaxation,
                    Ledger& ledger) {
  const double bound = relaxation.bound();
  size_t kept = 0;
  for (size_t j = 0; j < gains.size(); ++j) {
    Candidate& candidate = node.candidates[j];
    if (!relaxation.chosen(j)) {
      if (ledger.Discard(bound + relaxation.PenaltyWith(gains[j]))) continue;
    } else if (!candidate.fixed) {
      candidate.fixed = ledger.Discard(bound + relaxation.PenaltyWithout(gains[j]));
    }
    gains[kept] = gains[j];
    node.candidates[kept++] = candidate;
  }
  gains.resize(kept);
  node.candidates.resize(kept);
}

void LengthenMisleadingShortlist(Node& node, double hidden_share, const Instance& instance) {
  Pulse& pulse = node.pulse;
  const double misleading = instance.settings.search.misleading;
  const size_t length = ShortlistLength(node, instance);
  const size_t longest =
      instance.settings.ascent.shortlist_growth * (length - pulse.extra_shortlist);
  if (hidden_share > misleading && length < std::min(longest, node.candidates.size())) {
    pulse.extra_shortlist += 1 + static_cast<uint32_t>(misleading * static_cast<double>(length));
    pulse.idle_rounds = 0;
  }
}

// `value` is that of the latest prices.
bool HasStalled(Node& node, double value, const Ledger& ledger) {
  const SearchSettings& settings = ledger.instance.settings.search;
  Pulse& pulse = node.pulse;
  const double gap = ledger.closing_bound() - value;
  const double linear_gap = ledger.closing_bound() - pulse.estimate;
  const bool hasty = node.prices.size() >= settings.hasty_points &&
                     node.candidates.size() <= ledger.instance.settings.spread.least_pool &&
                     linear_gap > settings.hasty_share * gap;
  const bool patient = pulse.depth == 0 && !hasty;
  const double convergence = patient ? settings.root_convergence : settings.convergence;
  const double progress =
      pulse.rounds == 0 || pulse.record_gap == 0 ? kInfinity : pulse.record_gap - gap;
  if (progress > convergence * gap) {
    pulse.record_gap = gap;
    pulse.idle_rounds = 0;
  } else {
    ++pulse.idle_rounds;
  }
  if (pulse.rounds == 0) return false;
  if (progress < gap / 2) {
    LengthenMisleadingShortlist(node, (pulse.climbed - value) / gap, ledger.instance);
  }
  const double doubt = std::max(std::abs(pulse.estimate - value), std::abs(progress));
  return doubt < convergence * linear_gap ||
         pulse.idle_rounds >= (patient ? settings.root_patience : settings.patience);
}

// Whether the shares are so near to a set that it is worth a look in any case.
bool LooksWhole(const Node& node, double decided) {
  return std::all_of(node.candidates.begin(), node.candidates.end(),
                     [&](const Candidate& c) { return std::min(c.share, 1 - c.share) < decided; });
}

// Returns whether the incumbent improved.
bool SeekSolutionsIfDue(const Node& node, absl::Span<const uint32_t> shortlist, Standing standing,
                        Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const SearchSettings& settings = instance.settings.search;
  if (!settings.heuristics) return false;
  const bool root = node.pulse.depth == 0 && instance.openings.empty();
  const auto within = [&](double share) { return ledger.heuristic_work <= share * ledger.work; };
  if (standing != Standing::kStalled) {
    return root && node.pulse.rounds > 0 && !Agrees(node, ledger.best) &&
           within(settings.root_heuristic_share) && SeekSolution(node, shortlist, ledger);
  }
  // Everything that follows the root gains from a better incumbent.
  const size_t least_tries = root ? 1 + std::min<size_t>(instance.count.most / 10, 4) : 0;
  const double share =
      IsHard(node, ledger) ? settings.hard_heuristic_share : settings.heuristic_share;
  for (size_t tries = 0; (tries < least_tries || within(share)) && tries < settings.most_tries &&
                         !ledger.context.stop();
       ++tries) {
    if (SeekSolution(node, shortlist, ledger)) return true;
    if (ledger.spent() && tries + 1 >= least_tries / 2) break;
  }
  return false;
}

// One round. `work_before` is the ledger's when the node began.
absl::StatusOr<Standing> RunRound(Node& node, double work_before, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  CJ_ASSIGN_OR_RETURN(std::vector<double> gains, Gains(node, Precision::kAsNeeded, ledger));
  const Standing standing = Review(node, gains, ledger);
  if (standing == Standing::kClosed) return standing;
  const std::vector<uint32_t> shortlist = Shortlist(node, gains, ShortlistLength(node, instance));
  const bool improved = SeekSolutionsIfDue(node, shortlist, standing, ledger);
  if (standing == Standing::kStalled && !improved) {
    // Below a wide gap lie many more nodes like this one.
    const double nodes = 2 + instance.settings.search.nodes_per_gap *
                                 std::min(1.0, 1 - node.bound / ledger.closing_bound());
    return FinishSmallNode(node, nodes * (ledger.work - work_before), ledger) ? Standing::kClosed
                                                                              : standing;
  }
  if (standing == Standing::kStalled) return Standing::kClimbing;
  CJ_RETURN_IF_ERROR(Climb(node, shortlist, ledger));
  if (instance.settings.search.heuristics && node.pulse.estimate < ledger.closing_bound() &&
      LooksWhole(node, instance.settings.search.decided)) {
    const std::vector<uint32_t> medoids = RoundShares(node, instance.count, 0);
    if (medoids != ledger.best.choice) ledger.Offer({instance.CostOf(medoids), medoids});
  }
  return Standing::kClimbing;
}

// Leaves the node on the stack if it is not done with.
absl::Status Visit(std::vector<Node>& stack, Standing standing, Ledger& ledger, Diversion divert) {
  Node& node = stack.back();
  const double work_before = ledger.work;
  const bool open = !ledger.Discard(node.bound) && node.Propagate(ledger.instance.count) &&
                    !FinishSmallNode(node, 0, ledger);
  while (open && standing != Standing::kClosed) {
    CJ_ASSIGN_OR_RETURN(const bool diverted, divert(node, standing));
    if (diverted) break;
    if (standing == Standing::kStalled) {
      CJ_ASSIGN_OR_RETURN(auto children, Branch(node, ledger));
      node = std::move(children[1]);
      stack.push_back(std::move(children[0]));
      return absl::OkStatus();
    }
    if (ledger.spent() && ledger.work > work_before) return absl::OkStatus();
    CJ_ASSIGN_OR_RETURN(standing, RunRound(node, work_before, ledger));
  }
  stack.pop_back();
  return absl::OkStatus();
}

}  // namespace

Standing Review(Node& node, std::vector<double>& gains, Ledger& ledger) {
  const Relaxation relaxation(node, ledger.instance.count, gains);
  node.bound = std::max(node.bound, ledger.Tighten(relaxation.bound()));
  if (ledger.Discard(node.bound)) return Standing::kClosed;
  FixByPenalties(node, gains, relaxation, ledger);
  if (!node.Propagate(ledger.instance.count) || FinishSmallNode(node, 0, ledger)) {
    return Standing::kClosed;
  }
  return HasStalled(node, relaxation.bound(), ledger) ? Standing::kStalled : Standing::kClimbing;
}

absl::Status BranchAndBound(std::vector<Node>& stack, Standing standing, Ledger& ledger,
                            Diversion divert) {
  while (!stack.empty() && !ledger.context.stop()) {
    if (const absl::Status status =
            Visit(stack, std::exchange(standing, Standing::kClimbing), ledger, divert);
        !status.ok()) {
      return absl::IsCancelled(status) ? absl::OkStatus() : status;
    }
    if (ledger.spent()) break;
  }
  return absl::OkStatus();
}

}  // namespace crossjoin::kmedoids
