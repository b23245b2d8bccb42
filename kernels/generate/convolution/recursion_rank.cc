// Counting and ranking: a row's rank sums the terms that precede its own, at every split.
#include <algorithm>
#include <map>
#include <utility>

#include "kernels/algebra/bisect.h"
#include "kernels/generate/recursion.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

// A draw whose own rank, times `weight`, is still to be added. Its items lie in its slots.
struct Summand {
  Draw draw;
  BigInt weight;
};

absl::Status CheckItems(const Draw& draw, const Census& census, absl::Span<const uint64_t> items) {
  std::map<uint64_t, uint64_t> uses;
  for (const uint64_t item : items) {
    if (item >= draw.from.size) return OutOfRange(item, draw.from.size);
    if (++uses[item] > census.Supply(item, 1)) return TooOften(item);
  }
  if (!census.ordered() && !std::is_sorted(items.begin(), items.end())) {
    return Invalid("not a row: a combination lists its items in ascending order");
  }
  return absl::OkStatus();
}

// The position of a row among the interleavings of its `right` items from `boundary` up with the
// others.
BigInt InterleavingRank(absl::Span<const uint64_t> items, uint64_t boundary, uint32_t right) {
  BigInt rank;
  for (size_t i = 0; right > 0; ++i) {
    if (items[i] >= boundary) rank += Binomial(items.size() - i - 1, right--);
  }
  return rank;
}

// Adds to `rank` what the top split of one draw contributes, and queues its two factors.
void RankTopSplit(const Recursion& recursion, Summand summand, absl::Span<uint64_t> items,
                  BigInt& rank, std::vector<Summand>& queue) {
  const Census& census = *recursion.census;
  auto& [draw, weight] = summand;
  if (draw.k == 0 || draw.from.size == 1) return;
  if (std::exchange(draw.reversed, false)) {
    rank += weight * (census.Count(draw.from, draw.k) - 1);
    weight = -weight;
  }
  if (draw.k == 1) {
    rank += weight * (items[0] - draw.from.first);
    return;
  }
  if (draw.from.split == Split::kHeadFirst) {
    rank += weight * census.Count(draw.from, draw.k);
    draw.from = recursion.list.Shorten(draw.from, draw.from.end() - items[0]);
    rank -= weight * census.Count(draw.from, draw.k);
  } else if (draw.from.is_chain()) {
    const uint64_t top =
        census.ordered() ? *std::max_element(items.begin(), items.end()) : items.back();
    const uint64_t without_top = LastWhere(0, draw.from.links(), [&](uint64_t links) {
      return recursion.list.Shorten(draw.from, links).end() <= top;
    });
    draw.from = recursion.list.Shorten(draw.from, without_top + 1);
  }
  if (draw.from.size == 1) return;

  const Halves halves = recursion.list.Halve(draw.from);
  const auto is_left = [&](uint64_t item) { return item < halves.right.first; };
  uint32_t j = 0;
  if (census.ordered()) {
    j = draw.k - std::count_if(items.begin(), items.end(), is_left);
    rank += weight * InterleavingRank(items, halves.right.first, j);
    std::stable_partition(items.begin(), items.end(), is_left);
  } else {
    j = items.end() - std::partition_point(items.begin(), items.end(), is_left);
  }
  for (int64_t earlier = census.Terms(halves, draw.k).first; earlier < j; ++earlier) {
    rank += weight * census.CountTerm(halves, draw.k, earlier);
  }
  if (census.ordered()) weight *= Binomial(draw.k, j);
  queue.push_back({draw.Right(halves, j), weight});
  queue.push_back({draw.Left(halves, j), weight * census.Count(halves.right, j)});
}

}  // namespace

BigInt Recursion::Count() const {
  BigInt count = 1;
  for (const Draw& root : roots) count *= census->Count(root.from, root.k);
  return count;
}

absl::StatusOr<BigInt> Recursion::Rank(absl::Span<const uint64_t> row,
                                       const StopCheck& stop) const {
  std::vector<uint64_t> items(row.begin(), row.begin() + shape.size);
  for (size_t slot = 0; spelling != nullptr && slot < items.size(); ++slot) {
    CJ_ASSIGN_OR_RETURN(items[slot],
                        spelling->Read(row.subspan(slot * slot_cells(), slot_cells())));
  }
  const auto items_of = [&](const Draw& draw) {
    return absl::MakeSpan(items).subspan(draw.slot, draw.k);
  };

  BigInt rank;
  for (const Draw& root : roots) {
    CJ_RETURN_IF_ERROR(CheckItems(root, *census, items_of(root)));
    rank *= census->Count(root.from, root.k);
    std::vector<Summand> queue = {{root, 1}};
    while (!queue.empty()) {
      if (stop()) return absl::CancelledError("ranking was cancelled");
      Summand summand = std::move(queue.back());
      queue.pop_back();
      const absl::Span<uint64_t> own = items_of(summand.draw);
      RankTopSplit(*this, std::move(summand), own, rank, queue);
    }
  }
  return rank;
}

}  // namespace crossjoin
