#include "client/cli/commands/spaces/constraint_message.h"

#include <algorithm>
#include <set>

#include "absl/algorithm/container.h"
#include "absl/container/flat_hash_set.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/input/problems/conflicts.h"
#include "client/cli/input/tables/values.h"
#include "kernels/algebra/decimal.h"
#include "kernels/generate/constraints/rules.h"
#include "kernels/score/formula/syntax.h"
#include "wire/space_mapping.h"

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
  const auto listed = absl::c_find_if(column.values(), [&](const std::string& cell) {
    return cell != value && absl::c_linear_search(SplitList(cell), value);
  });
  if (listed != column.values().end() && !column.lists()) {
    Tell(absl::StrCat("--quota ", Quoted(flag), ": ", Quoted(*listed), " does not count as ",
                      Quoted(value), "; if it should, pass --list-columns"));
  }
  if (listed != column.values().end() || absl::c_linear_search(column.values(), value)) {
    return absl::OkStatus();
  }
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

ConstraintMessage::ConstraintMessage(const ItemSpace& items, std::vector<std::string> list_columns,
                                     bool for_formulas)
    : items_(items), list_columns_(std::move(list_columns)), for_formulas_(for_formulas) {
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
  return absl::c_any_of(items_.files.tables,
                        [&](const ItemTable& table) { return table.sheet().Find(name).ok(); });
}

absl::StatusOr<const v1::Constrained::Column*> ConstraintMessage::AddColumn(const std::string& name,
                                                                            Use use) {
  const bool amounts = use == Use::kAmounts;
  if (items_.files.tables.empty()) {
    return Invalid(
        "--sum, --quota, --slots, --maximize and --minimize name the columns of a --table");
  }
  if (!HasColumn(name)) return items_.files.tables[0].sheet().Find(name).status();
  const std::string own_name = use == Use::kGroups ? name + " (as text)" : name;
  for (const v1::Constrained::Column& column : message_.columns()) {
    if (column.name() == own_name) return &column;
  }
  std::vector<std::vector<std::string>> of_table;
  Notes notes;
  for (const ItemTable& table : items_.files.tables) {
    const absl::StatusOr<size_t> found = table.sheet().Find(name);
    if (!found.ok()) {
      notes.push_back(absl::StrCat(table.sheet().file().name, " has no column ", Quoted(name),
                                   ", so its items add nothing to it"));
      of_table.emplace_back(table.items(), amounts ? "0" : "");
    } else if (amounts) {
      CJ_ASSIGN_OR_RETURN(of_table.emplace_back(), table.Amounts(*found, notes));
    } else {
      of_table.push_back(use == Use::kGroups ? table.Values(*found, notes)
                                             : CellsOf(table.sheet(), *found));
    }
  }
  for (const std::string& note : notes) Tell(note);
  v1::Constrained::Column& column = *message_.add_columns();
  column.set_name(own_name);
  column.set_lists(!amounts && HoldsLists(name));
  for (size_t list = 0; list < (for_formulas_ ? of_table.size() : items_.lengths.size()); ++list) {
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
                      AddColumn(subject.substr(0, colon), Use::kGroups));
  v1::Constrained::Quota& quota = *message_.add_quotas();
  quota.set_column(column->name());
  quota.set_least(least);
  if (!range.most.empty()) quota.set_most(most);
  if (colon == std::string::npos) return absl::OkStatus();
  quota.set_value(subject.substr(colon + 1));
  return CheckValue(*column, quota.value(), flag);
}

bool ConstraintMessage::HoldsLists(const std::string& name) const {
  return absl::c_any_of(items_.files.tables, [&](const ItemTable& table) {
    const absl::StatusOr<size_t> column = table.sheet().Find(name);
    return column.ok() && absl::c_any_of(list_columns_, [&](const std::string& each) {
             return table.sheet().Find(each) == column;
           });
  });
}

absl::Status ConstraintMessage::AddSlots(const std::string& flag) {
  const size_t equals = flag.rfind('=');
  if (equals == std::string::npos) {
    return Invalid("--slots ", Quoted(flag), ": expected COLUMN=A,B,B/C");
  }
  CJ_ASSIGN_OR_RETURN(const v1::Constrained::Column* column,
                      AddColumn(flag.substr(0, equals), Use::kGroups));
  std::set<std::string> known;
  for (const std::string& cell : column->values()) {
    absl::c_move(SplitList(cell), std::inserter(known, known.end()));
  }
  v1::Constrained::Slots& slots = *message_.add_slots();
  slots.set_column(column->name());
  for (const absl::string_view slot : absl::StrSplit(flag.substr(equals + 1), ',')) {
    slots.add_slots(std::string(slot));
    const std::vector<std::string> values = SplitList(slot);
    if (absl::c_none_of(values, [&](const std::string& value) { return known.contains(value); })) {
      Tell(absl::StrCat("--slots: no item fits ", Quoted(slot),
                        score::Suggestion(slot, std::vector(known.begin(), known.end()))));
    }
  }
  return absl::OkStatus();
}

absl::Status ConstraintMessage::AddIncluded(const std::string& item) {
  const std::vector<Items> namings = items_.Namings();
  uint32_t number = 0;
  const bool is_number = absl::SimpleAtoi(item, &number);
  for (const Items& names : namings) {
    if (absl::c_count(names, item) > 1) {
      return Invalid("--include: several items are called ", Quoted(item),
                     "; give its number, from 0");
    }
    if (!absl::c_linear_search(names, item)) continue;
    message_.add_included(absl::c_find(names, item) - names.begin());
    return absl::OkStatus();
  }
  if (!is_number) {
    return Invalid("--include: no item is called ", Quoted(item),
                   namings.empty() ? "" : score::Suggestion(item, namings[0]));
  }
  message_.add_included(number);
  return absl::OkStatus();
}

absl::Status ConstraintMessage::AddFormulas(const std::vector<std::string>& conditions) {
  const ItemFiles& files = items_.files;
  message_.mutable_where()->Assign(conditions.begin(), conditions.end());
  for (const auto& [name, as_number] : files.mentions.columns) {
    if (!HasColumn(name)) continue;
    if (as_number) CJ_RETURN_IF_ERROR(AddAmounts(name));
    if (!as_number && (HoldsLists(name) || !AddAmounts(name).ok())) {
      CJ_RETURN_IF_ERROR(AddColumn(name, Use::kText).status());
    }
  }
  for (const ItemTable& table : files.tables) {  // for the server to suggest
    for (size_t column = 0; table.sheet().has_header() && column < table.sheet().columns();
         ++column) {
      const std::string& name = table.sheet().name(column);
      if (absl::c_none_of(message_.columns(),
                          [&](const auto& each) { return each.name() == name; })) {
        message_.add_columns()->set_name(name);
      }
    }
  }

  std::set<std::string> labels;
  for (const auto& [name, values, columns, rows] : files.matrices) {
    v1::NamedMatrix& matrix = *message_.add_matrices();
    matrix.set_name(name);
    WriteDecimals(values, *matrix.mutable_values());
    matrix.mutable_column_labels()->Assign(columns.begin(), columns.end());
    matrix.mutable_row_labels()->Assign(rows.begin(), rows.end());
    for (const Items* side : {&columns, &rows}) labels.insert(side->begin(), side->end());
  }
  for (const Items& names : labels.empty() ? std::vector<Items>() : items_.Namings()) {
    if (!items_.layout.lists.empty() ||
        absl::c_any_of(names, [&](const std::string& name) { return labels.contains(name); })) {
      message_.mutable_item_names()->Assign(names.begin(), names.end());
    }
  }
  return absl::OkStatus();
}

absl::Status ConstraintMessage::AddConflicts(const std::string& path) {
  ConflictOptions options{items_.files.reading, {}};
  for (const uint64_t length : items_.lengths) {
    for (uint32_t number = 0; number < length; ++number) options.numbers.push_back(number);
  }
  options.namings = items_.Namings();
  CJ_ASSIGN_OR_RETURN(const auto pairs, Load(path, ParseConflicts, options));
  for (const auto& [a, b] : pairs) {
    message_.add_conflicts(a);
    message_.add_conflicts(b);
  }
  return absl::OkStatus();
}

}  // namespace crossjoin::cli
