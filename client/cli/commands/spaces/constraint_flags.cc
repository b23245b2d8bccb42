#include "client/cli/commands/spaces/constraint_flags.h"

#include <numeric>
#include <utility>

#include "client/cli/commands/answers.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/commands/spaces/constraint_message.h"
#include "kernels/generate/constraints.h"

namespace crossjoin::cli {
namespace {

// The names of each list in turn, and in `rows` where each starts.
v1::Legend LegendOfLists(const std::vector<Items>& lists) {
  v1::Legend legend;
  for (const Items& names : lists) {
    legend.add_rows(legend.names_size());
    for (const std::string& name : names) legend.add_names(name);
  }
  return legend;
}

}  // namespace

FlagGroup ConstraintFlags::Flags() {
  return {"Constraints",
          {{"--sum", &sums_, "COLUMN=A..B: the items' values add up to this; may be repeated"},
           {"--quota", &quotas_,
            "COLUMN:VALUE=A..B: so many items have the value; without :VALUE, each value"},
           {"--conflicts", &conflicts_,
            "A file with a pair of items in each row, which never go together"}}};
}

FlagGroup ConstraintFlags::BestFlags() {
  FlagGroup group{
      "The best rows",
      {{"--maximize", &maximize_, "Find the rows with the greatest sums in this column"},
       {"--minimize", &minimize_, "Or with the least"},
       {"--top", &top_, "How many rows [1]"}}};
  for (Flag& flag : solving_.Flags().flags) {
    if (flag.name != "--json") group.flags.push_back(std::move(flag));
  }
  return group;
}

absl::StatusOr<std::vector<ItemTable>> ConstraintFlags::LoadTables(
    const std::vector<std::string>& paths, const SheetOptions& reading,
    const std::string& name_column) const {
  ItemTableOptions options{reading, name_column, {objective()}};
  options.sheet.most_rows = kMaxFilterWork;
  for (const std::string& sum : sums_.values) {
    options.wanted.push_back(sum.substr(0, sum.rfind('=')));
  }
  for (const std::string& quota : quotas_.values) {
    options.wanted.push_back(quota.substr(0, quota.find_first_of(":=")));
  }
  std::vector<ItemTable> tables;
  for (const std::string& path : paths) {
    CJ_ASSIGN_OR_RETURN(tables.emplace_back(), Load(path, ItemTable::Parse, options));
  }
  return tables;
}

absl::Status ConstraintFlags::Check(const ListingFlags& listing, const ItemSpace& items) const {
  if (!maximize_.empty() && !minimize_.empty()) {
    return Invalid("give --maximize or --minimize, not both");
  }
  if (objective().empty() && (top_.has_value() || solving_.is_given())) {
    return Invalid("--top and the flags of a solve go with --maximize or --minimize");
  }
  if (top_ == 0) return Invalid("--top must be at least 1");
  if (!objective().empty() && listing.selects_rows()) {
    return Invalid(
        "the best rows go with none of --count, a range, a sample, --rank-of and --resume");
  }
  if (items.tables.empty() &&
      (!objective().empty() || !sums_.values.empty() || !quotas_.values.empty())) {
    return Invalid("--sum, --quota, --maximize and --minimize name the columns of a --table");
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Constrained> ConstraintFlags::Constrain(const ItemSpace& items) const {
  if (std::accumulate(items.lengths.begin(), items.lengths.end(), 0.0) > kMaxFilterWork) {
    return Invalid("with constraints, there may be at most ", kMaxFilterWork, " items");
  }
  ConstraintMessage message(items);
  for (const std::string& sum : sums_.values) CJ_RETURN_IF_ERROR(message.AddSum(sum));
  for (const std::string& quota : quotas_.values) CJ_RETURN_IF_ERROR(message.AddQuota(quota));
  if (!conflicts_.empty()) CJ_RETURN_IF_ERROR(message.AddConflicts(conflicts_));
  if (!objective().empty()) CJ_RETURN_IF_ERROR(message.AddAmounts(objective()));
  return std::move(message).Finish();
}

absl::Status ConstraintFlags::Run(Session& session, const ListingFlags& listing, ItemSpace items) {
  CJ_RETURN_IF_ERROR(Check(listing, items));
  ListingHints hints{.reuse_names = items.reuse_names};
  if (!objective().empty() || !sums_.values.empty() || !quotas_.values.empty() ||
      !conflicts_.empty()) {
    CJ_ASSIGN_OR_RETURN(v1::Constrained rows, Constrain(items));
    if (!objective().empty()) return FindBest(session, listing, items, std::move(rows));
    *items.space.mutable_constrained() = std::move(rows);
  }
  if (items.space.has_constrained() || items.space.combinations().has_sums()) {
    hints.if_none = kNoRowQualifies;
  }
  return listing.Run(session, items.space, std::move(items.layout), hints);
}

absl::Status ConstraintFlags::FindBest(Session& session, const ListingFlags& listing,
                                       const ItemSpace& items, v1::Constrained rows) {
  CJ_ASSIGN_OR_RETURN(const Destination output, listing.destination());
  if (IsBinary(output.format)) {
    return Invalid("the best rows print as text, csv, jsonl or --json");
  }
  CJ_RETURN_IF_ERROR(CheckWritable(output.path));
  v1::Problem problem;
  v1::BestRows& message = *problem.mutable_best_rows();
  *message.mutable_rows() = std::move(rows);
  message.set_column(objective());
  message.set_minimize(!minimize_.empty());
  message.set_top(top_.value_or(1));
  const v1::Legend legend = LegendOfLists(items.layout.lists);
  if (solving_.detaches()) {
    if (!output.path.empty()) return Invalid(kDetachedFiles);
    return solving_.Detach(session, std::move(problem), legend,
                           items.tables[0].sheet().file().name);
  }
  CJ_ASSIGN_OR_RETURN(const v1::Result result, solving_.Solve(session, std::move(problem)));
  return solving_.Deliver({[&] { return Write(ReportRanking(legend, result), output); }});
}

}  // namespace crossjoin::cli
