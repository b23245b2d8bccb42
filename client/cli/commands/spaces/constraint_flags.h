// Sums, quotas, conflicts and the best rows, for every command that draws from lists of items.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "client/cli/commands/solving.h"
#include "client/cli/commands/spaces/listing.h"
#include "client/cli/input/problems/item_table.h"

namespace crossjoin::cli {

// A space before its constraints. Its tables and names are used over again if it has more lists.
struct ItemSpace {
  v1::Space space;
  std::vector<uint64_t> lengths;  // of each list; there is one unless it is a product
  std::vector<ItemTable> tables;  // or none
  RowFormat::Layout layout;
  SheetOptions reading;
  bool reuse_names;
};

class ConstraintFlags {
 public:
  FlagGroup Flags();
  FlagGroup BestFlags();

  absl::StatusOr<std::vector<ItemTable>> LoadTables(const std::vector<std::string>& paths,
                                                    const SheetOptions& reading,
                                                    const std::string& name_column) const;

  // Lists the rows that qualify, or finds the best of them.
  absl::Status Run(Session& session, const ListingFlags& listing, ItemSpace items);

 private:
  const std::string& objective() const { return maximize_.empty() ? minimize_ : maximize_; }
  absl::Status Check(const ListingFlags& listing, const ItemSpace& items) const;
  absl::StatusOr<v1::Constrained> Constrain(const ItemSpace& items) const;
  absl::Status FindBest(Session& session, const ListingFlags& listing, const ItemSpace& items,
                        v1::Constrained rows);

  Repeated sums_;
  Repeated quotas_;
  std::string conflicts_;
  std::string maximize_;
  std::string minimize_;
  std::optional<uint32_t> top_;
  SolvingFlags solving_;
};

}  // namespace crossjoin::cli
