#include "kernels/score/formula/check.h"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "kernels/score/formula/item_expression.h"
#include "kernels/score/formula/mentions.h"
#include "kernels/score/measures/catalogue.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

constexpr size_t kMostGroups = 1000;  // of each()
constexpr size_t kMostMeasures = 10'000;
constexpr size_t kMostInstructions = 200'000;

// What the formulas of one query share while they are checked.
struct Scope {
  Formulas& formulas;
  Data data;
  const Items& items;
  MemoryLease& memory;
  std::map<std::string, Ref> measures{};  // by their text
};

class RowExpression final : public Expressions {
 public:
  RowExpression(absl::string_view formula, Scope& scope)
      : Expressions(formula, scope.data, scope.formulas.program), scope_(scope) {}

 private:
  // Within each(): the groups of the items, and the one that is meant.
  struct Within {
    std::string name;
    std::vector<std::vector<uint32_t>> groups;
    size_t stride = 0;
    uint32_t group = 0;
  };

  ItemExpression OfItem() const { return {formula_, data_, scope_.items, scope_.memory}; }

  absl::StatusOr<Typed> Name(const Syntax& node) override {
    if (node.word != "item" && node.word != "place") {
      CJ_RETURN_IF_ERROR(Locate(node, data_.ColumnNamed(node.word)).status());
    }
    return ErrorAt(node, Cited(node.word), " is of one item; put it in a measure, as in sum(",
                   node.source, ")");
  }

  absl::StatusOr<Typed> Call(const Syntax& node) override {
    if (node.word == "each") return Each(node);
    if (node.word == "size" || node.word == "mean" || node.word == "total") {
      CJ_RETURN_IF_ERROR(
          CheckArguments(node, node.word == "size" ? 0 : 1, node.word == "size" ? 0 : 1));
    }
    if (node.word == "size") return Size(node);
    if (node.word == "total") {
      CJ_ASSIGN_OR_RETURN(Number total, OfItem().Total(node.children[0]));
      return Typed{program_.Constant(std::move(total))};
    }
    if (node.word != "mean") return Measured(node.word, node);
    CJ_ASSIGN_OR_RETURN(const Typed sum, Measured("sum", node));
    CJ_ASSIGN_OR_RETURN(const Typed size, Size(node));
    return Typed{program_.Add(Op::kDivide, sum.ref, size.ref)};
  }

  absl::StatusOr<Typed> Size(const Syntax& node) {
    if (within_.has_value()) {
      return Measured(
          "sum", {Syntax::Kind::kCall, node.source, "sum", {{Syntax::Kind::kNumber, "1", "1"}}});
    }
    const Items& items = scope_.items;
    return Typed{items.min_k == items.max_k ? program_.Constant(items.max_k)
                                            : program_.Input(Formulas::kSize)};
  }

  // The condition, once for each group, with every sum taken over that group alone.
  absl::StatusOr<Typed> Each(const Syntax& node) {
    CJ_RETURN_IF_ERROR(CheckArguments(node, 2, 2));
    if (within_.has_value()) return ErrorAt(node, "one each() cannot stand inside another");
    Within within{std::string(node.children[0].source), {}};
    CJ_ASSIGN_OR_RETURN(within.groups, OfItem().Groups(node.children[0], within.stride));
    size_t count = 0;
    for (const std::vector<uint32_t>& own : within.groups) {
      for (const uint32_t group : own) count = std::max<size_t>(count, group + 1);
    }
    if (count > kMostGroups) {
      return ErrorAt(node, "each() takes up to ", kMostGroups, " values, not ", count);
    }
    Ref all = program_.Constant(1);
    for (within_ = std::move(within); within_->group < count; ++within_->group) {
      CJ_ASSIGN_OR_RETURN(const Ref holds, AsTruth(node.children[1]));
      all = within_->group == 0 ? holds : program_.And(all, holds);
      if (program_.size() > kMostInstructions) {
        return ErrorAt(node, "this is too long to repeat for ", count, " values");
      }
    }
    within_.reset();
    return Typed{all, Typed::Type::kTruth};
  }

  absl::StatusOr<Typed> Measured(absl::string_view name, const Syntax& node) {
    const auto* kind = std::ranges::find(kMeasures, name, &MeasureKind::name);
    if (kind == std::end(kMeasures)) return UnknownFunction(node);
    CJ_RETURN_IF_ERROR(
        CheckArguments(node, kind->signature.size() - (kind->signature.back() == 'w' ? 1 : 0),
                       kind->signature.size()));
    if (within_.has_value() && name != "sum") {
      return ErrorAt(node, "each() takes the measures sum, mean and size");
    }
    if (name == "spread" && !scope_.items.blocks) {
      return ErrorAt(node, "spread() is of a set partition");
    }

    std::string key =
        absl::StrCat(within_ ? absl::StrCat(within_->group, within_->name) : "", "\n", name);
    for (const Syntax& child : node.children) absl::StrAppend(&key, "\n", child.source);
    if (scope_.measures.contains(key)) return Typed{scope_.measures[key]};
    if (scope_.measures.size() == kMostMeasures) {
      return ErrorAt(node, "there may be at most ", kMostMeasures, " measures");
    }

    Arguments arguments;
    for (size_t at = 0; at < node.children.size(); ++at) {
      CJ_RETURN_IF_ERROR(AddArgument(kind->signature[at], node, node.children[at], arguments));
    }
    CJ_ASSIGN_OR_RETURN(scope_.formulas.measures.emplace_back(),
                        Locate(node, kind->make(std::move(arguments))));
    return Typed{scope_.measures[key] = program_.Input(scope_.formulas.measures.size() - 1)};
  }

  absl::Status AddArgument(char role, const Syntax& call, const Syntax& node,
                           Arguments& arguments) {
    if (role == 'e') {
      CJ_ASSIGN_OR_RETURN(ItemExpression::Values values, OfItem().Numbers(node));
      if (within_.has_value()) values = KeepWithin(values);
      arguments.terms = Terms{Numbers(std::move(values.numbers)), values.stride};
    } else if (role == 'g') {
      CJ_ASSIGN_OR_RETURN(arguments.groups, OfItem().Groups(node, arguments.group_stride));
    } else if (!node.is_name()) {
      return ErrorAt(node, call.word, "() takes the name of a ",
                     absl::ascii_isupper(role) ? "matrix" : "column", " here");
    } else if (absl::ascii_isupper(role)) {
      const Axis rows = role == 'X' ? Axis::kAny : role == 'F' ? Axis::kPlaces : Axis::kItems;
      CJ_ASSIGN_OR_RETURN(
          arguments.matrices.emplace_back(),
          Locate(node,
                 data_.MatrixNamed(node.word, rows,
                                   role == 'F' || role == 'P' ? Axis::kPlaces : Axis::kItems)));
    } else {
      CJ_ASSIGN_OR_RETURN(arguments.column,
                          Locate(node, data_.ColumnBeside(call.children[0].word, node.word)));
    }
    return absl::OkStatus();
  }

  ItemExpression::Values KeepWithin(const ItemExpression::Values& all) const {
    ItemExpression::Values kept{{}, std::max(all.stride, within_->stride)};
    for (size_t place = 0; place < (kept.stride > 0 ? scope_.items.max_k : 1); ++place) {
      for (uint32_t item = 0; item < scope_.items.count; ++item) {
        const bool member =
            std::ranges::count(within_->groups[place * within_->stride + item], within_->group) > 0;
        kept.numbers.push_back(member ? all.numbers[all.At(place, item)] : 0);
      }
    }
    return kept;
  }

  Scope& scope_;
  std::optional<Within> within_;
};

absl::StatusOr<Ref> CheckOne(absl::string_view formula, bool condition, Scope& scope) {
  RowExpression expression(formula, scope);
  Syntax tree{Syntax::Kind::kCall, formula, "sum", {{Syntax::Kind::kQuotedName, formula, formula}}};
  if (!scope.data.HasColumn(formula)) {
    CJ_ASSIGN_OR_RETURN(tree, ParseFormula(formula));
    if (tree.kind == Syntax::Kind::kQuotedName) {
      tree = {Syntax::Kind::kCall, formula, "sum", {tree}};
    }
  }
  return condition ? expression.AsTruth(tree) : expression.AsNumber(tree);
}

}  // namespace

absl::StatusOr<Formulas> Formulas::Check(absl::Span<const std::string> values,
                                         absl::Span<const std::string> conditions,
                                         const Model& model, const Items& items,
                                         MemoryLease& memory) {
  constexpr size_t kMostFormulas = 1000;
  std::vector<std::string> all(values.begin(), values.end());
  all.insert(all.end(), conditions.begin(), conditions.end());
  if (all.size() > kMostFormulas) {
    return Invalid("there may be at most ", kMostFormulas, " formulas");
  }

  Formulas formulas;
  formulas.measures.emplace_back();
  Scope scope{formulas, {model, items, memory}, items, memory};
  for (const std::string& formula : all) {
    const absl::StatusOr<Mentions> mentions = Mentions::In({formula});
    for (size_t at = 0; mentions.ok() && at < mentions->matrices.size(); ++at) {
      const auto& [name, role, beside] = mentions->matrices[at];
      if (!beside.empty()) scope.data.SetAside(name, beside);
    }
  }
  for (size_t at = 0; at < all.size(); ++at) {
    const bool condition = at >= values.size();
    CJ_ASSIGN_OR_RETURN((condition ? formulas.conditions : formulas.values).emplace_back(),
                        CheckOne(all[at], condition, scope));
    if (formulas.program.size() > kMostInstructions) {
      return Invalid("the formulas are too long together");
    }
  }
  return formulas;
}

std::vector<Number> Formulas::Evaluate(absl::Span<const Ref> roots, Path row) const {
  std::vector<Number> all;
  program.Evaluate(
      program.Needed(roots),
      [&](uint32_t input) {
        return input == kSize ? Number(row.size()) : measures[input]->Exact(row);
      },
      all);
  std::vector<Number> results;
  for (const Ref root : roots) results.push_back(all[root]);
  return results;
}

std::vector<const Measure*> Formulas::MeasuresOf(absl::Span<const Ref> roots) const {
  std::vector<const Measure*> used;
  for (const Ref at : program.Needed(roots)) {
    if (program[at].op == Op::kInput && program[at].a != kSize) {
      used.push_back(measures[program[at].a].get());
    }
  }
  return used;
}

}  // namespace crossjoin::score
