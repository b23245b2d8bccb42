#include "client/cli/commands/spaces/reduction_flags.h"

#include <random>
#include <utility>

#include "client/cli/commands/answers.h"
#include "client/cli/commands/spaces/charts.h"
#include "client/cli/output/output_file.h"
#include "kernels/status_macros.h"

namespace crossjoin::cli {
namespace {

// The names of each list in turn, and in `rows` where each starts.
v1::Legend LegendOfRows(const ItemSpace& items, const Destination& to) {
  v1::Legend legend;
  if (items.layout.nested) legend.set_object_cells(*items.space.nested().d().rbegin());
  if (items.layout.blocks && to.format == Format::kCsv) return legend;
  legend.set_blocks(items.layout.blocks);
  for (const Items& names : items.layout.lists) {
    legend.add_rows(legend.names_size());
    for (const std::string& name : names) legend.add_names(name);
  }
  return legend;
}

}  // namespace

FlagGroup ReductionFlags::Flags() {
  FlagGroup group{
      "Reductions",
      {{"--maximize", &maximize_,
        "Find the rows in which this formula, or this column's sum, is greatest"},
       {"--minimize", &minimize_, "Or least"},
       {"--top", &top_, "How many rows [1]"},
       {"--per-size", &per_size_, "The best of each size"},
       {"--max-overlap", &max_overlap_,
        "Each next row shares at most so many items with every earlier one"},
       {"--max-uses", &max_uses_, "No item is in more of the rows"},
       {"--pareto", &pareto_,
        "With several objectives: a row for each point that no other dominates"},
       {"--histogram", &histogram_, "Count the rows with each value of this formula"},
       {"--bins", &bins_, "Group those values in so many bins of equal width"},
       {"--item-counts", &item_counts_, "Count the rows that have each item"},
       {"--exhaustive", &exhaustive_, "Visit every row, with no pruning; the answer is the same"},
       {"--plot", &plot_, "Draw the histogram or the front in this SVG file"}}};
  for (Flag& flag : solving_.Flags().flags) {
    if (flag.name != "--json") group.flags.push_back(std::move(flag));
  }
  return group;
}

std::vector<std::string> ReductionFlags::Formulas() const {
  std::vector<std::string> formulas = maximize_.values;
  formulas.insert(formulas.end(), minimize_.values.begin(), minimize_.values.end());
  if (histogram_.has_value()) formulas.push_back(*histogram_);
  return formulas;
}

absl::StatusOr<bool> ReductionFlags::Check(const ListingFlags& listing, bool has_conditions) const {
  const int asked = (objectives() > 0 ? 1 : 0) + (histogram_ ? 1 : 0) + (item_counts_ ? 1 : 0);
  if (objectives() > 1 && !pareto_) {
    return Invalid("give --maximize or --minimize, not both nor several; or add --pareto");
  }
  if (objectives() == 0 && (top_ || per_size_ || pareto_ || max_overlap_ || max_uses_)) {
    return Invalid(
        "--top, --per-size, --max-overlap, --max-uses and --pareto go with --maximize or "
        "--minimize");
  }
  if (top_ == 0 || bins_ == 0) {
    return Invalid(top_ == 0 ? "--top" : "--bins", " must be at least 1");
  }
  if (bins_ && !histogram_) return Invalid("--bins goes with --histogram");
  if (!plot_.empty() && !histogram_ && !pareto_) {
    return Invalid("--plot goes with --histogram or --pareto");
  }
  if (asked + (listing.counts() ? 1 : 0) > 1) {
    return Invalid(
        "the best rows, --count, --histogram and --item-counts go with none of the others");
  }
  const bool as_job = solving_.is_given() || exhaustive_;
  if (asked == 0 && !listing.counts() && as_job) {
    return Invalid(
        "the flags of a solve go with --maximize or --minimize, --count, --histogram or "
        "--item-counts");
  }
  if ((asked > 0 || as_job) && listing.selects_ranks()) {
    return Invalid(
        "a reduction goes with none of --from, --limit, --shard, --rank-of and --resume");
  }
  return asked > 0 || (listing.counts() && !listing.selects_ranks() && (as_job || has_conditions));
}

std::optional<std::string> ReductionFlags::PlainObjective(const ListingFlags& listing,
                                                          const v1::Space& space) const {
  const bool suits = space.has_product() || space.combinations().order() == v1::ORDER_LEX ||
                     space.permutations().order() == v1::ORDER_LEX;
  if (!suits || objectives() != 1 || per_size_ || pareto_ || max_overlap_ || max_uses_ ||
      exhaustive_ || listing.sample().has_value()) {
    return std::nullopt;
  }
  return Formulas()[0];
}

absl::StatusOr<v1::Reduce> ReductionFlags::State(const ListingFlags& listing,
                                                 const std::vector<std::string>& shown) const {
  v1::Reduce message;
  message.set_reduction(pareto_            ? v1::REDUCTION_PARETO
                        : objectives() > 0 ? v1::REDUCTION_BEST
                        : histogram_       ? v1::REDUCTION_HISTOGRAM
                        : item_counts_     ? v1::REDUCTION_ITEM_COUNTS
                                           : v1::REDUCTION_COUNT);
  for (const std::string& formula : Formulas()) {
    const bool minimize =
        !histogram_ && std::cmp_greater_equal(message.objectives_size(), maximize_.values.size());
    v1::Reduce::Objective& objective = *message.add_objectives();
    objective.set_formula(formula);
    objective.set_minimize(minimize);
  }
  message.set_top(top_.value_or(1));
  message.set_per_size(per_size_);
  if (max_overlap_) message.set_max_overlap(*max_overlap_);
  if (max_uses_) message.set_max_uses(*max_uses_);
  message.set_bins(bins_.value_or(0));
  message.mutable_show()->Assign(shown.begin(), shown.end());
  message.set_exhaustive(exhaustive_);
  if (listing.sample().has_value()) {
    if (!listing.seed() && (solving_.has_checkpoint() || solving_.names_a_job())) {
      return Invalid("--checkpoint and --job need the --seed of the sample");
    }
    message.set_sample_rows(*listing.sample());
    message.set_sample_seed(listing.seed().value_or(std::random_device()()));
  }
  return message;
}

absl::Status ReductionFlags::Run(Session& session, const ListingFlags& listing,
                                 const ItemSpace& items, v1::Constrained rows, bool plain,
                                 const std::vector<std::string>& shown) {
  CJ_ASSIGN_OR_RETURN(const Destination to, listing.destination());
  if (IsBinary(to.format)) {
    return Invalid("the best rows and other reductions print as text, csv, jsonl or --json");
  }
  CJ_RETURN_IF_ERROR(CheckWritable(to.path));
  CJ_RETURN_IF_ERROR(CheckOutput("--plot", plot_, Format::kSvg));

  v1::Problem problem;
  v1::Legend legend = LegendOfRows(items, to);
  if (plain) {
    v1::BestRows& message = *problem.mutable_best_rows();
    *message.mutable_rows() = std::move(rows);
    message.set_column(Formulas()[0]);
    message.set_minimize(maximize_.values.empty());
    message.set_top(top_.value_or(1));
  } else {
    CJ_ASSIGN_OR_RETURN(*problem.mutable_reduce(), State(listing, shown));
    *problem.mutable_reduce()->mutable_rows() = std::move(rows);
    for (const auto& formulas : {Formulas(), shown}) {
      legend.mutable_formulas()->Add(formulas.begin(), formulas.end());
    }
    legend.set_table_rows(listing.sample().value_or(0));
  }
  if (solving_.detaches()) {
    if (!to.path.empty() || !plot_.empty()) return Invalid(kDetachedFiles);
    const std::vector<ItemTable>& tables = items.files.tables;
    return solving_.Detach(session, std::move(problem), legend,
                           tables.empty() ? "" : tables[0].sheet().file().name);
  }
  CJ_ASSIGN_OR_RETURN(const v1::Result result, solving_.Solve(session, std::move(problem)));
  return solving_.Deliver({[&] { return Write(ReportReduction(legend, result), to); },
                           [&] {
                             return plot_.empty() ? absl::OkStatus()
                                                  : WriteFile(plot_, ReductionSvg(legend, result));
                           }});
}

}  // namespace crossjoin::cli
