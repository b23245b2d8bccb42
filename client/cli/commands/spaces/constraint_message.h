// Builds the message of a constrained space from the text of its flags and the columns of its
// tables.
#pragma once

#include <string>

#include "client/cli/commands/spaces/item_space.h"

namespace crossjoin::cli {

class ConstraintMessage {
 public:
  // `items` outlives it. Limits on the sums of its space become a constraint like the others.
  // `for_formulas` sends a table once, however many lists it serves.
  ConstraintMessage(const ItemSpace& items, std::vector<std::string> list_columns,
                    bool for_formulas);

  absl::Status AddSum(const std::string& flag);    // COLUMN=A..B
  absl::Status AddQuota(const std::string& flag);  // COLUMN=A..B or COLUMN:VALUE=A..B
  absl::Status AddConflicts(const std::string& path);
  absl::Status AddSlots(const std::string& flag);     // COLUMN=A,B,B/C
  absl::Status AddIncluded(const std::string& item);  // its name, or its number

  // Adds the conditions, and the columns and the matrices that any formula names.
  absl::Status AddFormulas(const std::vector<std::string>& conditions);
  absl::Status AddAmounts(const std::string& column) {
    return AddColumn(column, Use::kAmounts).status();
  }

  v1::Constrained Finish() && { return std::move(message_); }

 private:
  bool HasColumn(const std::string& name) const;

  bool HoldsLists(const std::string& name) const;

  // A column has one name in the message for its amounts or for formulas, and another for quotas.
  enum class Use : uint8_t { kAmounts, kGroups, kText };
  absl::StatusOr<const v1::Constrained::Column*> AddColumn(const std::string& name, Use use);

  const ItemSpace& items_;
  const std::vector<std::string> list_columns_;
  const bool for_formulas_;
  v1::Constrained message_;
};

}  // namespace crossjoin::cli
