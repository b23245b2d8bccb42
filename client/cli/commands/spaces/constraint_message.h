// Builds the message of a constrained space from the text of its flags and the columns of its
// tables.
#pragma once

#include <string>

#include "client/cli/commands/spaces/constraint_flags.h"

namespace crossjoin::cli {

class ConstraintMessage {
 public:
  // `items` outlives it. Limits on the sums of its space become a constraint like the others.
  explicit ConstraintMessage(const ItemSpace& items);

  absl::Status AddSum(const std::string& flag);    // COLUMN=A..B
  absl::Status AddQuota(const std::string& flag);  // COLUMN=A..B or COLUMN:VALUE=A..B
  absl::Status AddConflicts(const std::string& path);
  absl::Status AddAmounts(const std::string& column) { return AddColumn(column, true).status(); }

  v1::Constrained Finish() && { return std::move(message_); }

 private:
  bool HasColumn(const std::string& name) const;

  // A column has one name in the message for its amounts, and another for its text.
  absl::StatusOr<const v1::Constrained::Column*> AddColumn(const std::string& name, bool amounts);

  const ItemSpace& items_;
  v1::Constrained message_;
};

}  // namespace crossjoin::cli
