// crossjoin product.
#include <utility>

#include "client/cli/commands/spaces/draw_flags.h"
#include "client/cli/commands/spaces/space_flags.h"

namespace crossjoin::cli {
namespace {

class Product final : public Command {
 public:
  Usage Declare() override {
    return {"product", "List the ways to take one item from each of several lists",
            rows_.Groups(
                {{"-n", &lengths_, "The length of each list, such as 2,3,4"},
                 {"--items", &files_, "Instead of -n: a file for each list, with one item a line"},
                 {"--table", &rows_.tables,
                  "Instead of -n: a table for each list, with an item in each row"},
                 {"--name-column", &rows_.name_column, "Print rows by this column of the tables"},
                 {"-k", &times_, "Use the lists this many times over [1]"},
                 {"--distinct", &distinct_, "With --items: equal items count once"}}),
            R"(  crossjoin product -n 2,3,4
  crossjoin product --items sizes.txt --items colours.txt --format csv
  crossjoin product --table cpus.csv --table disks.csv --sum price=..900 --maximize speed --top 5)"};
  }

  absl::Status Run(Session& session) override {
    if (const int absent = lengths_.empty() + files_.empty() + rows_.tables.empty();
        absent < 2 || (absent == 3 && !rows_.has_matrices())) {
      return Invalid("give either -n or --items, or else --table");
    }
    if (!rows_.name_column.empty() && rows_.tables.empty()) {
      return Invalid("--name-column goes with --table");
    }
    if (distinct_ && !rows_.tables.empty()) return Invalid("--distinct goes with --items");
    google::protobuf::RepeatedField<uint64_t> lengths;
    CJ_RETURN_IF_ERROR(ReadNumberList("-n", lengths_, "a length", lengths));
    RowFormat::Layout layout;
    for (const std::string& path : files_) {
      CJ_ASSIGN_OR_RETURN(layout.lists.emplace_back(), Load(path, ParseItems, rows_.reading));
      if (distinct_) MergeEqualItems(layout.lists.back());
      lengths.Add(layout.lists.back().size());
    }
    CJ_ASSIGN_OR_RETURN(ItemFiles files, rows_.Load());
    if (const auto implied = files.MatrixItems(); lengths.empty() && files.tables.empty()) {
      lengths.Add(implied->first);
      if (!implied->second.empty()) layout.lists.push_back(implied->second);
    }
    for (const ItemTable& table : files.tables) {
      lengths.Add(table.items());
      if (!rows_.name_column.empty()) layout.lists.push_back(table.names());
    }
    if (uint64_t{times_} * lengths.size() > kMaxColumns) {
      return Invalid("a product takes at most ", kMaxColumns, " lists");
    }
    v1::Space space;
    auto& all = *space.mutable_product()->mutable_lengths();
    for (uint32_t time = 0; time < times_; ++time) all.MergeFrom(lengths);
    return rows_.Run(session,
                     {space, {all.begin(), all.end()}, std::move(files), std::move(layout), true});
  }

 private:
  std::vector<std::string> lengths_;
  std::vector<std::string> files_;
  uint32_t times_ = 1;
  bool distinct_ = false;
  SpaceFlags rows_;
};

}  // namespace

std::unique_ptr<Command> ProductCommand() { return std::make_unique<Product>(); }

}  // namespace crossjoin::cli
