#include "kernels/optimize/kmedoids/search/spread.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/optimize/kmedoids/bound/ascent.h"
#include "kernels/optimize/kmedoids/bound/relaxation.h"
#include "kernels/optimize/kmedoids/bound/shortlist.h"
#include "kernels/optimize/kmedoids/heuristics/heuristics.h"
#include "kernels/optimize/kmedoids/search/branch_and_bound.h"
#include "kernels/optimize/scatter.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

constexpr size_t kMostParts = 1 << 14;

// Parts of a pricing take runs of candidates in turn, as the dear candidates lie together.
constexpr size_t kLongestRun = 256;

size_t Samples(const Instance& instance) {
  const SpreadSettings& settings = instance.settings.spread;
  const size_t least =
      std::max(settings.part_points, settings.part_points_per_medoid * instance.count.most);
  return std::max<size_t>(1, instance.costs.points() / least);
}

double PricingWorkOf(const Node& node, const Instance& instance) {
  return instance.costs.PricingWork(node.candidates.size(), instance.count.most);
}

// Each part must first read the node.
double PartWork(const Instance& instance) {
  const SpreadSettings& settings = instance.settings.spread;
  return settings.part_work * std::max(1.0, static_cast<double>(instance.costs.points()) / 300'000);
}

// Whether a pricing takes no longer than a fork of the ascent.
bool IsCheapToPrice(const Node& node, const Instance& instance) {
  return PricingWorkOf(node, instance) <
         instance.settings.spread.climb_work * static_cast<double>(node.prices.size());
}

// A scouting takes one point in this many.
size_t ScoutStride(const Instance& instance) {
  const size_t stride = instance.costs.points() /
                        (instance.settings.spread.scout_points_per_medoid * instance.count.most);
  return stride < 4 ? 1 : std::min<size_t>(stride, 100);
}

// What a part of an ascent gives back.
struct Climbed {
  Pulse pulse;
  std::vector<double> prices;  // of its points, and then of the regions
  std::vector<double> shares;  // of the pool
  std::vector<double> gains;   // the same, without opening costs
};

}  // namespace

bool SpreadRound::IsLarge(const Node& node, const Instance& instance) {
  return Samples(instance) > 1 ||
         PricingWorkOf(node, instance) > instance.settings.spread.dear_pricing;
}

// With no gains to go by, the first pool is an even sample.
Subtree SpreadRound::Begin(Node node, const Instance& instance) {
  SpreadRound round(Stage::kPricing, std::move(node), instance);
  if (round.node_.pulse.scale == 0) {
    std::vector<double> merits(round.node_.candidates.size());
    const Scatter scatter(merits.size());
    for (size_t at = 0; at < merits.size(); ++at) merits[scatter(at)] = -static_cast<double>(at);
    round.ChoosePool(merits);
    round.totals_.clear();
    if (ScoutStride(instance) > 1 && !IsCheapToPrice(round.node_, instance)) {
      round.scoutings_ = instance.settings.spread.scoutings;
    }
  }
  return round.Fork();
}

void SpreadRound::ChoosePool(absl::Span<const double> gains) {
  const size_t length =
      std::max(instance_.settings.spread.least_pool, 3 * ShortlistLength(node_, instance_));
  stage_ = Stage::kClimbing;
  pool_ = Shortlist(node_, gains, length);
  totals_.clear();
  for (const uint32_t j : pool_) totals_.push_back(gains[j]);
  pool_forks_ = 0;
}

Subtree SpreadRound::Fork() const {
  StateWriter writer;
  node_.Write(writer.Put(stage_));
  return {node_.bound, writer.Put(pool_).Put(totals_).Put(scoutings_).Put(pool_forks_).Finish(),
          std::vector<std::string>(parts())};
}

absl::StatusOr<SpreadRound> SpreadRound::Read(Stage stage, StateReader& reader,
                                              const Instance& instance) {
  CJ_ASSIGN_OR_RETURN(Node node,
                      Node::Read(reader, instance.costs.points(), instance.costs.candidates()));
  SpreadRound round(stage, std::move(node), instance);
  reader.Get(round.pool_).Get(round.totals_).Get(round.scoutings_).Get(round.pool_forks_);
  const size_t size = round.node_.candidates.size();
  if (!reader.complete() || round.node_.prices.empty() || !AscendsBelow(round.pool_, size) ||
      (!round.totals_.empty() && round.totals_.size() != round.pool_.size()) ||
      !AreSane(round.totals_) || !round.node_.Propagate(instance.count) ||
      (stage == Stage::kClimbing && !round.PoolNode().Propagate(instance.count))) {
    return ForeignShard();
  }
  return round;
}

// An ascent has one more part, which seeks a solution.
size_t SpreadRound::parts() const {
  if (stage_ == Stage::kClimbing) return Samples(instance_) + 1;
  const size_t stride = stage_ == Stage::kScouting       ? ScoutStride(instance_)
                        : stage_ == Stage::kRoughPricing ? 2
                                                         : 1;
  const double parts = std::ceil(PricingWorkOf(node_, instance_) / static_cast<double>(stride) /
                                 PartWork(instance_));
  return std::clamp<double>(2 * std::ceil(parts / 2), 1,
                            std::min(kMostParts, node_.candidates.size()));
}

std::vector<uint32_t> SpreadRound::PositionsOfPart(uint32_t index) const {
  const size_t size = node_.candidates.size();
  const size_t count = parts();
  const size_t run = std::clamp<size_t>(size / count, 1, kLongestRun);
  std::vector<uint32_t> positions;
  for (size_t first = index * run; first < size; first += count * run) {
    for (size_t j = first; j < std::min(size, first + run); ++j) positions.push_back(j);
  }
  return positions;
}

// Parts that climbed without the totals would undo what they have agreed on.
bool SpreadRound::OnlyFindsTotals() const {
  return Samples(instance_) > 1 && totals_.empty() && node_.pulse.scale > 0;
}

Node SpreadRound::PoolNode() const {
  Node pool{.bound = node_.bound, .regions = node_.regions, .pulse = node_.pulse};
  for (const uint32_t j : pool_) pool.candidates.push_back(node_.candidates[j]);
  return pool;
}

absl::StatusOr<std::vector<double>> SpreadRound::Scout(absl::Span<const uint32_t> positions,
                                                       Ledger& ledger) const {
  const size_t stride = ScoutStride(instance_);
  std::vector<uint32_t> points;
  std::vector<double> prices;
  for (size_t i = scoutings_ % stride; i < node_.prices.size(); i += stride) {
    points.push_back(i);
    prices.push_back(node_.prices[i]);
  }
  const std::vector<double> enough(positions.size(),
                                   0.9 * node_.pulse.threshold / static_cast<double>(stride));
  return instance_.costs.OfPoints(points)->Savings(
      {node_.IdsAt(positions), prices, enough, kInfinity}, ledger.context);
}

absl::StatusOr<std::string> SpreadRound::RunPart(uint32_t index, Ledger& ledger) const {
  if (index >= parts()) return ForeignShard();
  if (stage_ != Stage::kClimbing) {
    const std::vector<uint32_t> positions = PositionsOfPart(index);
    CJ_ASSIGN_OR_RETURN(
        const auto gains,
        stage_ == Stage::kScouting
            ? Scout(positions, ledger)
            : Gains(node_, positions,
                    stage_ == Stage::kRoughPricing ? Precision::kRough : Precision::kAsNeeded,
                    ledger));
    return StateWriter().Put(gains).Finish();
  }
  if (index < Samples(instance_)) return ClimbPart(index, ledger);
  if (!totals_.empty()) {
    const Node pool = PoolNode();
    const bool hard = IsHard(pool, ledger);
    const std::vector<uint32_t> shortlist = Shortlist(
        pool, totals_,
        hard ? std::min(2 * ShortlistLength(pool, instance_), instance_.WidestTile()) : 0);
    for (int tries = 0; tries < (hard ? 4 : 1) && !ledger.spent() && !Agrees(pool, ledger.best);
         ++tries) {
      SeekSolution(pool, shortlist, ledger);
    }
  }
  if (ledger.context.stop()) return Stopped();
  return "done";
}

absl::StatusOr<std::string> SpreadRound::ClimbPart(uint32_t index, Ledger& ledger) const {
  const size_t samples = Samples(instance_);
  const auto part_of = [&](double whole) { return whole / static_cast<double>(samples); };
  Node pool = PoolNode();
  std::vector<uint32_t> points;
  for (size_t i = index; i < node_.prices.size(); i += samples) {
    points.push_back(i);
    pool.prices.push_back(node_.prices[i]);
  }
  for (Region& region : pool.regions) region.price = part_of(region.price);
  pool.pulse.threshold = part_of(pool.pulse.threshold);
  pool.pulse.scale = part_of(pool.pulse.scale);
  const std::unique_ptr<Costs> sample = samples > 1 ? instance_.costs.OfPoints(points) : nullptr;
  Instance instance{sample != nullptr ? *sample : instance_.costs, instance_.settings,
                    instance_.count};
  Ledger own{instance, ledger.context, ledger.budget,
             sample != nullptr ? Incumbent() : ledger.best};

  CJ_ASSIGN_OR_RETURN(std::vector<double> gains, Gains(pool, Precision::kExact, own));
  std::vector<double> openings;
  if (samples > 1 && !totals_.empty()) {
    openings.resize(instance.costs.candidates());
    for (size_t j = 0; j < gains.size(); ++j) {
      openings[pool.candidates[j].id] = gains[j] - part_of(totals_[j]);
      gains[j] = part_of(totals_[j]);
    }
  }
  const size_t length = (samples > 1 ? instance.settings.spread.part_shortlists : 1) *
                        ShortlistLength(pool, instance);
  for (uint32_t rounds = OnlyFindsTotals() ? 0 : instance.settings.spread.part_rounds; rounds > 0;
       --rounds) {
    instance.openings = openings;
    CJ_RETURN_IF_ERROR(Climb(pool, Shortlist(pool, gains, length), own));
    if (rounds == 1) instance.openings = {};
    CJ_ASSIGN_OR_RETURN(gains, Gains(pool, Precision::kExact, own));
  }
  std::vector<double> shares;
  for (const Candidate& candidate : pool.candidates) shares.push_back(candidate.share);
  for (const Region& region : pool.regions) pool.prices.push_back(region.price);
  return StateWriter().Put(pool.pulse).Put(pool.prices).Put(shares).Put(gains).Finish();
}

absl::StatusOr<std::vector<double>> SpreadRound::JoinGains(
    const std::vector<std::string>& answers) const {
  std::vector<double> gains(node_.candidates.size());
  for (uint32_t index = 0; index < answers.size(); ++index) {
    const std::vector<uint32_t> positions = PositionsOfPart(index);
    std::vector<double> part;
    if (!StateReader(answers[index]).Get(part).complete() || part.size() != positions.size() ||
        !AreSane(part)) {
      return ForeignShard();
    }
    for (size_t j = 0; j < part.size(); ++j) gains[positions[j]] = part[j];
  }
  return gains;
}

absl::Status SpreadRound::JoinClimbs(const std::vector<std::string>& answers) {
  const size_t samples = Samples(instance_);
  totals_.assign(pool_.size(), 0);
  for (const uint32_t j : pool_) node_.candidates[j].share = 0;
  for (Region& region : node_.regions) region.price = 0;
  Pulse& pulse = node_.pulse;
  pulse.threshold = pulse.scale = 0;
  for (size_t index = 0; index < samples; ++index) {
    Climbed part;
    StateReader reader(answers[index]);
    reader.Get(part.pulse).Get(part.prices).Get(part.shares).Get(part.gains);
    const size_t points = (node_.prices.size() - index + samples - 1) / samples;
    if (!reader.complete() || part.prices.size() != points + node_.regions.size() ||
        part.shares.size() != pool_.size() || part.gains.size() != pool_.size() ||
        !AreSane(part.prices) || !AreSane(part.shares) || !AreSane(part.gains)) {
      return ForeignShard();
    }
    for (size_t i = 0; i < points; ++i) node_.prices[index + i * samples] = part.prices[i];
    for (size_t r = 0; r < node_.regions.size(); ++r) {
      node_.regions[r].price += part.prices[points + r];
    }
    for (size_t j = 0; j < pool_.size(); ++j) {
      double& share = node_.candidates[pool_[j]].share;
      share = std::min(1.0, share + part.shares[j] / static_cast<double>(samples));
      totals_[j] += part.gains[j];
    }
    pulse.threshold += part.pulse.threshold;
    pulse.scale += part.pulse.scale;
    pulse.rounds = part.pulse.rounds;
    pulse.boost = part.pulse.boost;
  }
  for (double& total : totals_) total = RoundedUp(total, 2 * samples);

  Node pool = PoolNode();
  pool.prices = node_.prices;
  const Relaxation relaxation(pool, instance_.count, totals_);
  pulse.estimate = pulse.climbed = relaxation.bound();
  for (size_t j = 0; j < pool_.size(); ++j) {
    pulse.estimate += totals_[j] * ((relaxation.chosen(j) ? 1 : 0) - pool.candidates[j].share);
  }
  return absl::OkStatus();
}

// Another fork on the pool is worth it while it may gain a good part of the last true gap, and
// costs less than a pricing.
void SpreadRound::ChooseStage(double closing_bound) {
  const Settings& settings = instance_.settings;
  const double within_reach = std::min(node_.pulse.estimate, closing_bound) - node_.pulse.climbed;
  const double last_gap = node_.bound > 0 ? closing_bound - node_.bound : 0.01 * closing_bound;
  if (!IsCheapToPrice(node_, instance_) && pool_forks_ < settings.spread.pool_forks &&
      within_reach >= settings.search.root_convergence * last_gap) {
    return;
  }
  stage_ = Stage::kPricing;
  if (scoutings_ == 0) return;
  const bool first = scoutings_-- == settings.spread.scoutings;
  stage_ = first && instance_.costs.HasRoughSavings() ? Stage::kRoughPricing : Stage::kScouting;
}

// A rough pricing gives only a bound, and a scouting only a pool.
Joined SpreadRound::AfterEstimate(absl::Span<const double> gains, const Ledger& ledger) {
  if (stage_ == Stage::kRoughPricing) {
    node_.bound =
        std::max(node_.bound, ledger.Tighten(Relaxation(node_, instance_.count, gains).bound()));
    stage_ = Stage::kScouting;
  } else {
    ChoosePool(gains);
    totals_.clear();
  }
  return {Fork()};
}

Joined SpreadRound::AfterPricing(std::vector<double> gains, Ledger& ledger) {
  const Standing standing = Review(node_, gains, ledger);
  if (standing == Standing::kClosed) return {};
  const bool stalled = standing == Standing::kStalled;
  if (stalled || !IsLarge(node_, instance_)) return {std::nullopt, std::move(node_), stalled};
  ChoosePool(gains);
  return {Fork()};
}

absl::StatusOr<Joined> SpreadRound::Join(const std::vector<std::string>& answers,
                                         Ledger& ledger) && {
  if (stage_ != Stage::kClimbing) {
    CJ_ASSIGN_OR_RETURN(std::vector<double> gains, JoinGains(answers));
    return stage_ == Stage::kPricing ? AfterPricing(std::move(gains), ledger)
                                     : AfterEstimate(gains, ledger);
  }
  const bool only_totals = OnlyFindsTotals();
  CJ_RETURN_IF_ERROR(JoinClimbs(answers));
  if (only_totals) return Joined{Fork()};
  ++pool_forks_;
  if (instance_.settings.search.heuristics) {
    const std::vector<uint32_t> medoids = RoundShares(PoolNode(), instance_.count, 0);
    if (medoids != ledger.best.choice) ledger.Offer({instance_.CostOf(medoids), medoids});
  }
  if (pool_.size() == node_.candidates.size()) return AfterPricing(totals_, ledger);
  ChooseStage(ledger.closing_bound());
  return Joined{Fork()};
}

}  // namespace crossjoin::kmedoids
