#include "kernels/score/formula/expressions.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_replace.h"
#include "kernels/score/measures/catalogue.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

using Type = Typed::Type;

constexpr std::pair<const char*, Op> kFunctions[] = {{"abs", Op::kAbs},
                                                     {"sqrt", Op::kSqrt},
                                                     {"log", Op::kLog},
                                                     {"exp", Op::kExp},
                                                     {"floor", Op::kFloorDivide}};

bool IsLists(const Typed& value) { return value.column != nullptr && !value.column->lists.empty(); }

}  // namespace

absl::StatusOr<Typed> Expressions::Any(const Syntax& node) {
  switch (node.kind) {
    case Syntax::Kind::kNumber: {
      CJ_ASSIGN_OR_RETURN(
          const Decimal number,
          Locate(node, Decimal::Parse(absl::StrReplaceAll(node.word, {{"_", ""}}))));
      return Typed{program_.Constant(ToRational(number))};
    }
    case Syntax::Kind::kText:
      return Typed{program_.Constant(data_.CodeOf(node.word)), Type::kText};
    case Syntax::Kind::kPrefix: {
      CJ_ASSIGN_OR_RETURN(const Ref operand, AsNumber(node.children[0]));
      if (node.word == "not") return Typed{program_.Not(operand), Type::kTruth};
      return Typed{node.word == "-" ? program_.Negate(operand) : operand};
    }
    case Syntax::Kind::kIf: {
      CJ_ASSIGN_OR_RETURN(const Typed yes, Any(node.children[0]));
      CJ_ASSIGN_OR_RETURN(const Ref condition, AsTruth(node.children[1]));
      CJ_ASSIGN_OR_RETURN(const Typed no, Any(node.children[2]));
      if ((yes.type == Type::kText) != (no.type == Type::kText)) {
        return ErrorAt(node, "one branch is text, and the other a number");
      }
      return Typed{program_.Add(Op::kIf, yes.ref, no.ref, condition),
                   yes.type == no.type ? yes.type : Type::kNumber};
    }
    case Syntax::Kind::kCall:
      return Function(node);
    case Syntax::Kind::kChain:
      return Chain(node);
    case Syntax::Kind::kComparisons:
      return Comparisons(node);
    default:
      return Name(node);
  }
}

absl::Status Expressions::CheckNumber(const Syntax& node, const Typed& value) const {
  if (value.type != Type::kText) return absl::OkStatus();
  return ErrorAt(node, "a number is needed, but this is text",
                 value.column != nullptr ? ", such as " + Cited(value.column->text_example) : "");
}

absl::StatusOr<Ref> Expressions::AsNumber(const Syntax& node) {
  CJ_ASSIGN_OR_RETURN(const Typed value, Any(node));
  CJ_RETURN_IF_ERROR(CheckNumber(node, value));
  return value.ref;
}

absl::StatusOr<Ref> Expressions::AsTruth(const Syntax& node) {
  CJ_ASSIGN_OR_RETURN(const Typed value, Any(node));
  CJ_RETURN_IF_ERROR(CheckNumber(node, value));
  return value.type == Type::kTruth ? value.ref : program_.Not(program_.Not(value.ref));
}

absl::Status Expressions::CheckArguments(const Syntax& call, size_t least, size_t most) const {
  const size_t given = call.children.size();
  if (given >= least && given <= most) return absl::OkStatus();
  return ErrorAt(call, call.word, " takes ", least, least < most ? absl::StrCat(" or ", most) : "",
                 most == 1 ? " argument" : " arguments", ", not ", given);
}

absl::Status Expressions::UnknownFunction(const Syntax& call) const {
  std::vector<std::string> names = {"mean", "size", "total", "each", "at"};
  for (const MeasureKind& measure : kMeasures) names.emplace_back(measure.name);
  for (const auto& [name, op] : kFunctions) names.emplace_back(name);
  if (std::ranges::count(names, call.word) == 0) {
    return ErrorAt(call, "there is no function ", Cited(call.word), Suggestion(call.word, names));
  }
  return ErrorAt(call, call.word,
                 call.word == "at"
                     ? "() is of one item, so it goes inside a measure such as sum()"
                     : "() is of a whole row, so it cannot stand inside another measure");
}

absl::StatusOr<Typed> Expressions::Function(const Syntax& node) {
  if ((node.word == "min" || node.word == "max") && node.children.size() > 1) {
    CJ_ASSIGN_OR_RETURN(Ref result, AsNumber(node.children[0]));
    for (size_t at = 1; at < node.children.size(); ++at) {
      CJ_ASSIGN_OR_RETURN(const Ref next, AsNumber(node.children[at]));
      result = program_.Add(node.word == "min" ? Op::kMin : Op::kMax, result, next);
    }
    return Typed{result};
  }
  for (const auto& [name, op] : kFunctions) {
    if (node.word != name) continue;
    CJ_RETURN_IF_ERROR(CheckArguments(node, 1, 1));
    CJ_ASSIGN_OR_RETURN(const Ref operand, AsNumber(node.children[0]));
    if (op != Op::kFloorDivide) return Typed{program_.Add(op, operand)};
    const Instruction inner = program_[operand];
    return Typed{inner.op == Op::kDivide ? program_.Add(op, inner.a, inner.b)
                                         : program_.Add(op, operand, program_.Constant(1))};
  }
  return Call(node);
}

absl::StatusOr<Typed> Expressions::Chain(const Syntax& node) {
  const bool logical = node.operators[0] == "and" || node.operators[0] == "or";
  const auto operand = [&](size_t at) {
    return logical ? AsTruth(node.children[at]) : AsNumber(node.children[at]);
  };
  CJ_ASSIGN_OR_RETURN(Ref a, operand(0));
  for (size_t at = 1; at < node.children.size(); ++at) {
    CJ_ASSIGN_OR_RETURN(Ref b, operand(at));
    const absl::string_view op = node.operators[at - 1];
    if (op == "%") b = program_.Add(Op::kMultiply, b, program_.Add(Op::kFloorDivide, a, b));
    if (op == "%" || op == "-") b = program_.Negate(b);
    a = op == "and"  ? program_.And(a, b)
        : op == "or" ? program_.Or(a, b)
                     : program_.Add(op == "*"    ? Op::kMultiply
                                    : op == "/"  ? Op::kDivide
                                    : op == "//" ? Op::kFloorDivide
                                    : op == "**" ? Op::kPower
                                                 : Op::kAdd,
                                    a, b);
  }
  return Typed{a, logical ? Type::kTruth : Type::kNumber};
}

absl::StatusOr<Ref> Expressions::Equality(const Syntax& node, Typed a, Typed b) {
  if (IsLists(b)) std::swap(a, b);
  if ((a.type == Type::kText) != (b.type == Type::kText)) {
    const Column* column = a.type == Type::kText ? a.column : b.column;
    return ErrorAt(node, "this compares a number with text",
                   column != nullptr ? ", such as " + Cited(column->text_example) : "");
  }
  if (!IsLists(a)) return program_.Add(Op::kEqual, a.ref, b.ref);
  const Number code = program_[b.ref].constant;
  if (!code.has_value()) {
    return ErrorAt(node, "a column of lists can be compared only with text in quotes");
  }
  return Holds(a, *code);
}

absl::StatusOr<Typed> Expressions::Comparisons(const Syntax& node) {
  std::optional<Ref> all;
  CJ_ASSIGN_OR_RETURN(Typed a, Any(node.children[0]));
  for (size_t at = 1; at < node.children.size(); ++at) {
    CJ_ASSIGN_OR_RETURN(const Typed b, Any(node.children[at]));
    const absl::string_view op = node.operators[at - 1];
    Ref holds = 0;
    if (op == "==" || op == "!=") {
      CJ_ASSIGN_OR_RETURN(holds, Equality(node, a, b));
      if (op == "!=") holds = program_.Not(holds);
    } else {
      CJ_RETURN_IF_ERROR(CheckNumber(node.children[at - 1], a));
      CJ_RETURN_IF_ERROR(CheckNumber(node.children[at], b));
      const Op less = op.size() == 1 ? Op::kLess : Op::kLessEqual;
      holds = op[0] == '<' ? program_.Add(less, a.ref, b.ref) : program_.Add(less, b.ref, a.ref);
    }
    all = all.has_value() ? program_.And(*all, holds) : holds;
    a = b;
  }
  return Typed{*all, Type::kTruth};
}

}  // namespace crossjoin::score
