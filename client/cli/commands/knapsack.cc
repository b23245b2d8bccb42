// crossjoin knapsack.
#include <utility>

#include "absl/strings/str_join.h"
#include "client/cli/commands/answers.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/commands/solving.h"
#include "client/cli/input/points/points.h"
#include "client/cli/input/problems/knapsack_file.h"
#include "client/cli/output/output_file.h"
#include "client/cli/session.h"

namespace crossjoin::cli {
namespace {

// By name, with the row where a name is not that item's alone.
std::string ListItems(const v1::Legend& legend, const v1::Packing& packing) {
  absl::flat_hash_map<std::string, size_t> bearers = {{"", 1}};
  for (const std::string& name : legend.names()) ++bearers[Printable(name)];
  return absl::StrJoin(packing.items(), ", ", [&](std::string* out, int item) {
    const std::string name = Printable(NameIn(legend.names(), item));
    const uint64_t row = NumberIn(legend.rows(), item);
    *out += legend.names().empty() ? absl::StrCat(row)
            : bearers[name] > 1    ? absl::StrCat(name, " (row ", row, ")")
                                   : name;
  });
}

v1::Legend LegendOf(const KnapsackFile& file) {
  v1::Legend legend;
  for (const size_t row : file.rows) {
    legend.add_rows(row);
    if (file.name_column) legend.add_names(std::string(file.sheet->cell(row, *file.name_column)));
  }
  return legend;
}

class Knapsack final : public Command {
 public:
  Usage Declare() override {
    return {"knapsack",
            "Choose the items of greatest value that fit a capacity, and prove it",
            {{"Problem",
              {{"FILE", &path_,
                "A table with value and weight columns, or an instance of a public collection"},
               {"--capacity", &capacity_, "The most weight, if the file does not say"},
               {"--exactly", &exactly_, "Choose this many items"},
               {"--at-most", &at_most_, "Choose no more than this many"}}},
             {"Data",
              {{"--value-column", &options_.value_column, "Its name, or its number from 1"},
               {"--weight-column", &options_.weight_column, "Its name, or its number from 1"},
               NameColumnFlag(options_.name_column),
               {"--instance", &options_.instance,
                "In a file of several: its name, or its number from 1"},
               DropMissingFlag(options_.drop_missing)}},
             SheetFlags(options_.sheet),
             solving_.Flags()},
            R"(  crossjoin knapsack items.csv --capacity 12.5
  crossjoin knapsack items.csv --capacity 100 --exactly 4 --json)"};
  }

  absl::Status Run(Session& session) override {
    if (exactly_ && at_most_) return Invalid("give --exactly or --at-most, not both");
    CJ_ASSIGN_OR_RETURN(const KnapsackFile file, Load(path_, KnapsackFile::Parse, options_));
    if (!capacity_ && !file.capacity) {
      return Invalid("--capacity is required, as the file has none");
    }
    v1::Problem problem;
    v1::Knapsack& message = *problem.mutable_knapsack();
    message.mutable_values()->Assign(file.values.begin(), file.values.end());
    message.mutable_weights()->Assign(file.weights.begin(), file.weights.end());
    message.set_capacity(capacity_ ? *capacity_ : *file.capacity);
    message.set_min_items(exactly_.value_or(0));
    if (exactly_ || at_most_) message.set_max_items(exactly_ ? *exactly_ : *at_most_);
    if (solving_.detaches()) {
      return LocateRow(solving_.Detach(session, std::move(problem), LegendOf(file), path_), path_,
                       file.rows, file.sheet);
    }
    const absl::StatusOr<v1::Result> result = solving_.Solve(session, std::move(problem));
    CJ_RETURN_IF_ERROR(LocateRow(result.status(), path_, file.rows, file.sheet));
    return solving_.Deliver(
        {[&] { return Print(ReportPacking(LegendOf(file), *result), solving_.json()); }});
  }

 private:
  std::string path_;
  std::optional<std::string> capacity_;
  std::optional<uint32_t> exactly_;
  std::optional<uint32_t> at_most_;
  KnapsackOptions options_;
  SolvingFlags solving_;
};

}  // namespace

Report ReportPacking(const v1::Legend& legend, const v1::Result& result) {
  const v1::Packing& packing = result.solution().packing();
  const bool found = result.has_solution();
  std::vector<size_t> rows;
  std::vector<std::string> names;
  for (const uint32_t item : packing.items()) {
    rows.push_back(NumberIn(legend.rows(), item));
    names.push_back(NameIn(legend.names(), item));
  }
  Json whole = {{"status", StatusName(result)},
                {"value", found ? Exact(packing.value()) : Json()},
                {"weight", found ? Exact(packing.weight()) : Json()},
                {"upper_bound", result.bound()},
                {"items", rows}};
  if (!legend.names().empty()) whole["names"] = names;
  whole["seconds"] = result.seconds();
  if (!found) return {whole, absl::StrCat("no choice of items fits, ", Verdict(result), "\n")};
  return {whole, absl::StrCat("value ", packing.value(), ", weight ", packing.weight(), ", ",
                              Verdict(result), "\n", rows.size(),
                              " items: ", ListItems(legend, packing), "\n")};
}

std::unique_ptr<Command> KnapsackCommand() { return std::make_unique<Knapsack>(); }

}  // namespace crossjoin::cli
