#include "kernels/optimize/kmedoids/bounded.h"

#include <utility>

#include "kernels/optimize/kmedoids/assign.h"
#include "kernels/optimize/kmedoids/explorer.h"
#include "kernels/optimize/kmedoids/reduction.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {
namespace {

// More than this is rarely faster than computing columns again.
constexpr uint64_t kCacheBytes = uint64_t{1} << 30;

uint64_t BytesBesideCache(const Input& input, int threads) {
  const size_t points = input.data.rows;
  const size_t held = std::min(Instance::HeldColumns(points, input.k), CandidatesOf(input) + 20);
  return 3 * input.data.values.size() * sizeof(double) +
         threads * held * ColumnCache::ColumnBytes(points);
}

class Bounded final : public KMedoids {
 public:
  Bounded(Input input, const Resources& resources, bool scan_small_subtrees)
      : input_(std::move(input)),
        reduction_(input_),
        columns_(Costs(input_, reduction_.selection), kCacheBytes, resources.memory),
        instance_{columns_, reduction_.wanted, reduction_.integer_costs, scan_small_subtrees} {}

  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const override {
    CJ_RETURN_IF_ERROR(Check(shard.incumbent));
    CJ_ASSIGN_OR_RETURN(Node node,
                        Node::Unpack(shard.subtree, columns_.costs(), reduction_.wanted));
    return Explore(instance_, std::move(node), shard, context);
  }

  absl::Status Check(const Incumbent& incumbent) const override {
    return reduction_.wanted.Check(incumbent, columns_.costs().candidates());
  }
  bool Closes(double bound, const Incumbent& best) const override {
    return bound >= instance_.ClosingBound(best.cost);
  }
  double DeviceWork() const override {
    const Costs& costs = columns_.costs();
    return costs.view().has_value()
               ? static_cast<double>(costs.candidates() * costs.points() * costs.dimensions())
               : 0;
  }
  Clustering Describe(const Incumbent& best) const override {
    return ClusterAround(input_, reduction_.Restore(best.choice));
  }
  const Input& input() const override { return input_; }

 private:
  const Input input_;
  const Reduction reduction_;
  const ColumnCache columns_;
  const Instance instance_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<KMedoids>> MakeBounded(Input input, const Resources& resources,
                                                      bool scan_small_subtrees) {
  CJ_RETURN_IF_ERROR(
      resources.memory.Require("K-medoids", BytesBesideCache(input, resources.threads)));
  return std::make_unique<Bounded>(std::move(input), resources, scan_small_subtrees);
}

}  // namespace crossjoin::kmedoids
