// crossjoin product.
#include <utility>

#include "client/cli/commands/spaces/constraint_flags.h"
#include "client/cli/commands/spaces/draw_flags.h"
#include "client/cli/commands/spaces/listing.h"

namespace crossjoin::cli {
namespace {

class Product final : public Command {
 public:
  Usage Declare() override {
    return {
        "product",
        "List the ways to take one item from each of several lists",
        {{"Space",
          {{"-n", &lengths_, "The length of each list, such as 2,3,4"},
           {"--items", &files_, "Instead of -n: a file for each list, with one item a line"},
           {"--table", &tables_, "Instead of -n: a table for each list, with an item in each row"},
           {"--name-column", &name_column_, "Print rows by this column of the tables"},
           {"-k", &times_, "Use the lists this many times over [1]"},
           {"--distinct", &distinct_, "With --items: equal items count once"}}},
         constraints_.Flags(),
         constraints_.BestFlags(),
         SheetFlags(reading_),
         listing_.Ranges(),
         listing_.Output()},
        R"(  crossjoin product -n 2,3,4
  crossjoin product --items sizes.txt --items colours.txt --format csv
  crossjoin product --table cpus.csv --table disks.csv --sum price=..900 --maximize speed --top 5)"};
  }

  absl::Status Run(Session& session) override {
    if (lengths_.empty() + files_.empty() + tables_.empty() != 2) {
      return Invalid("give either -n or --items, or else --table");
    }
    if (!name_column_.empty() && tables_.empty()) return Invalid("--name-column goes with --table");
    if (distinct_ && !tables_.empty()) return Invalid("--distinct goes with --items");
    google::protobuf::RepeatedField<uint64_t> lengths;
    CJ_RETURN_IF_ERROR(ReadNumberList("-n", lengths_, "a length", lengths));
    RowFormat::Layout layout;
    for (const std::string& path : files_) {
      CJ_ASSIGN_OR_RETURN(layout.lists.emplace_back(), Load(path, ParseItems, reading_));
      if (distinct_) MergeEqualItems(layout.lists.back());
      lengths.Add(layout.lists.back().size());
    }
    CJ_ASSIGN_OR_RETURN(const std::vector<ItemTable> tables,
                        constraints_.LoadTables(tables_, reading_, name_column_));
    for (const ItemTable& table : tables) {
      lengths.Add(table.items());
      if (!name_column_.empty()) layout.lists.push_back(table.names());
    }
    if (uint64_t{times_} * lengths.size() > kMaxColumns) {
      return Invalid("a product takes at most ", kMaxColumns, " lists");
    }
    v1::Space space;
    auto& all = *space.mutable_product()->mutable_lengths();
    for (uint32_t time = 0; time < times_; ++time) all.MergeFrom(lengths);
    return constraints_.Run(
        session, listing_,
        {space, {all.begin(), all.end()}, tables, std::move(layout), reading_, true});
  }

 private:
  std::vector<std::string> lengths_;
  std::vector<std::string> files_;
  std::vector<std::string> tables_;
  std::string name_column_;
  uint32_t times_ = 1;
  bool distinct_ = false;
  SheetOptions reading_;
  ConstraintFlags constraints_;
  ListingFlags listing_;
};

}  // namespace

std::unique_ptr<Command> ProductCommand() { return std::make_unique<Product>(); }

}  // namespace crossjoin::cli
