#include "kernels/score/formula/mentions.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "kernels/score/formula/syntax.h"
#include "kernels/score/measures/catalogue.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

void Collect(const Syntax& node, bool as_number, Mentions& mentions) {
  if (node.kind == Syntax::Kind::kQuotedName ||
      (node.is_name() && node.word != "item" && node.word != "place")) {
    mentions.columns[std::string(node.word)] |= as_number;
  }
  const bool call = node.kind == Syntax::Kind::kCall;
  const auto* measure = std::ranges::find(kMeasures, node.word, &MeasureKind::name);
  const absl::string_view signature = !call                            ? ""
                                      : measure != std::end(kMeasures) ? measure->signature
                                      : node.word == "each"            ? "g"
                                                                       : "";
  const bool equates = node.kind == Syntax::Kind::kComparisons &&
                       (node.operators[0] == "==" || node.operators[0] == "!=");
  const bool passes_on = node.kind == Syntax::Kind::kIf || (call && node.word == "at");
  for (size_t at = 0; at < node.children.size(); ++at) {
    const Syntax& child = node.children[at];
    const char role = at < signature.size() ? signature[at] : 'e';
    if (absl::ascii_isupper(role)) {
      mentions.matrices.push_back({std::string(child.word), role});
    } else if (role == 'y' || role == 'w') {
      mentions.matrices.back().beside = std::string(child.word);
    } else {
      Collect(child, passes_on ? as_number : !equates && role != 'g', mentions);
    }
  }
}

}  // namespace

absl::StatusOr<Mentions> Mentions::In(absl::Span<const std::string> formulas) {
  Mentions mentions;
  for (const std::string& formula : formulas) {
    CJ_ASSIGN_OR_RETURN(const Syntax tree, ParseFormula(formula));
    Collect(tree, true, mentions);
  }
  return mentions;
}

}  // namespace crossjoin::score
