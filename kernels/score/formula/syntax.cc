#include "kernels/score/formula/syntax.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

using Kind = Syntax::Kind;

bool IsLetter(char c) { return absl::ascii_isalpha(c) || c == '_' || (c & 0x80) != 0; }
bool IsQuote(char c) { return c == '"' || c == '\'' || c == '`'; }
bool StartsNumber(absl::string_view text) {
  return absl::ascii_isdigit(text[text[0] == '.' && text.size() > 1 ? 1 : 0]);
}

// An open quote takes all the rest.
absl::string_view FirstToken(absl::string_view text) {
  if (text.empty()) return text;
  if (IsQuote(text[0])) return text.substr(0, std::min(text.find(text[0], 1), text.size()) + 1);
  for (const char* pair : {"**", "//", "<=", ">=", "==", "!="}) {
    if (absl::StartsWith(text, pair)) return text.substr(0, 2);
  }
  const bool number = StartsNumber(text);
  size_t end = 1;
  for (; (number || IsLetter(text[0])) && end < text.size(); ++end) {
    const char c = text[end];
    const bool sign = number && (c == '-' || c == '+') && absl::ascii_tolower(text[end - 1]) == 'e';
    if (!IsLetter(c) && !absl::ascii_isdigit(c) && c != '.' && !sign) break;
  }
  return text.substr(0, end);
}

class Parser {
 public:
  explicit Parser(absl::string_view formula) : formula_(formula), token_(formula.substr(0, 0)) {
    Advance();
  }

  absl::StatusOr<Syntax> Whole() {
    CJ_ASSIGN_OR_RETURN(Syntax tree, Parse(kConditional));
    if (!token_.empty()) return Unexpected("an operator");
    return tree;
  }

 private:
  // From the loosest.
  enum Level : uint8_t {
    kConditional,
    kOr,
    kAnd,
    kNot,
    kComparison,
    kSum,
    kProduct,
    kSign,
    kPower,
    kAtom
  };

  bool AtOperatorOf(int level) const {
    static constexpr const char* kOperators[] = {
        " if ",  " or ",       " and ", " not ", " < <= > >= == != ",
        " + - ", " * / // % ", " + - ", " ** "};
    return !token_.empty() && absl::StrContains(kOperators[level], absl::StrCat(" ", token_, " "));
  }

  absl::string_view Advance() {
    passed_ = token_.end();
    const absl::string_view rest = formula_.substr(passed_ - formula_.begin());
    return std::exchange(token_, FirstToken(absl::StripLeadingAsciiWhitespace(rest)));
  }

  absl::Status Unexpected(absl::string_view wanted) const {
    const char* hint = token_ == "="                                     ? "; to compare, write =="
                       : token_ == "^"                                   ? "; for a power, write **"
                       : token_ == "&" || token_ == "|" || token_ == "!" ? "; write and, or and not"
                                                                         : "";
    return ErrorIn(formula_, token_,
                   absl::StrCat("expected ", wanted, ", not ",
                                token_.empty() ? "the end" : Cited(token_), hint));
  }

  absl::Status Expect(absl::string_view token) {
    if (token_ != token) return Unexpected(Cited(token));
    Advance();
    return absl::OkStatus();
  }

  absl::Status AddNested(Syntax& node, int level) {
    if (++depth_ > kMaxFormulaDepth) {
      return ErrorIn(formula_, token_,
                     absl::StrCat("a formula may nest at most ", kMaxFormulaDepth, " deep"));
    }
    CJ_ASSIGN_OR_RETURN(node.children.emplace_back(), Parse(level));
    --depth_;
    return absl::OkStatus();
  }

  absl::StatusOr<Syntax> Parse(int level) {
    const char* const start = token_.begin();
    Syntax node{level == kComparison ? Kind::kComparisons : Kind::kChain, {}};
    if (level == kAtom) {
      CJ_RETURN_IF_ERROR(Atom(node));
    } else if (level == kNot || level == kSign) {
      if (!AtOperatorOf(level)) return Parse(level + 1);
      node = {Kind::kPrefix, {}, Advance()};
      CJ_RETURN_IF_ERROR(AddNested(node, level));
    } else {
      CJ_ASSIGN_OR_RETURN(node.children.emplace_back(), Parse(level + 1));
      if (!AtOperatorOf(level)) return std::move(node.children[0]);
      while (AtOperatorOf(level)) {
        node.operators.push_back(Advance());
        CJ_RETURN_IF_ERROR(AddNested(node, level == kPower ? kSign : level + 1));
        if (level != kConditional) continue;
        node.kind = Kind::kIf;
        CJ_RETURN_IF_ERROR(Expect("else"));
        CJ_RETURN_IF_ERROR(AddNested(node, kConditional));
      }
    }
    node.source = {start, static_cast<size_t>(passed_ - start)};
    return node;
  }

  absl::Status Atom(Syntax& node) {
    if (token_ == "(") {
      Advance();
      CJ_RETURN_IF_ERROR(AddNested(node, kConditional));
      node = Syntax(std::move(node.children[0]));
      return Expect(")");
    }
    if (!token_.empty() && IsQuote(token_[0])) {
      if (token_.size() < 2 || token_.back() != token_[0]) {
        return ErrorIn(formula_, token_, "this quote is never closed");
      }
      node = {token_[0] == '`' ? Kind::kQuotedName : Kind::kText,
              {},
              token_.substr(1, token_.size() - 2)};
      Advance();
      return absl::OkStatus();
    }
    const bool keyword = AtOperatorOf(kConditional) || AtOperatorOf(kOr) || AtOperatorOf(kAnd) ||
                         AtOperatorOf(kNot) || token_ == "else";
    if (token_.empty() || keyword || !(IsLetter(token_[0]) || StartsNumber(token_))) {
      return Unexpected("a value");
    }
    node.kind = StartsNumber(token_) ? Kind::kNumber : Kind::kName;
    node.word = Advance();
    if (node.word == "True" || node.word == "False") {
      node = {Kind::kNumber, {}, node.word == "True" ? "1" : "0"};
    }
    if (node.kind == Kind::kNumber || token_ != "(") return absl::OkStatus();
    node.kind = Kind::kCall;
    for (Advance(); token_ != ")";) {
      CJ_RETURN_IF_ERROR(AddNested(node, kConditional));
      if (token_ != ",") break;
      Advance();
    }
    return Expect(")");
  }

  const absl::string_view formula_;
  absl::string_view token_;
  const char* passed_ = nullptr;  // the end of the token before
  int depth_ = 0;
};

// Levenshtein's, without regard to case, and with a swap of neighbours as one edit.
size_t EditDistance(const std::string& a, const std::string& b) {
  std::vector cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  for (size_t i = 0; i <= a.size(); ++i) {
    for (size_t j = 0; j <= b.size(); ++j) {
      cost[i][j] = i == 0 || j == 0
                       ? i + j
                       : std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                                   cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

absl::StatusOr<Syntax> ParseFormula(absl::string_view formula) {
  if (formula.size() > kMaxFormulaBytes) {
    return Invalid("a formula may have at most ", kMaxFormulaBytes, " characters, not ",
                   formula.size());
  }
  return Parser(formula).Whole();
}

absl::Status ErrorIn(absl::string_view formula, absl::string_view place, absl::string_view cause) {
  const auto continues = [](char c) { return (c & 0xC0) == 0x80; };
  const size_t at = place.begin() - formula.begin();
  size_t from = at - std::min<size_t>(at, 40);
  while (from < at && continues(formula[from])) ++from;
  const size_t column = 1 + at - std::count_if(formula.begin(), place.begin(), continues);
  return Invalid("formula ", from > 0 ? "..." : "", Cited(formula.substr(from)), ", character ",
                 column, ": ", cause);
}

std::string Cited(absl::string_view text) {
  size_t end = std::min<size_t>(text.size(), 80);
  while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80) --end;
  const std::string escaped = absl::Utf8SafeCHexEscape(text.substr(0, end));
  return absl::StrCat("\"", absl::StrReplaceAll(escaped, {{"\\'", "'"}}),
                      end < text.size() ? "\"..." : "\"");
}

std::string Suggestion(absl::string_view name, absl::Span<const std::string> known) {
  constexpr size_t kMostListed = 30;
  const auto plain = [](absl::string_view text) {
    return absl::AsciiStrToLower(text.substr(0, 60));
  };
  size_t least = 2 + name.size() / 3;
  std::string nearest;
  for (const std::string& each : known) {
    if (const size_t distance = EditDistance(plain(name), plain(each)); distance < least) {
      least = distance;
      nearest = each;
    }
  }
  if (!nearest.empty()) return absl::StrCat("; did you mean ", Cited(nearest), "?");
  const auto cite = [](std::string* out, const std::string& each) { *out += Cited(each); };
  return known.empty() ? ""
                       : "; there are " + absl::StrJoin(known.subspan(0, kMostListed), ", ", cite);
}

}  // namespace crossjoin::score
