// PHYLIP's distance matrices: a line with the number of rows, and then each row with its name. A
// name may hold spaces, or fill its ten characters, and a row may run over several lines.
#pragma once

#include <optional>

#include "client/cli/input/grids/records.h"

namespace crossjoin::cli {

// The count line and the rows, a record each; none unless the text has that form.
std::optional<Records> SplitPhylip(absl::string_view text);

}  // namespace crossjoin::cli
