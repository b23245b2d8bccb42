#include <algorithm>
#include <string>

#include "gtest/gtest.h"
#include "kernels/optimize/search.h"
#include "server/scheduling/ordered_queue.h"
#include "server/scheduling/thread_pool.h"

namespace crossjoin {
namespace {

// A full binary tree whose bounds are its depths. They prune nothing, and make a best-first search
// hold a whole level at once.
class BroadTree final : public Problem {
 public:
  static constexpr size_t kDepth = 12;

  static double CostOf(uint32_t leaf) { return 100 + (leaf * 2654435761U + 12345) % 100'003; }

  absl::StatusOr<ShardResult> Run(const Shard& shard,
                                  const RunContext& /*context*/) const override {
    const std::string& path = shard.subtree.state;
    if (path.size() == kDepth) {
      const auto leaf = static_cast<uint32_t>(std::stoul(path, nullptr, 2));
      return ShardResult{.best = {CostOf(leaf), {leaf}}, .open = {}, .work = 1};
    }
    const auto depth = static_cast<double>(path.size());
    return ShardResult{.best = {}, .open = {{depth, path + '0'}, {depth, path + '1'}}};
  }

  absl::Status Check(const Incumbent& /*incumbent*/) const override { return absl::OkStatus(); }
};

struct Trace {
  Incumbent best;
  double leaves = 0;
  size_t most_bytes = 0;
  std::vector<std::string> order;
};

Trace SearchOn(int threads, bool crowded) {
  const BroadTree tree;
  Metrics metrics;
  ThreadPool pool(threads);
  OrderedQueue<Shard, ShardResult> queue(metrics);
  Lane lane(pool, [&] {
    const auto claim = queue.Take();
    if (claim.has_value()) queue.Finish(claim->id, *tree.Run(*claim->task, {}));
    return claim.has_value();
  });
  Search search(tree);
  Trace trace;
  while (!search.done()) {
    while (const Shard* shard = search.Next()) {
      trace.order.push_back(shard->subtree.state);
      queue.Push(*shard);
      lane.Wake();
    }
    if (std::optional<ShardResult> result = queue.Collect(absl::Seconds(1))) {
      search.Merge(*std::move(result));
    }
    if (crowded && search.bytes() > 5000) search.Narrow();
    trace.most_bytes = std::max(trace.most_bytes, search.bytes());
  }
  trace.best = search.best();
  trace.leaves = search.work();
  return trace;
}

TEST(CrowdedSearch, HoldsLittleAndStillVisitsEveryLeafOnce) {
  double least = kInfinity;
  for (uint32_t leaf = 0; leaf < 1U << BroadTree::kDepth; ++leaf) {
    least = std::min(least, BroadTree::CostOf(leaf));
  }
  const Trace roomy = SearchOn(4, false);
  const Trace crowded = SearchOn(4, true);
  EXPECT_EQ(roomy.best.cost, least);
  EXPECT_EQ(crowded.best.cost, least);
  EXPECT_EQ(crowded.leaves, 1U << BroadTree::kDepth);
  EXPECT_LT(crowded.most_bytes * 10, roomy.most_bytes);
}

TEST(CrowdedSearch, TakesTheSameOrderOnAnyNumberOfThreads) {
  EXPECT_EQ(SearchOn(1, true).order, SearchOn(4, true).order);
}

}  // namespace
}  // namespace crossjoin
