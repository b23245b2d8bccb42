// A matrix for a formula, digit for digit, with the labels that it may have along either side.
#ifndef CROSSJOIN_CLIENT_CLI_INPUT_PROBLEMS_MATRIX_FILE_H_
#define CROSSJOIN_CLIENT_CLI_INPUT_PROBLEMS_MATRIX_FILE_H_

#include "absl/status/statusor.h"
#include "client/cli/input/tables/sheet.h"
#include "kernels/score/score.h"

namespace crossjoin::cli {

struct MatrixOptions {
  SheetOptions sheet;
  bool square = false;  // as its use demands, so that one row too many is a header
};

absl::StatusOr<score::NamedMatrix> ParseMatrixFile(InputFile file, const MatrixOptions& options,
                                                   Notes& notes);

}  // namespace crossjoin::cli

#endif  // CROSSJOIN_CLIENT_CLI_INPUT_PROBLEMS_MATRIX_FILE_H_
