// crossjoin combinations, permutations, product and nested.
#include <algorithm>
#include <map>
#include <utility>

#include "client/cli/commands/arguments.h"
#include "client/cli/commands/listing.h"
#include "client/cli/input/problems/weights.h"

namespace crossjoin::cli {
namespace {

FlagGroup ItemFileFlags(SheetOptions& options) {
  return {"Reading items", {SheetFlag(options.sheet), EncodingFlag(options.encoding)}};
}

// The flags of a space that draws K of N items.
class DrawFlags {
 public:
  // The first order is the default.
  std::vector<Flag> Flags(const std::vector<std::string>& orders) {
    order_ = orders.front();
    return {{"-n", &n_, "The number of items"},
            {"--items", &items_, "Instead of -n: a file with one item a line"},
            {"-k", &k_, "The size of a row; or A..B for every size from A to B"},
            {"--order", &order_, "Of the rows", orders}};
  }

  template <typename Message>
  absl::Status Fill(Message& message, RowFormat::Layout& layout, const SheetOptions& reading,
                    std::optional<uint64_t> implied_n = {}) const {
    static const std::map<std::string, v1::Order> kOrders = {
        {"lex", v1::ORDER_LEX},
        {"colex", v1::ORDER_COLEX},
        {"revolving-door", v1::ORDER_REVOLVING_DOOR},
        {"split", v1::ORDER_SPLIT},
        {"staged", v1::ORDER_STAGED}};
    if (n_.has_value() ? !items_.empty() : items_.empty() && !implied_n.has_value()) {
      return Invalid("give either -n or --items");
    }
    CJ_ASSIGN_OR_RETURN(const SizeRange sizes, ParseSizes(k_));
    if (!items_.empty()) {
      CJ_ASSIGN_OR_RETURN(layout.lists.emplace_back(), Load(items_, ParseItems, reading));
    }
    message.set_n(!items_.empty() ? layout.lists[0].size() : n_.has_value() ? *n_ : *implied_n);
    message.set_k(sizes.first);
    message.set_max_k(sizes.last);
    message.set_order(kOrders.at(order_));
    return absl::OkStatus();
  }

 private:
  std::optional<uint64_t> n_;
  std::string items_;
  std::string k_;
  std::string order_;
};

class SelectionCommand final : public Command {
 public:
  explicit SelectionCommand(bool ordered) : ordered_(ordered) {}

  Usage Declare() override {
    std::vector<Flag> flags = ordered_ ? draw_.Flags({"lex", "split"})
                                       : draw_.Flags({"lex", "colex", "revolving-door", "split"});
    flags.push_back({"--repeat", &repeat_, "An item may be drawn more than once"});
    flags.push_back({"--distinct", &distinct_, "With --items: equal items are interchangeable"});
    FlagGroup reading = ItemFileFlags(reading_.sheet);
    if (!ordered_) {
      flags.insert(
          flags.end(),
          {{"--weights", &weights_, "A file with a number for each item: one a line, or a table"},
           {"--weight-column", &reading_.column,
            "Its column of weights [the only one with amounts]"},
           {"--name-column", &reading_.name_column, "Print rows by this column of it"},
           {"--min-sum", &min_sum_, "Keep the rows whose weights add up to at least this"},
           {"--max-sum", &max_sum_, "And to at most this"}});
      reading = SheetFlags(reading_.sheet);
    }
    Usage usage{.groups = {{"Space", flags}, reading, listing_.Ranges(), listing_.Output()}};
    if (ordered_) {
      usage.name = "permutations";
      usage.summary = "List the ways to arrange K of N items";
      usage.examples = R"(  crossjoin permutations -n 25 -k 25 --sample 3 --seed 1
  crossjoin permutations --items letters.txt -k 4 --distinct)";
    } else {
      usage.name = "combinations";
      usage.summary = "List the ways to choose K of N items";
      usage.examples = R"(  crossjoin combinations -n 68 -k 34 --count
  crossjoin combinations --items names.txt -k 2..3 --format csv
  crossjoin combinations -n 50 -k 8 --shard 3/16 --format npy -o part3.npy
  crossjoin combinations -k 4 --weights prices.txt --min-sum 9.99 --max-sum 10)";
    }
    return usage;
  }

  absl::Status Run(Session& session) override {
    v1::Space space;
    v1::Selection& selection =
        ordered_ ? *space.mutable_permutations() : *space.mutable_combinations();
    RowFormat::Layout layout;
    CJ_ASSIGN_OR_RETURN(std::vector<std::string> weights, ReadItems(selection, layout));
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
    return listing_.Run(session, space, std::move(layout), {.reuse_names = repeat_ || distinct_});
  }

 private:
  // Returns their weights, if they have any.
  absl::StatusOr<std::vector<std::string>> ReadItems(v1::Selection& selection,
                                                     RowFormat::Layout& layout) const {
    if (weights_.empty()) {
      if (min_sum_ || max_sum_ || !reading_.column.empty() || !reading_.name_column.empty()) {
        return Invalid(
            "--min-sum and --max-sum go with --weights, as do --weight-column and --name-column");
      }
      CJ_RETURN_IF_ERROR(draw_.Fill(selection, layout, reading_.sheet));
      return std::vector<std::string>();
    }
    CJ_ASSIGN_OR_RETURN(Weights weights, Load(weights_, Weights::Parse, reading_));
    const size_t count = weights.amounts.size();
    CJ_RETURN_IF_ERROR(draw_.Fill(selection, layout, {.encoding = reading_.sheet.encoding}, count));
    if (count != selection.n()) {
      return Invalid(weights_, " has ", count, " weights for ", selection.n(), " items");
    }
    if (!weights.names.empty()) {
      if (!layout.lists.empty()) return Invalid("give either --items or --name-column");
      layout.lists.push_back(std::move(weights.names));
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
  WeightOptions reading_;
  DrawFlags draw_;
  bool repeat_ = false;
  bool distinct_ = false;
  ListingFlags listing_;
};

class Product final : public Command {
 public:
  Usage Declare() override {
    return {"product",
            "List the ways to take one item from each of several lists",
            {{"Space",
              {{"-n", &lengths_, "The length of each list, such as 2,3,4"},
               {"--items", &files_, "Instead of -n: a file for each list, with one item a line"},
               {"-k", &times_, "Use the lists this many times over [1]"},
               {"--distinct", &distinct_, "With --items: equal items count once"}}},
             ItemFileFlags(reading_),
             listing_.Ranges(),
             listing_.Output()},
            R"(  crossjoin product -n 2,3,4
  crossjoin product --items sizes.txt --items colours.txt --format csv)"};
  }

  absl::Status Run(Session& session) override {
    if (lengths_.empty() == files_.empty()) return Invalid("give either -n or --items");
    std::vector<uint64_t> lengths;
    RowFormat::Layout layout;
    for (const std::string& length : lengths_) {
      if (!absl::SimpleAtoi(length, &lengths.emplace_back())) {
        return Invalid("-n: ", Quoted(length), " is not a length");
      }
    }
    for (const std::string& path : files_) {
      CJ_ASSIGN_OR_RETURN(layout.lists.emplace_back(), Load(path, ParseItems, reading_));
      if (distinct_) MergeEqualItems(layout.lists.back());
      lengths.push_back(layout.lists.back().size());
    }
    if (times_ * lengths.size() > kMaxColumns) {
      return Invalid("a product takes at most ", kMaxColumns, " lists");
    }
    v1::Space space;
    auto& all = *space.mutable_product()->mutable_lengths();
    for (uint32_t time = 0; time < times_; ++time) all.Add(lengths.begin(), lengths.end());
    return listing_.Run(session, space, std::move(layout), {.reuse_names = true});
  }

 private:
  std::vector<std::string> lengths_;
  std::vector<std::string> files_;
  uint32_t times_ = 1;
  bool distinct_ = false;
  SheetOptions reading_;
  ListingFlags listing_;
};

class Nested final : public Command {
 public:
  Usage Declare() override {
    const std::vector<std::string> families = {"combinations", "permutations"};
    std::vector<Flag> flags = draw_.Flags({"staged", "split"});
    flags.insert(flags.end(),
                 {{"-d", &sizes_, "The size of an inner object, or several such as 2,3"},
                  {"--outer", &outer_, "How a row draws objects", families},
                  {"--inner", &inner_, "How an object draws items", families},
                  {"--ranks", &ranks_, "Print each object as its number in staged order"}});
    return {"nested",
            "List the ways to draw K objects that each draw D of N items",
            {{"Space", flags}, ItemFileFlags(reading_), listing_.Ranges(), listing_.Output()},
            R"(  crossjoin nested -n 5 -k 3 -d 2
  crossjoin nested -n 10000 -k 2 -d 3 --ranks --limit 10)"};
  }

  absl::Status Run(Session& session) override {
    v1::Space space;
    v1::Nested& nested = *space.mutable_nested();
    RowFormat::Layout layout{.nested = !ranks_};
    CJ_RETURN_IF_ERROR(draw_.Fill(nested, layout, reading_));
    if (sizes_.empty()) return Invalid("-d is required");
    for (const std::string& size : sizes_) {
      if (!absl::SimpleAtoi(size, nested.mutable_d()->Add())) {
        return Invalid("-d: ", Quoted(size), " is not a size");
      }
    }
    std::sort(nested.mutable_d()->begin(), nested.mutable_d()->end());
    nested.set_outer_permutations(outer_ == "permutations");
    nested.set_inner_permutations(inner_ == "permutations");
    nested.set_ranks(ranks_);
    if (ranks_) layout.lists.clear();
    return listing_.Run(session, space, std::move(layout), {});
  }

 private:
  DrawFlags draw_;
  SheetOptions reading_;
  std::vector<std::string> sizes_;
  std::string outer_ = "combinations";
  std::string inner_ = "combinations";
  bool ranks_ = false;
  ListingFlags listing_;
};

}  // namespace

std::unique_ptr<Command> CombinationsCommand() { return std::make_unique<SelectionCommand>(false); }
std::unique_ptr<Command> PermutationsCommand() { return std::make_unique<SelectionCommand>(true); }
std::unique_ptr<Command> ProductCommand() { return std::make_unique<Product>(); }
std::unique_ptr<Command> NestedCommand() { return std::make_unique<Nested>(); }

}  // namespace crossjoin::cli
