// crossjoin nested.
#include <algorithm>
#include <utility>

#include "client/cli/commands/spaces/draw_flags.h"
#include "client/cli/commands/spaces/space_flags.h"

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
    for (Flag& flag : rows_.TableFlags("Instead of -n: a table with an item in each row")) {
      flags.push_back(std::move(flag));
    }
    return {"nested", "List the ways to draw K objects that each draw D of N items",
            rows_.Groups(flags),
            R"(  crossjoin nested -n 5 -k 3 -d 2
  crossjoin nested -n 10000 -k 2 -d 3 --ranks --limit 10)"};
  }

  absl::Status Run(Session& session) override {
    ItemSpace items{.layout = {.nested = !ranks_}};
    v1::Nested& nested = *items.space.mutable_nested();
    CJ_ASSIGN_OR_RETURN(items.files, rows_.Load());
    CJ_RETURN_IF_ERROR(draw_.Fill(nested, items));
    if (sizes_.empty()) return Invalid("-d is required");
    CJ_RETURN_IF_ERROR(ReadNumberList("-d", sizes_, "a size", *nested.mutable_d()));
    std::sort(nested.mutable_d()->begin(), nested.mutable_d()->end());
    nested.set_outer_permutations(outer_ == "permutations");
    nested.set_inner_permutations(inner_ == "permutations");
    nested.set_ranks(ranks_);
    if (ranks_) items.layout.lists.clear();
    return rows_.Run(session, std::move(items));
  }

 private:
  DrawFlags draw_;
  std::vector<std::string> sizes_;
  std::string outer_ = "combinations";
  std::string inner_ = "combinations";
  bool ranks_ = false;
  SpaceFlags rows_;
};

}  // namespace

std::unique_ptr<Command> NestedCommand() { return std::make_unique<Nested>(); }

}  // namespace crossjoin::cli
