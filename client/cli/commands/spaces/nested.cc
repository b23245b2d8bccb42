// crossjoin nested.
#include <algorithm>
#include <utility>

#include "client/cli/commands/spaces/draw_flags.h"
#include "client/cli/commands/spaces/listing.h"

namespace crossjoin::cli {
namespace {

class Nested final : public Command {
 public:
  Usage Declare() override {
    const std::vector<std::string> families = {"combinations", "permutations"};
    std::vector<Flag> flags = draw_.Flags({"staged", "split"});
    flags.insert(flags.end(),
                 {{"-d", &sizes_, "The size of an inner object, or several such as 2,3"},
                  {"--outer", &outer_, "How a row draws objects", families},
                  {"--inner", &inner_, "How an object draws items", families},
                  {"--ranks", &ranks_, "Print each object as its number in staged order"}});
    return {"nested",
            "List the ways to draw K objects that each draw D of N items",
            {{"Space", flags}, ItemFileFlags(reading_), listing_.Ranges(), listing_.Output()},
            R"(  crossjoin nested -n 5 -k 3 -d 2
  crossjoin nested -n 10000 -k 2 -d 3 --ranks --limit 10)"};
  }

  absl::Status Run(Session& session) override {
    v1::Space space;
    v1::Nested& nested = *space.mutable_nested();
    RowFormat::Layout layout{.nested = !ranks_};
    CJ_RETURN_IF_ERROR(draw_.Fill(nested, layout, reading_));
    if (sizes_.empty()) return Invalid("-d is required");
    CJ_RETURN_IF_ERROR(ReadNumberList("-d", sizes_, "a size", *nested.mutable_d()));
    std::sort(nested.mutable_d()->begin(), nested.mutable_d()->end());
    nested.set_outer_permutations(outer_ == "permutations");
    nested.set_inner_permutations(inner_ == "permutations");
    nested.set_ranks(ranks_);
    if (ranks_) layout.lists.clear();
    return listing_.Run(session, space, std::move(layout), {});
  }

 private:
  DrawFlags draw_;
  SheetOptions reading_;
  std::vector<std::string> sizes_;
  std::string outer_ = "combinations";
  std::string inner_ = "combinations";
  bool ranks_ = false;
  ListingFlags listing_;
};

}  // namespace

std::unique_ptr<Command> NestedCommand() { return std::make_unique<Nested>(); }

}  // namespace crossjoin::cli
