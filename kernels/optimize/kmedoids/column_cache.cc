#include "kernels/optimize/kmedoids/column_cache.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace crossjoin::kmedoids {

ColumnCache::ColumnCache(Costs costs, uint64_t most_bytes, MemoryLease& memory)
    : costs_(std::move(costs)),
      capacity_(
          memory.Borrow(std::min(most_bytes, costs_.candidates() * ColumnBytes(costs_.points()))) /
          ColumnBytes(costs_.points())),
      columns_(costs_.candidates()) {}

Column ColumnCache::Find(uint32_t candidate) const {
  const absl::ReaderMutexLock lock(&mutex_);
  return columns_[candidate];
}

void ColumnCache::Keep(uint32_t candidate, Column column) const {
  const absl::MutexLock lock(&mutex_);
  if (columns_[candidate] != nullptr) return;
  columns_[candidate] = std::move(column);
  kept_.push_back(candidate);
  if (kept_.size() > capacity_) {
    columns_[kept_.front()] = nullptr;
    kept_.pop_front();
  }
}

Column ColumnCache::Get(uint32_t candidate, bool keep) const {
  if (Column found = Find(candidate); found != nullptr) return found;
  auto column = std::make_shared<Blocked>(costs_.blocks());
  costs_.Column(candidate, column->data());
  column->NoteMinima();
  if (keep) Keep(candidate, column);
  return column;
}

void ColumnCache::Savings(absl::Span<const uint32_t> candidates, const Blocked& prices, bool keep,
                          double* savings) const {
  struct alignas(64) Missing {
    double partial_sums[kPointBlock];
    size_t position;
    std::shared_ptr<Blocked> column;
  };
  std::vector<Missing> missing;
  for (size_t j = 0; j < candidates.size(); ++j) {
    if (const Column column = Find(candidates[j]); column != nullptr) {
      savings[j] = Saving(*column, prices);
    } else {
      missing.push_back({{}, j, keep ? std::make_shared<Blocked>(costs_.blocks()) : nullptr});
    }
  }
  constexpr size_t kMostBlocks = 32;
  const size_t tile_blocks = std::clamp<size_t>(128 / (costs_.dimensions() + 1), 2, kMostBlocks);
  alignas(64) double scratch[kMostBlocks * kPointBlock];
  for (size_t first = 0; first < costs_.blocks() && !missing.empty(); first += tile_blocks) {
    const size_t blocks = std::min(tile_blocks, costs_.blocks() - first);
    for (Missing& each : missing) {
      double* const tile = keep ? each.column->data() + first * kPointBlock : scratch;
      costs_.Blocks(candidates[each.position], first, blocks, tile);
      AddSavings(tile, prices.data() + first * kPointBlock, blocks, each.partial_sums);
    }
  }
  for (Missing& each : missing) {
    savings[each.position] = FoldSavings(each.partial_sums);
    if (!keep) continue;
    each.column->NoteMinima();
    Keep(candidates[each.position], std::move(each.column));
  }
}

void ColumnCache::Nearest(absl::Span<const uint32_t> medoids, std::vector<double>& nearest) const {
  nearest.assign(costs_.points(), kInfinity);
  for (const uint32_t medoid : medoids) {
    const Column column = Get(medoid);
    std::transform(nearest.begin(), nearest.end(), column->data(), nearest.begin(),
                   [](double a, double b) { return a < b ? a : b; });
  }
}

double ColumnCache::CostOf(absl::Span<const uint32_t> medoids) const {
  std::vector<double> nearest;
  Nearest(medoids, nearest);
  return std::accumulate(nearest.begin(), nearest.end(), 0.0);
}

bool ColumnCache::MayCostAtMost(absl::Span<const uint32_t> medoids, double cost) const {
  std::vector<Column> held;
  std::vector<const double*> columns;
  for (const uint32_t medoid : medoids) columns.push_back(held.emplace_back(Get(medoid))->data());
  return SumOfMinima(columns, costs_.blocks()) <= cost * (1 + kTolerance);
}

}  // namespace crossjoin::kmedoids
