// Early returns for absl::Status and absl::StatusOr, and a short way to word a refusal.
#pragma once

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"

#define CJ_RETURN_IF_ERROR(expression)                                            \
  do {                                                                            \
    if (absl::Status cj_status = (expression); !cj_status.ok()) return cj_status; \
  } while (false)

#define CJ_PASTE_AGAIN(a, b) a##b
#define CJ_PASTE(a, b) CJ_PASTE_AGAIN(a, b)

// Expands to several statements, so it needs braces under an `if`.
// NOLINTBEGIN(bugprone-macro-parentheses): the target may be a declaration.
#define CJ_ASSIGN_OR_RETURN(target, expression)                                           \
  auto CJ_PASTE(cj_result, __LINE__) = (expression);                                      \
  if (!CJ_PASTE(cj_result, __LINE__).ok()) return CJ_PASTE(cj_result, __LINE__).status(); \
  target = *std::move(CJ_PASTE(cj_result, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)

namespace crossjoin {

template <typename... Pieces>
absl::Status Invalid(const Pieces&... pieces) {
  return absl::InvalidArgumentError(absl::StrCat(pieces...));
}

}  // namespace crossjoin
