// What formulas name, so that a client can tell which of its data to send, and how.
#ifndef CROSSJOIN_KERNELS_SCORE_FORMULA_MENTIONS_H_
#define CROSSJOIN_KERNELS_SCORE_FORMULA_MENTIONS_H_

#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"

namespace crossjoin::score {

struct Mentions {
  struct Matrix {
    std::string name;
    char role;             // its letter in a signature; see measures/catalogue.h
    std::string beside{};  // a column of it that is no item
  };

  static absl::StatusOr<Mentions> In(absl::Span<const std::string> formulas);

  std::map<std::string, bool> columns;  // and whether each must hold numbers
  std::vector<Matrix> matrices;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_FORMULA_MENTIONS_H_
