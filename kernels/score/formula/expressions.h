// Turns the operators and the plain functions of a syntax tree into instructions. What a name or
// any other call means is left to a subclass, since it differs between a row and an item.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_EXPRESSIONS_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_EXPRESSIONS_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "kernels/score/data.h"
#include "kernels/score/formula/program.h"
#include "kernels/score/formula/syntax.h"

namespace crossjoin::score {

struct Typed {
  enum class Type : uint8_t { kNumber, kTruth, kText };

  Ref ref;
  Type type = Type::kNumber;
  const Column* column = nullptr;  // if it is just that
};

// Its arguments outlive it.
class Expressions {
 public:
  Expressions(absl::string_view formula, Data& data, Program& program)
      : formula_(formula), data_(data), program_(program) {}
  virtual ~Expressions() = default;

  absl::StatusOr<Typed> Any(const Syntax& node);
  absl::StatusOr<Ref> AsNumber(const Syntax& node);
  absl::StatusOr<Ref> AsTruth(const Syntax& node);

 protected:
  virtual absl::StatusOr<Typed> Name(const Syntax& node) = 0;
  virtual absl::StatusOr<Typed> Call(const Syntax& node) = 0;

  // Whether a cell of a column of lists holds the text with this code.
  virtual Ref Holds(const Typed& lists, const Rational& /*code*/) { return lists.ref; }

  template <typename... Pieces>
  absl::Status ErrorAt(const Syntax& node, const Pieces&... pieces) const {
    return ErrorIn(formula_, node.source, absl::StrCat(pieces...));
  }

  template <typename T>
  absl::StatusOr<T> Locate(const Syntax& node, absl::StatusOr<T> result) const {
    if (absl::IsInvalidArgument(result.status())) return ErrorAt(node, result.status().message());
    return result;
  }

  absl::Status CheckArguments(const Syntax& call, size_t least, size_t most) const;
  absl::Status UnknownFunction(const Syntax& call) const;

  const absl::string_view formula_;
  Data& data_;
  Program& program_;

 private:
  absl::StatusOr<Typed> Function(const Syntax& node);
  absl::StatusOr<Typed> Chain(const Syntax& node);
  absl::StatusOr<Typed> Comparisons(const Syntax& node);
  absl::StatusOr<Ref> Equality(const Syntax& node, Typed a, Typed b);
  absl::Status CheckNumber(const Syntax& node, const Typed& value) const;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_EXPRESSIONS_H_
