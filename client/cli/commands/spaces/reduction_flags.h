// The flags that reduce the rows of a space to a result, in a job like any solve.
#ifndef CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_REDUCTION_FLAGS_H_
#define CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_REDUCTION_FLAGS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/commands/solving.h"
#include "client/cli/commands/spaces/item_space.h"
#include "client/cli/commands/spaces/listing.h"

namespace crossjoin::cli {

class ReductionFlags {
 public:
  FlagGroup Flags();
  std::vector<std::string> Formulas() const;

  // Whether the flags ask for a reduction. A count is one only if it needs more than a space's own.
  absl::StatusOr<bool> Check(const ListingFlags& listing, bool has_conditions) const;

  // The one objective, if it could go as a BestRows problem. A checkpoint or a job holds a digest
  // of its problem, so what could be asked that way must always be.
  std::optional<std::string> PlainObjective(const ListingFlags& listing,
                                            const v1::Space& space) const;

  absl::Status Run(Session& session, const ListingFlags& listing, const ItemSpace& items,
                   v1::Constrained rows, bool plain, const std::vector<std::string>& shown);

 private:
  size_t objectives() const { return maximize_.values.size() + minimize_.values.size(); }
  absl::StatusOr<v1::Reduce> State(const ListingFlags& listing,
                                   const std::vector<std::string>& shown) const;

  Repeated maximize_;
  Repeated minimize_;
  std::optional<uint32_t> top_;
  bool per_size_ = false;
  bool pareto_ = false;
  std::optional<uint32_t> max_overlap_;
  std::optional<uint32_t> max_uses_;
  std::optional<std::string> histogram_;
  std::optional<uint32_t> bins_;
  bool item_counts_ = false;
  bool exhaustive_ = false;
  std::string plot_;
  SolvingFlags solving_;
};

}  // namespace crossjoin::cli

#endif  // CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_REDUCTION_FLAGS_H_
