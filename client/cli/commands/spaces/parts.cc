// crossjoin partitions and compositions.
#include "client/cli/commands/spaces/draw_flags.h"
#include "client/cli/commands/spaces/space_flags.h"

namespace crossjoin::cli {
namespace {

class PartsCommand final : public Command {
 public:
  explicit PartsCommand(bool ordered) : ordered_(ordered) {}

  Usage Declare() override {
    std::vector<Flag> flags = {{"-n", &n_, "The sum"},
                               {"-k", &k_, "The number of parts; or A..B [every number]"},
                               {"--max-part", &max_part_, "No part is greater"}};
    flags.push_back(ordered_ ? Flag{"--weak", &weak_, "A part may be 0; needs -k"}
                             : Flag{"--distinct", &distinct_, "No two parts are equal"});
    flags.push_back(rows_.TableFlags(
        "For formulas: part p has its row p, and at() reads the row of the place")[0]);
    const std::vector<FlagGroup> groups = rows_.Groups(flags);
    if (ordered_) {
      return {"compositions", "List the ways to write N as a sum of parts, in any order", groups,
              R"(  crossjoin compositions -n 5 -k 3
  crossjoin compositions -n 100 -k 6 --weak --max-part 40 --sample 5)"};
    }
    return {"partitions", "List the ways to write N as a sum of parts, largest first", groups,
            R"(  crossjoin partitions -n 7 -k 3
  crossjoin partitions -n 1000 --count)"};
  }

  absl::Status Run(Session& session) override {
    if (!n_.has_value()) return Invalid("-n is required");
    if (weak_ && k_.empty()) return Invalid("--weak needs -k");
    v1::Space space;
    v1::Parts& parts = ordered_ ? *space.mutable_compositions() : *space.mutable_partitions();
    parts.set_n(*n_);
    CJ_RETURN_IF_ERROR(FillSizes(k_, parts));
    parts.set_distinct(distinct_);
    parts.set_weak(weak_);
    if (max_part_.has_value()) parts.set_max_part(*max_part_);
    CJ_ASSIGN_OR_RETURN(ItemFiles files, rows_.Load());
    return rows_.Run(session,
                     {space, {std::min<uint64_t>(*n_, UINT32_MAX) + 1}, std::move(files), {}});
  }

 private:
  const bool ordered_;
  std::optional<uint64_t> n_;
  std::string k_;
  std::optional<uint64_t> max_part_;
  bool distinct_ = false;
  bool weak_ = false;
  SpaceFlags rows_;
};

}  // namespace

std::unique_ptr<Command> PartitionsCommand() { return std::make_unique<PartsCommand>(false); }
std::unique_ptr<Command> CompositionsCommand() { return std::make_unique<PartsCommand>(true); }

}  // namespace crossjoin::cli
