#include "kernels/optimize/kmedoids/exhaustive/exhaustive.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "kernels/algebra/counting.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/costs/selection.h"
#include "kernels/optimize/kmedoids/exhaustive/subset_scan.h"
#include "kernels/optimize/kmedoids/heuristics/heuristics.h"
#include "kernels/optimize/steps.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

// Only sets near the optimum are summed in double, and they share few columns.
constexpr uint64_t kScanCacheBytes = 128 << 20;

uint64_t ScanBytes(const Input& input, int threads) {
  const size_t points = PointsOf(input);
  return CostsBytes(input) +
         LevelFilter::MemoryBytes(points, CandidatesOf(input) + size_t{130} * threads) +
         ColumnCache::ColumnBytes(points) * (input.k + 10 + 2 * threads);
}

// Whether it reaches every point or not.
Incumbent ReferenceSet(Instance instance, const StopCheck& stop) {
  instance.ceiling = kInfinity;
  const RunContext context{stop};
  Ledger ledger{instance, context, 0, {}};
  const std::vector<uint32_t> medoids = FirstMedoids(ledger);
  Polish(medoids, EvenSample(instance.costs.candidates(), 100 + 10 * medoids.size()), ledger);
  return std::move(ledger.best);
}

// A node is a range of the sets' prefixes.
class Exhaustive final : public Stepwise<RankRange, KMedoids> {
 public:
  Exhaustive(Input input, std::optional<Space> prefixes, const Resources& resources)
      : input_(std::move(input)),
        costs_(MakeCosts(input_, Selection::All(input_), ceiling_,
                         BorrowCache(input_, kScanCacheBytes, resources))),
        instance_{*costs_, settings_, {input_.k, input_.k}, input_.required, {}, ceiling_},
        first_(ReferenceSet(instance_, resources.stop)) {
    if (!prefixes.has_value()) return;
    std::vector<uint32_t> free;
    const std::vector<uint32_t> all = FirstIds(costs_->candidates());
    std::set_difference(all.begin(), all.end(), input_.required.begin(), input_.required.end(),
                        std::back_inserter(free));
    sets_ =
        std::min(BigInt(1e300), Binomial(free.size(), input_.k - input_.required.size())).get_d();
    scan_.emplace(*costs_, input_.required, std::move(free), *std::move(prefixes), first_,
                  resources.stop);
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    return instance_.Check(incumbent);
  }
  bool Closes(double /*bound*/, const Incumbent& /*best*/) const override { return false; }
  double TotalWork() const override { return sets_; }
  double DeviceWork() const override { return WorstCase().core_seconds * 1e9; }
  Size WorstCase() const override {
    return {sets_, sets_ * SubsetScan::SetWork(costs_->points()) * 1e-9};
  }
  Clustering Describe(const Incumbent& best) const override {
    return ClusterAround(input_, best.choice);
  }
  const Input& input() const override { return input_; }

 private:
  bool Settle(Step& step) const override {
    if (first_.cost < ceiling_) step.best = std::min(step.best, first_);
    return !scan_.has_value();
  }

  absl::Status Root(Step& step) const override { return Expand(scan_->prefixes().all(), step); }

  absl::Status Expand(RankRange range, Step& step) const override {
    // A shard is one launch on a GPU, so those of a large job are large enough to fill one at once.
    const auto least = static_cast<uint64_t>(std::min(2.5e8, DeviceWork() / 24));
    const uint64_t affordable = std::max(step.budget / 2, least) / scan_->PrefixWork(range.begin);
    Incumbent best = std::min(step.best, {ceiling_});  // only a set that reaches all beats that
    absl::StatusOr<SubsetScan::Outcome> outcome = SubsetScan::Outcome{};
    const auto scan = [&](const RankRange& part) -> BigInt {
      outcome = scan_->Scan(part, best, step.context);
      return outcome.ok() ? outcome->prefixes : 0;
    };
    for (const RankRange& rest : range.Advance(std::max<uint64_t>(affordable, 64), scan)) {
      step.Open(0, rest);
    }
    CJ_RETURN_IF_ERROR(outcome.status());
    step.work = outcome->sets;
    if (best.cost < ceiling_) step.best = std::move(best);
    return absl::OkStatus();
  }

  std::string Pack(const RankRange& range) const override { return range.ToString(); }
  std::optional<RankRange> Unpack(absl::string_view bytes) const override {
    return RankRange::Parse(bytes, scan_->prefixes().count());
  }

  const Input input_;
  const double ceiling_ = CeilingOf(input_);
  const Settings settings_;
  const std::unique_ptr<const Costs> costs_;
  const Instance instance_;
  const Incumbent first_;  // sets the filter's scale and its first threshold
  double sets_ = 0;
  std::optional<SubsetScan> scan_;  // none when every medoid is required
};

}  // namespace

absl::StatusOr<std::unique_ptr<KMedoids>> MakeExhaustive(Input input, const Resources& resources) {
  CJ_RETURN_IF_ERROR(
      resources.memory.Require("the exhaustive method", ScanBytes(input, resources.threads)));
  std::optional<Space> prefixes;
  if (const size_t fixed = input.required.size(); input.k > fixed) {
    CJ_ASSIGN_OR_RETURN(prefixes,
                        SubsetScan::PrefixSpace(CandidatesOf(input) - fixed, input.k - fixed));
  }
  return std::make_unique<Exhaustive>(std::move(input), std::move(prefixes), resources);
}

}  // namespace crossjoin::kmedoids
