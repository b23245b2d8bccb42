// The typed way to write a problem. Its subtrees are values of its own type, `Node`, and it has a
// function for each kind of step:
//
//   Root      the first step
//   Expand    works on a node, and opens the nodes that remain
//   Part      one of the parts that a node forked into; they run side by side
//   Join      goes on from that node with the parts' answers
//
// Only Pack and Unpack see bytes. Those are stored in checkpoints, so their layout must not change.
#ifndef CROSSJOIN_KERNELS_OPTIMIZE_STEPS_H_
#define CROSSJOIN_KERNELS_OPTIMIZE_STEPS_H_

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "kernels/optimize/problem.h"
#include "kernels/optimize/state_codec.h"
#include "kernels/status_macros.h"

namespace crossjoin {

// `Base` is Problem, or a subclass that adds what callers see of one kind of problem.
template <typename Node, typename Base = Problem>
class Stepwise : public Base {
 public:
  absl::StatusOr<ShardResult> Run(const Shard& shard, const RunContext& context) const final {
    CJ_RETURN_IF_ERROR(this->Check(shard.incumbent));
    Step step(*this, shard, context);
    if (!Settle(step)) CJ_RETURN_IF_ERROR(Take(shard, step));
    return std::move(static_cast<ShardResult&>(step));
  }

 protected:
  // One shard as it runs. `best` starts as the search's incumbent. A subtree that opens nothing is
  // finished.
  class Step : public ShardResult {
   public:
    Step(const Stepwise& problem, const Shard& shard, const RunContext& run)
        : ShardResult{.best = shard.incumbent},
          bound(shard.subtree.bound),
          budget(shard.budget),
          context(run),
          stop(run.stop),
          problem_(problem),
          subtree_(shard.subtree) {}

    // Of nodes with equal bounds, the first to be opened runs first.
    void Open(double node_bound, const Node& node) {
      open.push_back({node_bound, problem_.Pack(node)});
    }
    void Fork(double node_bound, const Node& node, size_t parts) {
      open.push_back({node_bound, problem_.Pack(node), std::vector<std::string>(parts)});
    }
    // Leaves this step to be taken again, as after a stop.
    void Repeat(double node_bound) { open = {{node_bound, subtree_.state, subtree_.answers}}; }

    const double bound;     // of the node
    const uint64_t budget;  // see Shard
    const RunContext& context;
    const StopCheck& stop;

   private:
    const Stepwise& problem_;
    const Subtree& subtree_;
  };

  // Comes before every step. It may offer a solution that takes no search, and returns whether the
  // incumbent then leaves nothing to do.
  virtual bool Settle(Step& /*step*/) const { return false; }

  virtual absl::Status Root(Step& step) const = 0;
  virtual absl::Status Expand(Node /*node*/, Step& /*step*/) const { return ForeignShard(); }

  // Sets `step.answer`, unless it is stopped.
  virtual absl::Status Part(const Node& /*node*/, uint32_t /*index*/, Step& /*step*/) const {
    return ForeignShard();
  }
  virtual absl::Status Join(Node /*node*/, absl::Span<const std::string> /*answers*/,
                            Step& /*step*/) const {
    return ForeignShard();
  }

  // The bytes are never empty. Unpack gives nothing for bytes that Pack cannot have made.
  virtual std::string Pack(const Node& node) const = 0;
  virtual std::optional<Node> Unpack(absl::string_view bytes) const = 0;

 private:
  absl::Status Take(const Shard& shard, Step& step) const {
    const std::string& state = shard.part.has_value() ? *shard.part->state : shard.subtree.state;
    if (state.empty() && !shard.part.has_value()) return Root(step);
    std::optional<Node> node = Unpack(state);
    if (!node.has_value()) return ForeignShard();
    if (shard.part.has_value()) return Part(*node, shard.part->index, step);
    if (shard.subtree.answers.empty()) return Expand(*std::move(node), step);
    if (shard.subtree.awaits_parts()) return ForeignShard();
    return Join(*std::move(node), shard.subtree.answers, step);
  }
};

}  // namespace crossjoin

#endif  // CROSSJOIN_KERNELS_OPTIMIZE_STEPS_H_
