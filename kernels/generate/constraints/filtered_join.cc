#include "kernels/generate/constraints/filtered_join.h"

#include "kernels/generate/families/cross_join.h"
#include "kernels/generate/tiles/join_tiles.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

class FilteredJoin final : public RowFilter {
 public:
  FilteredJoin(Space both, JoinFactor left, JoinFactor right)
      : both_(std::move(both)), left_(std::move(left)), right_(std::move(right)) {}

  const Space& space() const override { return both_; }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    const auto cut = [&stop](const JoinFactor& side) {
      return [&](const RankRange& part, TileSink& to) {
        return side.filter != nullptr ? side.filter->Cut(part, to, stop)
                                      : side.space.Cut(part, to, stop);
      };
    };
    const auto rank = [&](absl::Span<const uint64_t> row) { return left_.space.Rank(row, stop); };
    return JoinTiles({cut(left_), cut(right_), right_.space.count(), rank}, range, sink);
  }

  std::optional<BigInt> Count(MemoryLease& memory, const StopCheck& stop) const override {
    BigInt rows = 1;
    for (const JoinFactor* side : {&left_, &right_}) {
      const std::optional<BigInt> own =
          side->filter != nullptr ? side->filter->Count(memory, stop) : side->space.count();
      if (!own.has_value()) return std::nullopt;
      rows *= *own;
    }
    return rows;
  }

  absl::Status CheckRankable(absl::Span<const uint64_t> row) const override {
    CJ_ASSIGN_OR_RETURN(const BigInt rank, both_.Rank(row));
    CJ_ASSIGN_OR_RETURN(const std::vector<uint64_t> left,
                        left_.space.Unrank(rank / right_.space.count()));
    if (left_.filter != nullptr) CJ_RETURN_IF_ERROR(left_.filter->CheckRankable(left));
    return right_.filter != nullptr ? right_.filter->CheckRankable(row.subspan(left.size()))
                                    : absl::OkStatus();
  }

 private:
  const Space both_;
  const JoinFactor left_;
  const JoinFactor right_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<const RowFilter>> JoinFiltered(
    const std::vector<JoinFactor>& factors) {
  JoinFactor all = factors.front();
  for (size_t i = 1; i < factors.size(); ++i) {
    CJ_ASSIGN_OR_RETURN(const Space both, CrossJoin(all.space, factors[i].space));
    const bool filtered = all.filter != nullptr || factors[i].filter != nullptr;
    all = {both, filtered ? std::make_shared<FilteredJoin>(both, all, factors[i]) : nullptr};
  }
  return all.filter;
}

}  // namespace crossjoin
