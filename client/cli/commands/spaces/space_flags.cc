#include "client/cli/commands/spaces/space_flags.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/algorithm/container.h"
#include "absl/strings/str_split.h"
#include "client/cli/commands/answers.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/commands/spaces/constraint_message.h"
#include "client/cli/input/problems/matrix_file.h"
#include "kernels/status_macros.h"
#include "wire/space_mapping.h"

namespace crossjoin::cli {
namespace {

bool IsColumnOf(const std::vector<ItemTable>& tables, const std::string& name) {
  return std::ranges::any_of(tables,
                             [&](const ItemTable& table) { return table.sheet().Find(name).ok(); });
}

// The formulas that --show adds to listed rows are worked out here, and not by the server.
absl::StatusOr<score::RowScores> ShownScores(const v1::Constrained& rows,
                                             const std::vector<std::string>& formulas) {
  MemoryBudget unlimited(UINT64_MAX / 2);
  MemoryLease memory(unlimited);
  CJ_ASSIGN_OR_RETURN(const Space space, MakeSpace(rows.space(), memory));
  CJ_ASSIGN_OR_RETURN(const score::Model model, ReadFormulaModel(rows));
  return score::ScoresOf(space, model, formulas, memory);
}

}  // namespace

std::vector<FlagGroup> SpaceFlags::Groups(std::vector<Flag> own) {
  return {
      {"Space", std::move(own)},
      {"Constraints",
       {{"--sum", &sums_, "COLUMN=A..B: the items' values add up to this; may be repeated"},
        {"--quota", &quotas_,
         "COLUMN:VALUE=A..B: so many items have the value; without :VALUE, each value"},
        {"--slots", &slots_, "COLUMN=G,G,F,F/C: the items can fill these slots, one each"},
        {"--list-columns", &list_columns_,
         "Their cells hold several values, and an item counts under each"},
        {"--include", &included_, "Names or numbers of items that every row has"},
        {"--conflicts", &conflicts_,
         "A file with a pair of items in each row, which never go together"}}},
      {"Formulas",
       {{"--where", &where_, "Keep the rows in which this holds, such as 'distinct(club) >= 3'"},
        {"--matrix", &matrices_, "NAME=FILE, for measures such as pairs(NAME); may be repeated"},
        {"--show", &shown_, "Add this formula's value to each row"}}},
      reduction_.Flags(),
      SheetFlags(reading),
      listing_.Ranges(),
      listing_.Output()};
}

std::vector<Flag> SpaceFlags::TableFlags(const char* help) {
  return {{"--table", &table_, help},
          {"--name-column", &name_column, "Print rows by this column of the table"}};
}

std::optional<uint32_t> SpaceFlags::SlotCount() const {
  if (slots_.values.empty()) return std::nullopt;
  const std::string& flag = slots_.values[0];
  return 1 + std::ranges::count(flag.substr(flag.rfind('=') + 1), ',');
}

std::vector<std::string> SpaceFlags::Formulas() const {
  std::vector<std::string> formulas = reduction_.Formulas();
  for (const Repeated* more : {&where_, &shown_}) {
    formulas.insert(formulas.end(), more->values.begin(), more->values.end());
  }
  return formulas;
}

absl::StatusOr<ItemFiles> SpaceFlags::Load() const {
  ItemFiles files{.reading = reading};
  std::vector<std::string> formulas = Formulas();
  ItemTableOptions options{reading, name_column, formulas};
  options.sheet.most_rows = kMaxFilterWork;
  for (const std::string& formula : formulas) {
    for (const auto& [name, as_number] :
         score::Mentions::In({formula}).value_or(score::Mentions()).columns) {
      options.wanted.push_back(name);
    }
  }
  for (const std::string& sum : sums_.values) {
    options.wanted.push_back(sum.substr(0, sum.rfind('=')));
  }
  for (const Repeated* rules : {&quotas_, &slots_}) {
    for (const std::string& rule : rules->values) {
      options.wanted.push_back(rule.substr(0, rule.find_first_of(":=")));
    }
  }
  for (const std::string& path : table_.empty() ? tables : std::vector{table_}) {
    CJ_ASSIGN_OR_RETURN(files.tables.emplace_back(), cli::Load(path, ItemTable::Parse, options));
  }
  for (const std::string& name : list_columns_) {
    if (!IsColumnOf(files.tables, name)) {
      return Invalid("--list-columns: no --table has a column ", Quoted(name));
    }
  }

  const auto columns = std::ranges::stable_partition(
      formulas, [&](const std::string& each) { return !IsColumnOf(files.tables, each); });
  CJ_ASSIGN_OR_RETURN(files.mentions,
                      score::Mentions::In({formulas.data(), formulas.size() - columns.size()}));
  for (const std::string& name : columns) files.mentions.columns[name] = true;

  for (const std::string& flag : matrices_.values) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(flag, absl::MaxSplits('=', 1));
    if (parts.first.empty() || parts.second.empty()) {
      return Invalid("--matrix ", Quoted(flag), ": expected NAME=FILE");
    }
    if (std::ranges::count(files.matrices, parts.first, &score::NamedMatrix::name) > 0) {
      return Invalid("--matrix: two are called ", Quoted(parts.first));
    }
    const bool square = std::ranges::any_of(files.mentions.matrices, [&](const auto& use) {
      return use.name == parts.first && (use.role == 'M' || use.role == 'F');
    });
    const SheetOptions own =
        files.tables.empty() ? reading : SheetOptions{.encoding = reading.encoding};
    CJ_ASSIGN_OR_RETURN(files.matrices.emplace_back(),
                        cli::Load(parts.second, ParseMatrixFile, MatrixOptions{own, square}));
    files.matrices.back().name = parts.first;
  }
  return files;
}

// With a `column`, the message is for the best rows by that, and has no formulas.
absl::StatusOr<v1::Constrained> SpaceFlags::Constrain(
    const ItemSpace& items, const std::optional<std::string>& column) const {
  if (!conflicts_.empty() &&
      std::accumulate(items.lengths.begin(), items.lengths.end(), 0.0) > kMaxFilterWork) {
    return Invalid("with constraints, there may be at most ", kMaxFilterWork, " items");
  }
  const bool for_formulas = !column.has_value() && !Formulas().empty();
  ConstraintMessage message(items, list_columns_, for_formulas);
  for (const std::string& sum : sums_.values) CJ_RETURN_IF_ERROR(message.AddSum(sum));
  for (const std::string& quota : quotas_.values) CJ_RETURN_IF_ERROR(message.AddQuota(quota));
  for (const std::string& slots : slots_.values) CJ_RETURN_IF_ERROR(message.AddSlots(slots));
  for (const std::string& item : included_) CJ_RETURN_IF_ERROR(message.AddIncluded(item));
  if (!conflicts_.empty()) CJ_RETURN_IF_ERROR(message.AddConflicts(conflicts_));
  if (column.has_value()) CJ_RETURN_IF_ERROR(message.AddAmounts(*column));
  if (for_formulas) CJ_RETURN_IF_ERROR(message.AddFormulas(where_.values));
  v1::Constrained rows = std::move(message).Finish();
  if (!rows.where().empty() || !rows.included().empty() || !rows.slots().empty() ||
      absl::c_any_of(rows.columns(), [](const auto& each) { return each.lists(); })) {
    rows.add_columns()->set_name(kVersionFence);
  }
  return rows;
}

absl::Status SpaceFlags::Run(Session& session, ItemSpace items) {
  CJ_ASSIGN_OR_RETURN(const bool reduces, reduction_.Check(listing_, !where_.values.empty()));
  const bool constrains = !conflicts_.empty() || sums_.values.size() + quotas_.values.size() +
                                                         slots_.values.size() + included_.size() +
                                                         where_.values.size() >
                                                     0;
  if (reduces) {
    std::optional<std::string> column = reduction_.PlainObjective(listing_, items.space);
    if (column && (Formulas().size() > 1 || !IsColumnOf(items.files.tables, *column))) {
      column.reset();
    }
    CJ_ASSIGN_OR_RETURN(v1::Constrained rows, Constrain(items, column));
    return reduction_.Run(session, listing_, items, std::move(rows), column.has_value(),
                          shown_.values);
  }
  if (constrains || !shown_.values.empty()) {
    CJ_ASSIGN_OR_RETURN(v1::Constrained rows, Constrain(items, std::nullopt));
    if (!shown_.values.empty()) {
      CJ_ASSIGN_OR_RETURN(items.layout.scores, ShownScores(rows, shown_.values));
      items.layout.shown = shown_.values;
    }
    if (constrains) *items.space.mutable_constrained() = std::move(rows);
  }
  const bool filtered = constrains || items.space.combinations().has_sums();
  return listing_.Run(
      session, items.space, std::move(items.layout),
      {.reuse_names = items.reuse_names, .if_none = filtered ? kNoRowQualifies : nullptr});
}

}  // namespace crossjoin::cli
