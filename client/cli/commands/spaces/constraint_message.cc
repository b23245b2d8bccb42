#include "client/cli/commands/spaces/constraint_message.h"

#include <algorithm>

#include "absl/algorithm/container.h"
#include "absl/container/flat_hash_set.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/input/problems/conflicts.h"
#include "client/cli/input/tables/values.h"
#include "kernels/algebra/decimal.h"

namespace crossjoin::cli {
namespace {

// SUBJECT=A..B, where either end may be empty, or SUBJECT=A.
struct RangeFlag {
  static absl::StatusOr<RangeFlag> Parse(const char* flag, const std::string& text) {
    const size_t equals = text.rfind('=');
    const std::vector<std::string> ends =
        absl::StrSplit(text.substr(equals + 1), absl::MaxSplits("..", 1));
    RangeFlag range{text.substr(0, equals), std::string(Trim(ends.front())),
                    std::string(Trim(ends.back()))};
    const auto error = [&](const auto&... pieces) {
      return Invalid(flag, " ", Quoted(text), ": ", pieces...);
    };
    if (equals == std::string::npos || equals == 0 || (range.least.empty() && range.most.empty())) {
      return error("expected COLUMN=A..B, COLUMN=A.., COLUMN=..B or COLUMN=A");
    }
    for (const std::string& end : {range.least, range.most}) {
      if (!end.empty() && !Decimal::Parse(end).ok()) {
        return error(Quoted(end), " is not a plain number");
      }
    }
    if (!range.least.empty() && !range.most.empty() &&
        *Decimal::Parse(range.most) < *Decimal::Parse(range.least)) {
      return error("the range is empty");
    }
    return range;
  }

  std::string subject;
  std::string least;
  std::string most;
};

// A value that no item has is an error if it looks like a slip for one that some item has.
absl::Status CheckValue(const v1::Constrained::Column& column, const std::string& value,
                        const std::string& flag) {
  if (absl::c_linear_search(column.values(), value)) return absl::OkStatus();
  const absl::StatusOr<Decimal> number = Decimal::Parse(value);
  for (const std::string& other : column.values()) {
    const absl::StatusOr<Decimal> same = number.ok() ? Decimal::Parse(other) : number;
    if (same.ok() ? same->ToString() == number->ToString() : !NearTwins({value, other}).empty()) {
      return Invalid("--quota ", Quoted(flag), ": no item has ", Quoted(value),
                     "; the table writes ", Quoted(other));
    }
  }
  Tell(absl::StrCat("--quota ", Quoted(flag), ": no item has ", Quoted(value)));
  return absl::OkStatus();
}

}  // namespace

ConstraintMessage::ConstraintMessage(const ItemSpace& items) : items_(items) {
  *message_.mutable_space() = items.space;
  if (!items.space.combinations().has_sums()) return;
  const v1::SumLimits& limits = items.space.combinations().sums();
  message_.mutable_space()->mutable_combinations()->clear_sums();
  v1::Constrained::Column& column = *message_.add_columns();
  column.set_name("weights");
  *column.mutable_values() = limits.weights();
  v1::Constrained::Sum& sum = *message_.add_sums();
  sum.set_column(column.name());
  if (limits.has_min_sum()) sum.set_least(limits.min_sum());
  if (limits.has_max_sum()) sum.set_most(limits.max_sum());
}

bool ConstraintMessage::HasColumn(const std::string& name) const {
  return absl::c_any_of(items_.tables,
                        [&](const ItemTable& table) { return table.sheet().Find(name).ok(); });
}

absl::StatusOr<const v1::Constrained::Column*> ConstraintMessage::AddColumn(const std::string& name,
                                                                            bool amounts) {
  if (!HasColumn(name)) return items_.tables[0].sheet().Find(name).status();
  const std::string own_name = amounts ? name : name + " (as text)";
  for (const v1::Constrained::Column& column : message_.columns()) {
    if (column.name() == own_name) return &column;
  }
  std::vector<std::vector<std::string>> of_table;
  Notes notes;
  for (const ItemTable& table : items_.tables) {
    const absl::StatusOr<size_t> found = table.sheet().Find(name);
    if (!found.ok()) {
      notes.push_back(absl::StrCat(table.sheet().file().name, " has no column ", Quoted(name),
                                   ", so its items add nothing to it"));
      of_table.emplace_back(table.items(), amounts ? "0" : "");
    } else if (amounts) {
      CJ_ASSIGN_OR_RETURN(of_table.emplace_back(), table.Amounts(*found, notes));
    } else {
      of_table.push_back(table.Values(*found, notes));
    }
  }
  for (const std::string& note : notes) Tell(note);
  v1::Constrained::Column& column = *message_.add_columns();
  column.set_name(own_name);
  for (size_t list = 0; list < items_.lengths.size(); ++list) {
    for (const std::string& value : of_table[list % of_table.size()]) column.add_values(value);
  }
  return &column;
}

absl::Status ConstraintMessage::AddSum(const std::string& flag) {
  CJ_ASSIGN_OR_RETURN(const RangeFlag range, RangeFlag::Parse("--sum", flag));
  CJ_RETURN_IF_ERROR(AddAmounts(range.subject));
  v1::Constrained::Sum& sum = *message_.add_sums();
  sum.set_column(range.subject);
  if (!range.least.empty()) sum.set_least(range.least);
  if (!range.most.empty()) sum.set_most(range.most);
  return absl::OkStatus();
}

absl::Status ConstraintMessage::AddQuota(const std::string& flag) {
  CJ_ASSIGN_OR_RETURN(const RangeFlag range, RangeFlag::Parse("--quota", flag));
  uint32_t least = 0;
  uint32_t most = 0;
  if ((!range.least.empty() && !absl::SimpleAtoi(range.least, &least)) ||
      (!range.most.empty() && !absl::SimpleAtoi(range.most, &most))) {
    return Invalid("--quota ", Quoted(flag),
                   ": its limits count items, so they are whole numbers from 0");
  }
  // Both a column's name and a value may hold colons.
  const std::string& subject = range.subject;
  size_t colon = HasColumn(subject) ? std::string::npos : subject.find(':');
  for (size_t at = colon; at != std::string::npos; at = subject.find(':', at + 1)) {
    if (HasColumn(subject.substr(0, at))) colon = at;
  }
  CJ_ASSIGN_OR_RETURN(const v1::Constrained::Column* column,
                      AddColumn(subject.substr(0, colon), false));
  v1::Constrained::Quota& quota = *message_.add_quotas();
  quota.set_column(column->name());
  quota.set_least(least);
  if (!range.most.empty()) quota.set_most(most);
  if (colon == std::string::npos) return absl::OkStatus();
  quota.set_value(subject.substr(colon + 1));
  return CheckValue(*column, quota.value(), flag);
}

absl::Status ConstraintMessage::AddConflicts(const std::string& path) {
  ConflictOptions options{items_.reading, {}};
  for (const uint64_t length : items_.lengths) {
    for (uint32_t number = 0; number < length; ++number) options.numbers.push_back(number);
  }
  const auto add_naming = [&](const std::vector<Items>& lists) {
    Items& names = options.namings.emplace_back();
    for (size_t list = 0; list < items_.lengths.size(); ++list) {
      const Items& own = lists[list % lists.size()];
      names.insert(names.end(), own.begin(), own.end());
    }
  };
  if (!items_.layout.lists.empty()) add_naming(items_.layout.lists);
  // With no names, any column of text that tells the items apart may supply them.
  for (size_t column = 0; items_.layout.lists.empty() && !items_.tables.empty() &&
                          column < items_.tables[0].sheet().columns();
       ++column) {
    std::vector<Items> lists;
    for (const ItemTable& table : items_.tables) {
      if (column >= table.sheet().columns() || table.sheet().IsNumericColumn(column)) break;
      Items names = CellsOf(table.sheet(), column);
      if (absl::flat_hash_set<std::string>(names.begin(), names.end()).size() == names.size()) {
        lists.push_back(std::move(names));
      }
    }
    if (lists.size() == items_.tables.size()) add_naming(lists);
  }
  CJ_ASSIGN_OR_RETURN(const auto pairs, Load(path, ParseConflicts, options));
  for (const auto& [a, b] : pairs) {
    message_.add_conflicts(a);
    message_.add_conflicts(b);
  }
  return absl::OkStatus();
}

}  // namespace crossjoin::cli
