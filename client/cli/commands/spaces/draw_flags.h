// The flags that say what a space draws from.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "client/cli/commands/arguments.h"
#include "client/cli/commands/spaces/item_space.h"
#include "client/cli/output/row_format.h"
#include "crossjoin/v1/space.pb.h"

namespace crossjoin::cli {

// The flags of a space that draws K of N items.
class DrawFlags {
 public:
  // With `all_by_default`, K is N unless it is given.
  explicit DrawFlags(bool all_by_default = false) : all_by_default_(all_by_default) {}

  // The first order is the default.
  std::vector<Flag> Flags(const std::vector<std::string>& orders) {
    order_ = orders.front();
    return {{"-n", &n_, "The number of items"},
            {"--items", &items_, "Instead of -n: a file with one item a line"},
            {"-k", &k_,
             absl::StrCat("The size of a row; or A..B for every size from A to B",
                          all_by_default_ ? " [N]" : "")},
            {"--order", &order_, "Of the rows", orders}};
  }

  template <typename Message>
  absl::Status Fill(Message& message, RowFormat::Layout& layout, const SheetOptions& reading,
                    std::optional<uint64_t> implied_n = {},
                    std::optional<uint32_t> implied_k = {}) const {
    static const std::map<std::string, v1::Order> kOrders = {
        {"lex", v1::ORDER_LEX},
        {"colex", v1::ORDER_COLEX},
        {"revolving-door", v1::ORDER_REVOLVING_DOOR},
        {"split", v1::ORDER_SPLIT},
        {"staged", v1::ORDER_STAGED},
        {"trotter-johnson", v1::ORDER_TROTTER_JOHNSON}};
    if (n_.has_value() ? !items_.empty() : items_.empty() && !implied_n.has_value()) {
      return Invalid("give either -n or --items");
    }
    if (!items_.empty()) {
      CJ_ASSIGN_OR_RETURN(layout.lists.emplace_back(), Load(items_, ParseItems, reading));
    }
    message.set_n(!items_.empty() ? layout.lists[0].size() : n_.has_value() ? *n_ : *implied_n);
    CJ_ASSIGN_OR_RETURN(const SizeRange sizes,
                        ParseSizes(k_.empty() && (all_by_default_ || implied_k)
                                       ? absl::StrCat(implied_k.value_or(message.n()))
                                       : k_));
    message.set_k(sizes.first);
    message.set_max_k(sizes.last);
    message.set_order(kOrders.at(order_));
    return absl::OkStatus();
  }

  // The same, where a table or a matrix may stand for -n and name the items.
  template <typename Message>
  absl::Status Fill(Message& message, ItemSpace& items,
                    std::optional<uint32_t> implied_k = {}) const {
    const ItemFiles& files = items.files;
    std::optional<std::pair<uint64_t, Items>> implied;
    if (!n_.has_value() && items_.empty()) implied = files.MatrixItems();
    if (!files.tables.empty()) implied = {files.tables[0].items(), files.tables[0].names()};
    CJ_RETURN_IF_ERROR(Fill(
        message, items.layout,
        files.tables.empty() ? files.reading : SheetOptions{.encoding = files.reading.encoding},
        implied ? std::optional(implied->first) : std::nullopt, implied_k));
    items.lengths = {message.n()};
    if (!implied.has_value()) return absl::OkStatus();
    if (implied->first != message.n()) {
      return Invalid(files.tables[0].sheet().file().name, " has ", implied->first, " rows for ",
                     message.n(), " items");
    }
    if (implied->second.empty()) return absl::OkStatus();
    if (!items.layout.lists.empty()) return Invalid("give either --items or --name-column");
    items.layout.lists.push_back(std::move(implied->second));
    return absl::OkStatus();
  }

 private:
  bool all_by_default_;
  std::optional<uint64_t> n_;
  std::string items_;
  std::string k_;
  std::string order_;
};

// For a family in which -k may be left out, to mean every size.
template <typename Message>
absl::Status FillSizes(const std::string& k, Message& message) {
  if (k.empty()) return absl::OkStatus();
  CJ_ASSIGN_OR_RETURN(const SizeRange sizes, ParseSizes(k));
  message.set_k(sizes.first);
  message.set_max_k(sizes.last);
  return absl::OkStatus();
}

// The numbers of a flag such as -d 2,3.
template <typename Number>
absl::Status ReadNumberList(const char* flag, const std::vector<std::string>& texts,
                            const char* what, google::protobuf::RepeatedField<Number>& numbers) {
  for (const std::string& text : texts) {
    if (!absl::SimpleAtoi(text, numbers.Add())) {
      return Invalid(flag, ": ", Quoted(text), " is not ", what);
    }
  }
  return absl::OkStatus();
}

}  // namespace crossjoin::cli
