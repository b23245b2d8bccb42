// crossjoin combinations and permutations.
#include <map>
#include <utility>

#include "client/cli/commands/spaces/draw_flags.h"
#include "client/cli/commands/spaces/space_flags.h"
#include "client/cli/input/problems/weights.h"

namespace crossjoin::cli {
namespace {

class SelectionCommand final : public Command {
 public:
  explicit SelectionCommand(bool ordered) : ordered_(ordered), draw_(ordered) {}

  Usage Declare() override {
    std::vector<Flag> flags = ordered_ ? draw_.Flags({"lex", "split", "trotter-johnson"})
                                       : draw_.Flags({"lex", "colex", "revolving-door", "split"});
    flags.push_back({"--repeat", &repeat_, "An item may be drawn more than once"});
    flags.push_back({"--distinct", &distinct_, "With --items: equal items are interchangeable"});
    for (Flag& flag : rows_.TableFlags("Instead of -n: a table with an item in each row")) {
      flags.push_back(std::move(flag));
    }
    if (ordered_) {
      flags.push_back({"--derangements", &derangements_, "No item stands at its own position"});
    } else {
      flags.insert(
          flags.end(),
          {{"--weights", &weights_, "A file with a number for each item: one a line, or a table"},
           {"--weight-column", &weight_column_,
            "Its column of weights [the only one with amounts]"},
           {"--min-sum", &min_sum_, "Keep the rows whose weights add up to at least this"},
           {"--max-sum", &max_sum_, "And to at most this"}});
    }
    Usage usage{.groups = rows_.Groups(flags)};
    if (ordered_) {
      usage.name = "permutations";
      usage.summary = "List the ways to arrange K of N items";
      usage.examples = R"(  crossjoin permutations -n 25 -k 25 --sample 3 --seed 1
  crossjoin permutations --items letters.txt -k 4 --distinct
  crossjoin permutations --items names.txt --derangements --sample 1
  crossjoin permutations --matrix D=distances.csv --minimize 'tour(D)')";
    } else {
      usage.name = "combinations";
      usage.summary = "List the ways to choose K of N items";
      usage.examples = R"(  crossjoin combinations -n 68 -k 34 --count
  crossjoin combinations --items names.txt -k 2..3 --format csv
  crossjoin combinations -n 50 -k 8 --shard 3/16 --format npy -o part3.npy
  crossjoin combinations -k 4 --weights prices.txt --min-sum 9.99 --max-sum 10
  crossjoin combinations --table examples/roster.csv -k 5 --sum salary=..32000 \
    --quota role:guard=2 --quota club=..2 --maximize points --top 10
  crossjoin combinations --table examples/roster.csv -k 5 --maximize 'sum(points) / sum(salary)')";
    }
    return usage;
  }

  absl::Status Run(Session& session) override {
    ItemSpace items{.reuse_names = repeat_ || distinct_};
    v1::Space& space = items.space;
    v1::Selection& selection = derangements_ ? *space.mutable_derangements()
                               : ordered_    ? *space.mutable_permutations()
                                             : *space.mutable_combinations();
    RowFormat::Layout& layout = items.layout;
    CJ_ASSIGN_OR_RETURN(items.files, rows_.Load());
    if (!items.files.tables.empty() && (!weights_.empty() || distinct_)) {
      return Invalid(
          "--table goes with neither --weights nor --distinct; limit its sums with --sum");
    }
    CJ_ASSIGN_OR_RETURN(std::vector<std::string> weights, ReadItems(selection, items));
    selection.set_repeat(repeat_);
    if (distinct_) {
      if (layout.lists.empty()) return Invalid("--distinct goes with --items");
      CJ_RETURN_IF_ERROR(MergeWeights(layout.lists[0], weights));
      const std::vector<uint32_t> copies = MergeEqualItems(layout.lists[0]);
      selection.mutable_copies()->Assign(copies.begin(), copies.end());
      selection.set_n(copies.size());
    }
    if (!weights_.empty()) {
      selection.mutable_sums()->mutable_weights()->Assign(weights.begin(), weights.end());
      if (min_sum_) selection.mutable_sums()->set_min_sum(*min_sum_);
      if (max_sum_) selection.mutable_sums()->set_max_sum(*max_sum_);
    }
    items.lengths = {selection.n()};
    return rows_.Run(session, std::move(items));
  }

 private:
  // Returns their weights, if they have any.
  absl::StatusOr<std::vector<std::string>> ReadItems(v1::Selection& selection,
                                                     ItemSpace& items) const {
    if (weights_.empty()) {
      if (min_sum_ || max_sum_ || !weight_column_.empty()) {
        return Invalid("--min-sum and --max-sum go with --weights, as does --weight-column");
      }
      if (!rows_.name_column.empty() && items.files.tables.empty()) {
        return Invalid("--name-column goes with --table or --weights");
      }
      CJ_RETURN_IF_ERROR(draw_.Fill(selection, items, rows_.SlotCount()));
      return std::vector<std::string>();
    }
    WeightOptions reading;
    reading.sheet = rows_.reading;
    reading.column = weight_column_;
    reading.name_column = rows_.name_column;
    CJ_ASSIGN_OR_RETURN(Weights weights, Load(weights_, Weights::Parse, reading));
    const size_t count = weights.amounts.size();
    CJ_RETURN_IF_ERROR(
        draw_.Fill(selection, items.layout, {.encoding = reading.sheet.encoding}, count));
    if (count != selection.n()) {
      return Invalid(weights_, " has ", count, " weights for ", selection.n(), " items");
    }
    if (!weights.names.empty()) {
      if (!items.layout.lists.empty()) return Invalid("give either --items or --name-column");
      items.layout.lists.push_back(std::move(weights.names));
    }
    return std::move(weights.amounts);
  }

  // Keeps the weight of the first of equal items.
  static absl::Status MergeWeights(const Items& items, std::vector<std::string>& weights) {
    std::map<std::string, std::string> seen;
    const std::vector<std::string> given = std::exchange(weights, {});
    for (size_t i = 0; i < given.size(); ++i) {
      const auto [first, fresh] = seen.try_emplace(items[i], given[i]);
      if (fresh) weights.push_back(given[i]);
      if (first->second != given[i]) {
        return Invalid("with --distinct, ", Quoted(items[i]), " cannot have two weights");
      }
    }
    return absl::OkStatus();
  }

  const bool ordered_;
  std::string weights_;
  std::optional<std::string> min_sum_;
  std::optional<std::string> max_sum_;
  std::string weight_column_;
  DrawFlags draw_;
  bool repeat_ = false;
  bool distinct_ = false;
  bool derangements_ = false;
  SpaceFlags rows_;
};

}  // namespace

std::unique_ptr<Command> CombinationsCommand() { return std::make_unique<SelectionCommand>(false); }
std::unique_ptr<Command> PermutationsCommand() { return std::make_unique<SelectionCommand>(true); }

}  // namespace crossjoin::cli
