// The paper's cross-join, [x ++ y | x <- left, y <- right], on streams of tiles. A tile of the
// result is a left row put before a tile of the right side, so neither side is ever listed whole.
#pragma once

#include <functional>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/generate/rank_range.h"
#include "kernels/generate/tile.h"

namespace crossjoin {

// Both sides have cells of one width. Either may be filtered. The rank of x ++ y is
// rank(x) * right_ranks + rank(y).
struct JoinSides {
  using Cut = std::function<absl::Status(const RankRange&, TileSink&)>;

  Cut left;
  Cut right;
  BigInt right_ranks;

  // Only if a side is filtered, to say how far the walk has come.
  std::function<absl::StatusOr<BigInt>(absl::Span<const uint64_t>)> rank_of_left{};
};

absl::Status JoinTiles(const JoinSides& sides, const RankRange& range, TileSink& sink);

}  // namespace crossjoin
