// Parses a formula, by recursive descent. The syntax is that of Python's expressions.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_SYNTAX_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_SYNTAX_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"

namespace crossjoin::score {

inline constexpr size_t kMaxFormulaBytes = 20'000;
inline constexpr int kMaxFormulaDepth = 100;  // of brackets, signs and the like

// A node of the tree. It views the formula.
struct Syntax {
  enum class Kind : uint8_t {
    kNumber,
    kText,
    kName,
    kQuotedName,  // in backquotes, and so always a column or a matrix
    kCall,
    kPrefix,       // "-", "+" or "not"
    kChain,        // operators of one precedence, from left to right
    kComparisons,  // such as a < b <= c
    kIf,           // the children are in the order of writing
  };

  Kind kind;
  absl::string_view source;  // all that it spans
  absl::string_view word{};  // its digits, text, name or operator
  std::vector<Syntax> children{};
  std::vector<absl::string_view> operators{};  // between the children

  bool is_name() const { return kind == Kind::kName || kind == Kind::kQuotedName; }
};

absl::StatusOr<Syntax> ParseFormula(absl::string_view formula);

// An error that points at `place`, which is a part of the formula.
absl::Status ErrorIn(absl::string_view formula, absl::string_view place, absl::string_view cause);

// A user's text in double quotes, escaped and cut short.
std::string Cited(absl::string_view text);

// "; did you mean ...?" with the nearest of the names; or a list of them, if none is near.
std::string Suggestion(absl::string_view name, absl::Span<const std::string> known);

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_SYNTAX_H_
