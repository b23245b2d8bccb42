#include "kernels/optimize/kmedoids/costs/column_cache.h"

#include <utility>

namespace crossjoin::kmedoids {

ColumnCache::ColumnCache(size_t points, size_t candidates, CacheShare share)
    : capacity_(share.bytes / ColumnBytes(points)),
      holdable_(capacity_),
      columns_(capacity_ > 0 ? candidates : 0) {
  if (capacity_ >= candidates) return;
  capacity_ /= 2;
  holdable_ = capacity_ / share.threads;
}

std::vector<Column> ColumnCache::Find(absl::Span<const uint32_t> candidates) const {
  std::vector<Column> found(candidates.size());
  const absl::ReaderMutexLock lock(&mutex_);
  for (size_t j = 0; j < found.size() && capacity_ > 0; ++j) found[j] = columns_[candidates[j]];
  return found;
}

void ColumnCache::Keep(uint32_t candidate, Column column) const {
  const absl::MutexLock lock(&mutex_);
  if (capacity_ == 0 || columns_[candidate] != nullptr) return;
  columns_[candidate] = std::move(column);
  kept_.push_back(candidate);
  if (kept_.size() > capacity_) {
    columns_[kept_.front()] = nullptr;
    kept_.pop_front();
  }
}

}  // namespace crossjoin::kmedoids
