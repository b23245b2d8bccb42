#include "kernels/generate/constraints/filtered_join.h"

#include "kernels/generate/families/cross_join.h"
#include "kernels/generate/tiles/join_tiles.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

using JoinFactor = std::shared_ptr<const RowSource>;

class FilteredJoin final : public RowFilter {
 public:
  FilteredJoin(Space both, JoinFactor left, JoinFactor right)
      : both_(std::move(both)), left_(std::move(left)), right_(std::move(right)) {}

  const Space& space() const override { return both_; }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    const auto cut = [&stop](const JoinFactor& side) {
      return [&](const RankRange& part, TileSink& to) { return side->Cut(part, to, stop); };
    };
    const auto rank = [&](absl::Span<const uint64_t> row) {
      return left_->space().Rank(row, stop);
    };
    return JoinTiles({cut(left_), cut(right_), right_->space().count(), rank}, range, sink);
  }

  std::optional<BigInt> Count(MemoryLease& memory, const StopCheck& stop) const override {
    const std::optional<BigInt> lefts = left_->Count(memory, stop);
    const std::optional<BigInt> rights = lefts ? right_->Count(memory, stop) : std::nullopt;
    return rights ? std::optional<BigInt>(*lefts * *rights) : std::nullopt;
  }

  absl::Status CheckRankable(absl::Span<const uint64_t> row) const override {
    CJ_ASSIGN_OR_RETURN(const BigInt rank, both_.Rank(row));
    CJ_ASSIGN_OR_RETURN(const std::vector<uint64_t> left,
                        left_->space().Unrank(rank / right_->space().count()));
    CJ_RETURN_IF_ERROR(left_->CheckRankable(left));
    return right_->CheckRankable(row.subspan(left.size()));
  }

 private:
  const Space both_;
  const JoinFactor left_;
  const JoinFactor right_;
};

}  // namespace

absl::StatusOr<JoinFactor> JoinFiltered(const std::vector<JoinFactor>& factors) {
  JoinFactor all = factors.front();
  for (size_t i = 1; i < factors.size(); ++i) {
    CJ_ASSIGN_OR_RETURN(const Space both, CrossJoin(all->space(), factors[i]->space()));
    all = all->filtered() || factors[i]->filtered()
              ? JoinFactor(std::make_shared<FilteredJoin>(both, all, factors[i]))
              : std::make_shared<Space>(both);
  }
  return all;
}

}  // namespace crossjoin
