#include "kernels/optimize/kmedoids/search/bounded.h"

#include <utility>

#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/bound/ascent.h"
#include "kernels/optimize/kmedoids/costs/reduction.h"
#include "kernels/optimize/kmedoids/heuristics/heuristics.h"
#include "kernels/optimize/kmedoids/islands/archipelago.h"
#include "kernels/optimize/kmedoids/search/branch_and_bound.h"
#include "kernels/optimize/kmedoids/search/first_format.h"
#include "kernels/optimize/kmedoids/search/spread.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

// More than this is rarely faster than computing columns again.
constexpr uint64_t kCacheBytes = uint64_t{1} << 30;

uint64_t NodeBytes(const Input& input) { return 8 * PointsOf(input) + 16 * CandidatesOf(input); }

// A shard holds tiles, their links, and some arrays for each point and candidate. Where the tiles
// of all the points pass their usual limit, the node is large, so only the two parts of an ascent
// do.
uint64_t ShardsBytes(const Input& input, int threads, const AscentSettings& settings) {
  constexpr uint64_t kPairBytes = 10;
  const uint64_t points = RoundUp(PointsOf(input), kPointBlock);
  const uint64_t widest =
      kPairBytes * points * std::min(CandidatesOf(input), settings.WidestTile(points));
  const uint64_t usual = std::min(widest, kPairBytes * settings.tile_bytes / sizeof(double));
  return threads * (usual + 6 * NodeBytes(input)) + std::min(threads, 2) * (widest - usual);
}

// One shard, of any stage.
class ShardRun {
 public:
  ShardRun(const Instance& instance, const Shard& shard, const RunContext& context)
      : instance_(instance),
        shard_(shard),
        ledger_{instance, context, shard.budget, shard.incumbent} {}

  absl::StatusOr<ShardResult> Run() && {
    const absl::Status status = Dispatch();
    if (absl::IsCancelled(status)) {
      if (!shard_.part.has_value()) result_.open = {shard_.subtree};
    } else {
      CJ_RETURN_IF_ERROR(status);
    }
    result_.best = std::move(ledger_.best);
    result_.closed_bound = ledger_.closed_bound;
    return std::move(result_);
  }

 private:
  absl::Status Dispatch() {
    if (shard_.part.has_value() && ledger_.context.stop()) return Stopped();
    const std::string& state = shard_.part.has_value() ? *shard_.part->state : shard_.subtree.state;
    StateReader reader(state);
    Stage stage{};
    reader.Get(stage);
    if (stage >= Stage::kRoughPricing && stage <= Stage::kClimbing) {
      return RunFork(SpreadRound::Read(stage, reader, instance_));
    }
    if (stage == Stage::kIslands) return RunFork(Archipelago::Read(reader, instance_));
    if (shard_.part.has_value()) return ForeignShard();
    if (stage == Stage::kNode) {
      CJ_ASSIGN_OR_RETURN(stack_.emplace_back(), Node::Read(reader, instance_.costs.points(),
                                                            instance_.costs.candidates()));
      if (!reader.complete()) return ForeignShard();
    } else {
      CJ_ASSIGN_OR_RETURN(stack_.emplace_back(), state.empty()
                                                     ? Node::Root(instance_)
                                                     : ReadFirstFormat(shard_.subtree, instance_));
    }
    if (Node& node = stack_.back(); node.prices.empty()) {
      const std::vector<uint32_t> medoids =
          ledger_.best.exists() ? ledger_.best.choice : FirstMedoids(ledger_);
      if (!StartAscent(node, medoids, ledger_).ok()) {
        result_.open = {SubtreeOf(node)};
        return absl::OkStatus();
      }
    }
    return Explore(/*stalled=*/false);
  }

  template <typename Fork>
  absl::Status RunFork(absl::StatusOr<Fork> fork) {
    CJ_RETURN_IF_ERROR(fork.status());
    if (shard_.part.has_value()) {
      CJ_ASSIGN_OR_RETURN(result_.answer, fork->RunPart(shard_.part->index, ledger_));
      return absl::OkStatus();
    }
    if (shard_.subtree.answers.size() != fork->parts() || shard_.subtree.awaits_parts()) {
      result_.open = {
          {shard_.subtree.bound, shard_.subtree.state, std::vector<std::string>(fork->parts())}};
      return absl::OkStatus();
    }
    CJ_ASSIGN_OR_RETURN(Joined next, std::move(*fork).Join(shard_.subtree.answers, ledger_));
    if (next.fork.has_value()) result_.open.push_back(*std::move(next.fork));
    if (next.node.has_value()) stack_.push_back(*std::move(next.node));
    return Explore(next.stalled);
  }

  absl::Status Explore(bool stalled) {
    CJ_RETURN_IF_ERROR(
        BranchAndBound(stack_, stalled ? Standing::kStalled : Standing::kClimbing, ledger_,
                       [&](Node& node, Standing standing) { return Divert(node, standing); }));
    for (size_t i = stack_.size(); i-- > 0;) result_.open.push_back(SubtreeOf(stack_[i]));
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Divert(Node& node, Standing standing) {
    std::optional<Subtree> fork;
    if (standing == Standing::kStalled) {
      CJ_ASSIGN_OR_RETURN(fork, Archipelago::Begin(node, ledger_));
    } else if (SpreadRound::IsLarge(node, instance_)) {
      fork = SpreadRound::Begin(std::move(node), instance_);
    }
    if (!fork.has_value()) return false;
    result_.open.push_back(*std::move(fork));
    return true;
  }

  const Instance& instance_;
  const Shard& shard_;
  Ledger ledger_;
  std::vector<Node> stack_;
  ShardResult result_;
};

class Bounded final : public KMedoids {
 public:
  Bounded(Input input, const Resources& resources, const Settings& settings)
      : input_(std::move(input)),
        settings_(settings),
        reduction_(input_),
        costs_(MakeCosts(input_, reduction_.selection, reduction_.ceiling,
                         BorrowCache(input_, kCacheBytes, resources), settings.pricing)),
        instance_{.costs = *costs_,
                  .settings = settings_,
                  .count = {reduction_.k, reduction_.k},
                  .required = reduction_.required,
                  .ceiling = reduction_.ceiling,
                  .cost_step = reduction_.cost_step} {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    CJ_RETURN_IF_ERROR(Check(shard.incumbent));
    if (reduction_.start.empty() || !shard.subtree.state.empty() || shard.incumbent.exists()) {
      return ShardRun(instance_, shard, context).Run();
    }
    return ShardRun(instance_, {shard.subtree, Start(), shard.budget, shard.part}, context).Run();
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    return instance_.Check(incumbent);
  }
  bool Closes(double bound, const Incumbent& best) const override {
    return bound >= instance_.ClosingBound(best.cost);
  }
  double DeviceWork() const override {
    return costs_->SuitsDevice() ? 10 * costs_->PricingWork(costs_->candidates(), reduction_.k) : 0;
  }
  uint64_t SubtreeBytes() const override { return 2 * NodeBytes(input_); }
  Clustering Describe(const Incumbent& best) const override {
    return PreferEarlierRows(input_, ClusterAround(input_, reduction_.Restore(best.choice)));
  }
  const Input& input() const override { return input_; }

 private:
  // The starting set, made up to K; or none if it leaves a point out of reach.
  Incumbent Start() const {
    std::vector<uint32_t> medoids = reduction_.start;
    for (uint32_t id = 0; medoids.size() < reduction_.k; ++id) {
      if (PositionIn(reduction_.start, id) == kNobody) medoids.push_back(id);
    }
    std::sort(medoids.begin(), medoids.end());
    Incumbent start{instance_.CostOf(medoids), std::move(medoids)};
    return Check(start).ok() ? start : Incumbent();
  }

  const Input input_;
  const Settings settings_;
  const Reduction reduction_;
  const std::unique_ptr<const Costs> costs_;
  const Instance instance_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<KMedoids>> MakeBounded(Input input, const Resources& resources,
                                                      const Settings& settings) {
  CJ_RETURN_IF_ERROR(resources.memory.Require(
      "K-medoids", CostsBytes(input) + ShardsBytes(input, resources.threads, settings.ascent)));
  return std::make_unique<Bounded>(std::move(input), resources, settings);
}

}  // namespace crossjoin::kmedoids
