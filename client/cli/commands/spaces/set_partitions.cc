// crossjoin set-partitions.
#include <numeric>
#include <utility>

#include "client/cli/commands/spaces/draw_flags.h"
#include "client/cli/commands/spaces/space_flags.h"

namespace crossjoin::cli {
namespace {

class SetPartitions final : public Command {
 public:
  Usage Declare() override {
    std::vector<Flag> flags = {
        {"-n", &n_, "The number of items"},
        {"--items", &items_, "Instead of -n: a file with one item a line; rows show as blocks"},
        {"-k", &k_, "The number of blocks; or A..B [every number]"},
        {"--sizes", &sizes_, "Instead of -k: the sizes of the blocks, such as 3,3,4"}};
    for (Flag& flag : rows_.TableFlags("Instead of -n: a table with an item in each row")) {
      flags.push_back(std::move(flag));
    }
    return {"set-partitions", "List the ways to split N items into blocks", rows_.Groups(flags),
            R"(  crossjoin set-partitions -n 4 -k 2
  crossjoin set-partitions --items names.txt --sizes 3,3,4 --sample 1
  crossjoin set-partitions --table players.csv --sizes 5,5 --minimize 'spread(rating)')"};
  }

  absl::Status Run(Session& session) override {
    CJ_ASSIGN_OR_RETURN(ItemFiles files, rows_.Load());
    if (n_.has_value() ? !items_.empty()
                       : items_.empty() && sizes_.empty() && files.tables.empty()) {
      return Invalid("give either -n or --items");
    }
    if (!k_.empty() && !sizes_.empty()) return Invalid("give either -k or --sizes");
    v1::Space space;
    v1::SetPartitions& message = *space.mutable_set_partitions();
    CJ_RETURN_IF_ERROR(FillSizes(k_, message));
    CJ_RETURN_IF_ERROR(ReadNumberList("--sizes", sizes_, "a size", *message.mutable_sizes()));
    message.set_n(
        n_.value_or(std::accumulate(message.sizes().begin(), message.sizes().end(), uint64_t{0})));
    RowFormat::Layout layout;
    if (!items_.empty()) {
      CJ_ASSIGN_OR_RETURN(layout.lists.emplace_back(), Load(items_, ParseItems, rows_.reading));
      layout.blocks = true;
      message.set_n(layout.lists[0].size());
    }
    for (const ItemTable& table : files.tables) {
      if ((n_ || layout.blocks) && table.items() != message.n()) {
        return Invalid(table.sheet().file().name, " has ", table.items(), " rows for ", message.n(),
                       " items");
      }
      message.set_n(table.items());
      if (!table.names().empty()) layout = {.lists = {table.names()}, .blocks = true};
    }
    return rows_.Run(session, {space, {message.n()}, std::move(files), std::move(layout)});
  }

 private:
  std::optional<uint64_t> n_;
  std::string items_;
  std::string k_;
  std::vector<std::string> sizes_;
  SpaceFlags rows_;
};

}  // namespace

std::unique_ptr<Command> SetPartitionsCommand() { return std::make_unique<SetPartitions>(); }

}  // namespace crossjoin::cli
