// What every command for a family shares: constraints, formulas, and what to do with the rows.
#ifndef CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_SPACE_FLAGS_H_
#define CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_SPACE_FLAGS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/commands/spaces/item_space.h"
#include "client/cli/commands/spaces/listing.h"
#include "client/cli/commands/spaces/reduction_flags.h"

namespace crossjoin::cli {

class SpaceFlags {
 public:
  // With the family's own group first.
  std::vector<FlagGroup> Groups(std::vector<Flag> own);

  // For a family that has one table: --table and --name-column.
  std::vector<Flag> TableFlags(const char* help);

  // Reads the tables and the matrices.
  absl::StatusOr<ItemFiles> Load() const;

  bool has_matrices() const { return !matrices_.values.empty(); }

  // The size that --slots implies, if any.
  std::optional<uint32_t> SlotCount() const;

  // Lists the rows that qualify, or reduces them.
  absl::Status Run(Session& session, ItemSpace items);

  SheetOptions reading;
  std::vector<std::string> tables;
  std::string name_column;

 private:
  std::vector<std::string> Formulas() const;
  absl::StatusOr<v1::Constrained> Constrain(const ItemSpace& items,
                                            const std::optional<std::string>& column) const;

  std::string table_;
  Repeated sums_;
  Repeated quotas_;
  Repeated slots_;
  std::string conflicts_;
  std::vector<std::string> included_;
  std::vector<std::string> list_columns_;
  Repeated matrices_;
  Repeated where_;
  Repeated shown_;
  ReductionFlags reduction_;
  ListingFlags listing_;
};

}  // namespace crossjoin::cli

#endif  // CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_SPACE_FLAGS_H_
