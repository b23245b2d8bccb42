// crossjoin knapsack.
#include <utility>

#include "absl/strings/str_join.h"
#include "client/cli/commands/arguments.h"
#include "client/cli/commands/solving.h"
#include "client/cli/input/columns.h"
#include "client/cli/input/knapsack_file.h"
#include "client/cli/input/points.h"
#include "client/cli/output/output_file.h"
#include "client/cli/session.h"

namespace crossjoin::cli {
namespace {

class Knapsack final : public Command {
 public:
  Usage Declare() override {
    return {
        "knapsack",
        "Choose the items of greatest value that fit a capacity, and prove it",
        {{"Problem",
          {{"FILE", &path_,
            R"(CSV with value and weight columns; or "items capacity" and then "value weight" lines)"},
           {"--capacity", &capacity_, "The most weight, if the file does not say"},
           {"--exactly", &exactly_, "Choose this many items"},
           {"--at-most", &at_most_, "Choose no more than this many"}}},
         {"Data",
          {{"--value-column", &options_.value_column, "Its name, or its number from 1"},
           {"--weight-column", &options_.weight_column, "Its name, or its number from 1"},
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
    const absl::StatusOr<v1::Result> result = solving_.Solve(session, std::move(problem), "value");
    CJ_RETURN_IF_ERROR(LocateRow(result.status(), path_, file.rows, file.sheet));
    return Present(file, *result);
  }

 private:
  absl::Status Present(const KnapsackFile& file, const v1::Result& result) const {
    const v1::Packing& packing = result.solution().packing();
    const bool found = result.has_solution();
    const std::optional<size_t> name_column =
        file.sheet.has_value() ? NameColumn(*file.sheet) : std::nullopt;
    std::vector<size_t> rows;
    std::vector<std::string> names;
    for (const uint32_t item : packing.items()) {
      rows.push_back(file.rows.at(item));
      names.push_back(name_column ? Printable(file.sheet->cell(rows.back(), *name_column))
                                  : absl::StrCat(rows.back()));
    }
    if (solving_.json()) {
      // Written as text, since a double would round the exact totals.
      const Json rest = {
          {"upper_bound", result.bound()}, {"items", rows}, {"seconds", result.seconds()}};
      return Print(absl::StrCat(
          R"({"status":")", StatusName(result), R"(","value":)", found ? packing.value() : "null",
          R"(,"weight":)", found ? packing.weight() : "null", ",", rest.dump().substr(1), "\n"));
    }
    if (!found) return Print(absl::StrCat("no choice of items fits, ", Verdict(result), "\n"));
    return Print(absl::StrCat("value ", packing.value(), ", weight ", packing.weight(), ", ",
                              Verdict(result), "\n", rows.size(),
                              " items: ", absl::StrJoin(names, ", "), "\n"));
  }

  std::string path_;
  std::optional<std::string> capacity_;
  std::optional<uint32_t> exactly_;
  std::optional<uint32_t> at_most_;
  KnapsackOptions options_;
  SolvingFlags solving_;
};

}  // namespace

std::unique_ptr<Command> KnapsackCommand() { return std::make_unique<Knapsack>(); }

}  // namespace crossjoin::cli
