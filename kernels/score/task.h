// One search over rows, checked and in numbers: which rows, which of them qualify, and their
// scores. Plain data; copies share the formulas.
#ifndef CROSSJOIN_KERNELS_SCORE_TASK_H_
#define CROSSJOIN_KERNELS_SCORE_TASK_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/score/formula/check.h"

namespace crossjoin::score {

bool HasRules(const Constraints& constraints);

struct Task {
  // Every score is to be maximised. Linear conditions become rules, unless `keep_conditions`.
  static absl::StatusOr<Task> Of(std::shared_ptr<const RowSource> rows, const Model& model,
                                 absl::Span<const Objective> objectives,
                                 absl::Span<const std::string> shown, bool keep_conditions,
                                 MemoryLease& memory);

  // Whether the rules have the space's own drawing, and so can be fused into its generator.
  bool fuses() const { return native && !rows->filtered(); }

  // The same, with the rules moved into the source of rows where that is possible.
  absl::StatusOr<Task> Fused(MemoryLease& memory) const;

  std::vector<Ref> Roots() const;  // the scores, and then any condition
  std::vector<uint64_t> CellsOf(Path row) const;

  // What a thread holds while it walks.
  uint64_t WalkBytes() const;

  Space space;
  std::shared_ptr<const RowSource> rows;  // some or all of those of the space
  Items items{};
  Rules rules{};
  bool native = false;  // see fuses()
  std::shared_ptr<const Formulas> formulas{};
  std::optional<Ref> where{};
  std::vector<Ref> scores{};
  std::vector<Ref> shown{};

  bool lexicographic = false;      // ranks order rows by their size, and then by their items
  bool sampled = false;            // `rows` has ranks of its own
  std::optional<uint32_t> size{};  // the only K that is wanted
  bool prune = true;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_TASK_H_
