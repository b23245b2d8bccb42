#include "kernels/score/formula/item_expression.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "kernels/status_macros.h"

namespace crossjoin::score {

Ref ItemExpression::Read(Source source) {
  sources_.push_back(source);
  return own_.Input(sources_.size() - 1);
}

absl::StatusOr<Typed> ItemExpression::ColumnAt(const Syntax& name, bool by_place) {
  CJ_ASSIGN_OR_RETURN(const Column* column, Locate(name, data_.ColumnNamed(name.word)));
  return Typed{Read({&column->values, by_place, &name}),
               column->text_example.empty() ? Typed::Type::kNumber : Typed::Type::kText, column};
}

absl::StatusOr<Typed> ItemExpression::Name(const Syntax& node) {
  const bool built_in =
      node.kind == Syntax::Kind::kName && (node.word == "item" || node.word == "place");
  if (built_in) return Typed{Read({nullptr, node.word == "place", &node})};
  return ColumnAt(node, items_.blocks);
}

absl::StatusOr<Typed> ItemExpression::Call(const Syntax& node) {
  if (node.word != "at" && node.word != "total") return UnknownFunction(node);
  CJ_RETURN_IF_ERROR(CheckArguments(node, 1, 1));
  if (node.word == "total") {
    CJ_ASSIGN_OR_RETURN(Number total,
                        ItemExpression(formula_, data_, items_, memory_).Total(node.children[0]));
    return Typed{own_.Constant(std::move(total))};
  }
  if (!node.children[0].is_name()) {
    return ErrorAt(node.children[0], "at() takes the name of a column");
  }
  return ColumnAt(node.children[0], true);
}

Ref ItemExpression::Holds(const Typed& lists, const Rational& code) {
  Source source = sources_[own_[lists.ref].a];
  source.values = &derived_.emplace_back();
  for (const std::vector<uint32_t>& codes : lists.column->lists) {
    derived_.back().emplace_back(std::ranges::count(codes, code.get_num().get_ui()));
  }
  return Read(source);
}

Number ItemExpression::Evaluate(absl::Span<const Ref> needed, size_t row, size_t place,
                                size_t cell) {
  own_.Evaluate(
      needed,
      [&](uint32_t input) -> Number {
        const Source& source = sources_[input];
        if (source.values == nullptr) return source.by_place ? place : cell;
        return (*source.values)[(source.by_place ? place : row) % source.values->size()];
      },
      scratch_);
  return scratch_[needed.back()];
}

absl::StatusOr<ItemExpression::Values> ItemExpression::Tabulate(Ref root) {
  Values values;
  for (const auto& [column, by_place, node] : sources_) {
    if (by_place) values.stride = items_.count;
    if (column == nullptr) continue;
    const bool fits = !by_place       ? items_.Fits(column->size())
                      : items_.blocks ? column->size() == items_.max_k
                                      : column->size() >= items_.max_k;
    if (fits) continue;
    return ErrorAt(*node, "column ", Cited(node->word), " has ", column->size(), " values for ",
                   by_place ? items_.max_k : items_.count, by_place ? " places" : " items",
                   items_.parts && !by_place
                       ? "; a part is the item with its number, and at() gives the row of its place"
                       : "");
  }
  const size_t places = values.stride > 0 ? items_.max_k : 1;
  CJ_RETURN_IF_ERROR(memory_.Require("the formula", kNumberBytes * places * items_.count));
  const std::vector<Ref> needed = own_.Needed({root});
  for (size_t place = 0; place < places; ++place) {
    for (uint32_t item = 0; item < items_.count; ++item) {
      values.numbers.push_back(Evaluate(needed, item, place, items_.CellOf(item)));
    }
  }
  return values;
}

absl::StatusOr<ItemExpression::Values> ItemExpression::Numbers(const Syntax& node) {
  CJ_ASSIGN_OR_RETURN(const Ref root, AsNumber(node));
  return Tabulate(root);
}

absl::StatusOr<std::vector<std::vector<uint32_t>>> ItemExpression::Groups(const Syntax& node,
                                                                          size_t& stride) {
  CJ_ASSIGN_OR_RETURN(const Typed root, Any(node));
  CJ_ASSIGN_OR_RETURN(const Values values, Tabulate(root.ref));
  stride = values.stride;
  std::map<Rational, std::vector<uint32_t>> parts;  // of each text that is not its own one group
  if (root.type == Typed::Type::kText) parts[data_.CodeOf("")] = {};
  for (size_t row = 0; root.column != nullptr && row < root.column->lists.size(); ++row) {
    parts[*root.column->values[row]] = root.column->lists[row];
  }

  std::map<Rational, uint32_t> numbers;
  const auto number_of = [&](const Rational& value) {
    return numbers.try_emplace(value, numbers.size()).first->second;
  };
  std::vector<std::vector<uint32_t>> groups;
  for (const Number& value : values.numbers) {
    std::vector<uint32_t>& own = groups.emplace_back();
    if (value && !parts.contains(*value)) own = {number_of(*value)};
    if (value && own.empty()) {
      std::ranges::transform(parts[*value], std::back_inserter(own), number_of);
    }
  }
  return groups;
}

absl::StatusOr<Number> ItemExpression::Total(const Syntax& node) {
  CJ_ASSIGN_OR_RETURN(const Ref root, AsNumber(node));
  std::optional<size_t> table_rows;
  for (const Source& source : sources_) {
    if (source.values == nullptr) continue;
    if (source.values->empty() ||
        table_rows.value_or(source.values->size()) != source.values->size()) {
      return ErrorAt(*source.node, "column ", Cited(source.node->word), " has ",
                     source.values->size(), " values, which do not make a table with the others");
    }
    table_rows = source.values->size();
  }
  const std::vector<Ref> needed = own_.Needed({root});
  Number total = 0;
  for (size_t row = 0; row < table_rows.value_or(items_.blocks ? items_.max_k : items_.count);
       ++row) {
    total = Apply(Op::kAdd, total,
                  Evaluate(needed, row, row, items_.blocks ? row : items_.CellOf(row)), {});
  }
  return total;
}

}  // namespace crossjoin::score
