// A space before its constraints, with all that the command has read about its items.
#ifndef CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_ITEM_SPACE_H_
#define CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_ITEM_SPACE_H_

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "client/cli/input/problems/item_table.h"
#include "client/cli/output/row_format.h"
#include "crossjoin/v1/space.pb.h"
#include "kernels/score/formula/mentions.h"
#include "kernels/score/score.h"

namespace crossjoin::cli {

struct ItemFiles {
  // The items that the matrices imply, if a formula uses one for them: how many, and their labels.
  std::optional<std::pair<uint64_t, Items>> MatrixItems() const;

  std::vector<ItemTable> tables;  // or none
  std::vector<score::NamedMatrix> matrices;
  score::Mentions mentions;
  SheetOptions reading;
};

// Its tables and names are used over again if it has more lists.
struct ItemSpace {
  v1::Space space;
  std::vector<uint64_t> lengths;  // of each list; there is one unless it is a product
  ItemFiles files;
  RowFormat::Layout layout;
  bool reuse_names = false;

  // The ways to call the items of all the lists: by the names that rows have; or, without those, by
  // each column of text that tells them apart.
  std::vector<Items> Namings() const;
};

}  // namespace crossjoin::cli

#endif  // CROSSJOIN_CLIENT_CLI_COMMANDS_SPACES_ITEM_SPACE_H_
