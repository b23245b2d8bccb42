#include "kernels/generate/inner_objects.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/numeric/int128.h"
#include "absl/strings/str_join.h"
#include "kernels/algebra/bisect.h"
#include "kernels/generate/block_filler.h"
#include "kernels/generate/convolution/graded.h"
#include "kernels/generate/families/lex_permutations.h"

namespace crossjoin {
namespace {

// For a result that fits.
uint64_t Choose(uint64_t n, uint64_t k) {
  if (k > n) return 0;
  uint64_t result = 1;
  for (uint64_t i = 0; i < std::min(k, n - k); ++i) {
    result = absl::Uint128Low64(absl::uint128(result) * (n - i) / (i + 1));
  }
  return result;
}

uint64_t Factorial(uint32_t k) { return k <= 1 ? 1 : k * Factorial(k - 1); }

uint64_t RevolvingDoorRank(absl::Span<const uint64_t> ascending) {
  uint64_t rank = 0;
  for (size_t i = 0; i < ascending.size(); ++i) rank = Choose(ascending[i] + 1, i + 1) - 1 - rank;
  return rank;
}

Recursion PlainSpace(uint64_t n, uint32_t k, Split split, bool ordered) {
  Recursion space;
  space.shape = {k, k, sizeof(uint64_t)};
  space.roots = {{{0, n, 0, split}, k}};
  space.census = std::make_shared<Census>(ordered, false);
  return space;
}

std::vector<uint64_t> RowsOf(const Generator& space, uint64_t first, uint64_t count) {
  CellCollector cells;
  const StopCheck never = NeverStop;
  TileOutput output(count, cells, never);
  space.Walk(first, output);
  return std::move(cells).Finish();
}

// The permutations of k positions, which order the permutations of one combination.
Graded<PermutationPrefix> Arrangements(uint32_t k) {
  const RowShape shape{k, k, sizeof(uint64_t)};
  return {shape, PermutationPrefix(k, shape)};
}

}  // namespace

BigInt CountInnerObjects(uint64_t n, const Nesting& nesting) {
  BigInt count;
  for (const uint32_t size : nesting.sizes) {
    count +=
        nesting.family == Family::kPermutations ? FallingFactorial(n, size) : Binomial(n, size);
  }
  return count;
}

InnerObjects::InnerObjects(uint64_t n, Nesting nesting, Order order)
    : n_(n), nesting_(std::move(nesting)), order_(order) {}

uint64_t InnerObjects::CountOfSize(uint64_t items, uint32_t size) const {
  return size > items ? 0 : Choose(items, size) * (ordered() ? Factorial(size) : 1);
}

uint64_t InnerObjects::CountWithin(uint64_t items) const {
  uint64_t count = 0;
  for (const uint32_t size : nesting_.sizes) count += CountOfSize(items, size);
  return count;
}

// What the step that completes `items` items creates, numbered from `number`.
std::vector<InnerObjects::Batch> InnerObjects::BatchesOfStep(uint64_t number, uint64_t first_item,
                                                             uint64_t items) const {
  const uint64_t left = order_ == Order::kStaged ? items - 1 : items / 2;
  const uint64_t right = order_ == Order::kStaged || items == 1 ? 0 : items - left;
  std::vector<Batch> batches;
  for (const uint32_t size : nesting_.sizes) {
    const uint64_t old = CountOfSize(left, size);
    const uint64_t count = CountOfSize(items, size) - old - CountOfSize(right, size);
    batches.push_back({number, count, size, first_item, items, old});
    number += count;
  }
  return batches;
}

InnerObjects::Batch InnerObjects::BatchOf(uint64_t number) const {
  if (order_ == Order::kStaged && nesting_.sizes.size() == 1) {
    return {0, count(), cells(), 0, n_, 0};
  }
  uint64_t first_number = 0;
  uint64_t first_item = 0;
  uint64_t items = n_;
  if (order_ == Order::kStaged) {
    items = 1 + LastWhere(0, n_, [&](uint64_t old) { return CountWithin(old) <= number; });
    first_number = CountWithin(items - 1);
  }
  while (order_ == Order::kSplit && items > 1) {
    const uint64_t in_left = CountWithin(items / 2);
    const uint64_t in_halves = in_left + CountWithin(items - items / 2);
    if (number - first_number < in_left) {
      items /= 2;
    } else if (number - first_number < in_halves) {
      first_number += in_left;
      first_item += items / 2;
      items -= items / 2;
    } else {
      first_number += in_halves;
      break;
    }
  }
  const std::vector<Batch> batches = BatchesOfStep(first_number, first_item, items);
  return *std::find_if(batches.begin(), batches.end(), [&](const Batch& batch) {
    return number - batch.first_number < batch.count;
  });
}

void InnerObjects::AppendFromBatch(const Batch& batch, uint64_t skip, uint64_t count,
                                   std::vector<uint64_t>& out) const {
  const uint32_t size = batch.size;
  const uint64_t first = batch.first_rank + skip;
  std::vector<uint64_t> rows;
  if (order_ == Order::kSplit) {
    rows = RowsOf(PlainSpace(batch.items, size, Split::kHalves, ordered()), first, count);
  } else {
    const uint64_t ways = ordered() ? Factorial(size) : 1;
    rows = RowsOf(PlainSpace(batch.items, size, Split::kReflected, false), first / ways,
                  (first + count - 1) / ways - first / ways + 1);
    if (ordered()) {
      const std::vector<uint64_t> sets = std::exchange(rows, {});
      std::vector<uint64_t> places = Arrangements(size).Unrank(first % ways, NeverStop);
      for (const uint64_t* set = sets.data(); rows.size() < count * size;) {
        for (const uint64_t place : places) rows.push_back(set[place]);
        if (!std::next_permutation(places.begin(), places.end())) set += size;
      }
    }
  }
  for (const uint64_t* row = rows.data(); count > 0; --count, row += size) {
    for (uint32_t cell = 0; cell < cells(); ++cell) {
      out.push_back(batch.first_item + row[std::min(cell, size - 1)]);
    }
  }
}

void InnerObjects::Append(uint64_t first, uint64_t count, std::vector<uint64_t>& out) const {
  while (count > 0) {
    const Batch batch = BatchOf(first);
    const uint64_t skip = first - batch.first_number;
    const uint64_t taken = std::min(count, batch.count - skip);
    AppendFromBatch(batch, skip, taken, out);
    first += taken;
    count -= taken;
  }
}

std::vector<uint64_t> InnerObjects::Object(uint64_t number) const {
  std::vector<uint64_t> object;
  Append(number, 1, object);
  object.erase(std::unique(object.begin(), object.end()), object.end());
  return object;
}

uint64_t InnerObjects::RankInBatch(const Batch& batch, absl::Span<const uint64_t> object) const {
  std::vector<uint64_t> items(object.begin(), object.end());
  if (order_ == Order::kSplit) {
    for (uint64_t& item : items) item -= batch.first_item;
    const Recursion space = PlainSpace(batch.items, batch.size, Split::kHalves, ordered());
    return space.Rank(items, NeverStop)->get_ui() - batch.first_rank;
  }
  std::sort(items.begin(), items.end());
  uint64_t rank = RevolvingDoorRank(items);
  for (size_t i = 0; ordered() && i < object.size(); ++i) {
    rank = rank * (object.size() - i) + std::count_if(object.begin() + i, object.end(),
                                                      [&](uint64_t x) { return x < object[i]; });
  }
  return rank - batch.first_rank;
}

absl::StatusOr<uint64_t> InnerObjects::Number(absl::Span<const uint64_t> object) const {
  while (object.size() > 1 && object.back() == object[object.size() - 2]) object.remove_suffix(1);
  std::vector<uint64_t> sorted(object.begin(), object.end());
  std::sort(sorted.begin(), sorted.end());
  const auto size = std::find(nesting_.sizes.begin(), nesting_.sizes.end(), object.size());
  if (size == nesting_.sizes.end() || sorted.back() >= n_ ||
      std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end() ||
      (!ordered() && !std::is_sorted(object.begin(), object.end()))) {
    return Invalid("not a row: ", absl::StrJoin(object.subspan(0, 20), ","),
                   " is not an inner object");
  }

  uint64_t first_item = 0;
  uint64_t items = order_ == Order::kStaged ? sorted.back() + 1 : n_;
  uint64_t number = order_ == Order::kStaged ? CountWithin(items - 1) : 0;
  while (order_ == Order::kSplit && items > 1) {
    const uint64_t half = items / 2;
    if (sorted.back() < first_item + half) {
      items = half;
      continue;
    }
    number += CountWithin(half);
    if (sorted.front() < first_item + half) {
      number += CountWithin(items - half);
      break;
    }
    first_item += half;
    items -= half;
  }
  const Batch batch = BatchesOfStep(number, first_item, items)[size - nesting_.sizes.begin()];
  return batch.first_number + RankInBatch(batch, object);
}

}  // namespace crossjoin
