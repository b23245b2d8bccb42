// An expression of one item, such as the argument of sum(), worked out for every item in advance.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_ITEM_EXPRESSION_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_ITEM_EXPRESSION_H_

#include <cstdint>
#include <deque>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/score/formula/expressions.h"

namespace crossjoin::score {

class ItemExpression final : public Expressions {
 public:
  // For each item; or, with a stride, [places][items].
  struct Values {
    size_t At(size_t place, uint32_t item) const { return place * stride + item; }

    std::vector<Number> numbers;
    size_t stride = 0;
  };

  // The arguments outlive it. It serves for one call.
  ItemExpression(absl::string_view formula, Data& data, const Items& items, MemoryLease& memory)
      : Expressions(formula, data, own_), items_(items), memory_(memory) {}

  absl::StatusOr<Values> Numbers(const Syntax& node);

  // The groups that each item is in, numbered from 0. A blank is in none, and a list in several.
  absl::StatusOr<std::vector<std::vector<uint32_t>>> Groups(const Syntax& node, size_t& stride);

  // Over the rows of the table.
  absl::StatusOr<Number> Total(const Syntax& node);

 private:
  // An input of the program.
  struct Source {
    const std::vector<Number>* values;  // null for the cell, or the place, itself
    bool by_place;
    const Syntax* node;
  };

  absl::StatusOr<Typed> Name(const Syntax& node) override;
  absl::StatusOr<Typed> Call(const Syntax& node) override;
  Ref Holds(const Typed& lists, const Rational& code) override;

  Ref Read(Source source);
  absl::StatusOr<Typed> ColumnAt(const Syntax& name, bool by_place);
  absl::StatusOr<Values> Tabulate(Ref root);
  Number Evaluate(absl::Span<const Ref> needed, size_t row, size_t place, size_t cell);

  const Items& items_;
  MemoryLease& memory_;
  Program own_;
  std::vector<Source> sources_;
  std::deque<std::vector<Number>> derived_;
  std::vector<Number> scratch_;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_ITEM_EXPRESSION_H_
