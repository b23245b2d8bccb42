// Where one term is another in different units, their rounding differs, and the exact optimum may
// split rows by that noise. No model in doubles can follow it. So a twin problem without such terms
// is searched too, and first, and the better of the two models is returned.
//
// The twin's subtrees have a prefix, and its incumbent follows the exact one in the choice.
#include <bit>
#include <utility>

#include "absl/strings/strip.h"
#include "kernels/optimize/classify/training_set.h"
#include "kernels/status_macros.h"

namespace crossjoin::classify {
namespace {

constexpr absl::string_view kTwinPrefix = "\xff\xff\xff\xfftwin";
constexpr absl::string_view kExactRoot = "\xff\xff\xff\xffroot";

struct Twins {
  // A choice ends with both costs, the length of the twin's choice, and this.
  static constexpr uint32_t kMark = 0xfffffffe;
  using Costs = std::array<uint32_t, 4>;

  static Twins Of(const Incumbent& both) {
    const std::vector<uint32_t>& choice = both.choice;
    if (choice.size() < 6 || choice.back() != kMark || choice.end()[-2] > choice.size() - 6) {
      return {both, {}};
    }
    const auto end = choice.end() - 6;
    const auto costs = std::bit_cast<std::array<double, 2>>(Costs{end[0], end[1], end[2], end[3]});
    return {{costs[0], {choice.begin(), end - end[4]}}, {costs[1], {end - end[4], end}}};
  }

  Incumbent Joined() const {
    if (!steady.exists()) return exact;
    Incumbent both{std::min(exact.cost, steady.cost), exact.choice};
    both.choice.insert(both.choice.end(), steady.choice.begin(), steady.choice.end());
    for (const uint32_t word : std::bit_cast<Costs>(std::array{exact.cost, steady.cost})) {
      both.choice.push_back(word);
    }
    both.choice.insert(both.choice.end(), {static_cast<uint32_t>(steady.choice.size()), kMark});
    return both;
  }

  Incumbent exact;
  Incumbent steady;
};

class Steadied final : public Classifier {
 public:
  Steadied(std::unique_ptr<Classifier> exact, std::unique_ptr<Classifier> steady)
      : exact_(std::move(exact)), steady_(std::move(steady)) {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    Twins best = Twins::Of(shard.incumbent);
    absl::string_view state = shard.subtree.state;
    const bool root = state.empty();
    const bool twin = root || absl::ConsumePrefix(&state, kTwinPrefix);
    if (!twin && shard.subtree.bound >= shard.incumbent.cost) {
      return ShardResult{.best = shard.incumbent};
    }
    Incumbent& own = twin ? best.steady : best.exact;
    const Shard inner{
        {shard.subtree.bound, state == kExactRoot ? "" : std::string(state)}, own, shard.budget};
    CJ_ASSIGN_OR_RETURN(ShardResult result, (twin ? steady_ : exact_)->Run(inner, context));
    own = std::move(result.best);
    result.best = best.Joined();
    if (!twin) return result;
    std::erase_if(result.open,
                  [&](const Subtree& each) { return steady_->Closes(each.bound, own); });
    for (Subtree& each : result.open) each = {0, std::string(kTwinPrefix) + each.state};
    if (root) result.open.push_back({0, std::string(kExactRoot)});
    result.closed_bound = kInfinity;
    result.work = 0;
    return result;
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    const Twins twins = Twins::Of(incumbent);
    CJ_RETURN_IF_ERROR(exact_->Check(twins.exact));
    return twins.Joined() == incumbent ? steady_->Check(twins.steady) : ForeignShard();
  }

  void Absorb(Incumbent found, Incumbent& best) const override {
    Twins kept = Twins::Of(best);
    Twins offered = Twins::Of(found);
    exact_->Absorb(std::move(offered.exact), kept.exact);
    steady_->Absorb(std::move(offered.steady), kept.steady);
    best = kept.Joined();
  }

  bool Closes(double bound, const Incumbent& best) const override {
    const Incumbent steady = Twins::Of(best).steady;
    return bound >= (steady.exists() ? steady.cost : best.cost);
  }

  double TotalWork() const override { return exact_->TotalWork(); }
  Size WorstCase() const override { return exact_->WorstCase(); }

  // The exact model must have fewer errors than the twin's, and just those that it should.
  Fit Describe(const Incumbent& best) const override {
    const auto [exact, steady] = Twins::Of(best);
    if (exact.cost < steady.cost) {
      Fit fit = exact_->Describe(exact);
      if (!steady.exists() || static_cast<double>(fit.errors) <= exact.cost) return fit;
    }
    return steady_->Describe(steady);
  }

 private:
  const std::unique_ptr<Classifier> exact_;
  const std::unique_ptr<Classifier> steady_;
};

}  // namespace

std::unique_ptr<Classifier> MakeSteadied(std::unique_ptr<Classifier> exact,
                                         std::unique_ptr<Classifier> steady) {
  return std::make_unique<Steadied>(std::move(exact), std::move(steady));
}

}  // namespace crossjoin::classify
