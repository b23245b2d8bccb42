// The data sets that stay on a GPU, so that jobs which take turns upload theirs once. The least
// recently used goes first. Not thread-safe.
#pragma once

#include <algorithm>
#include <cstdint>
#include <list>

#include "absl/status/statusor.h"
#include "kernels/cuda/gpu.h"
#include "kernels/status_macros.h"

namespace crossjoin::cuda {

// `Data` is a data set's buffers, made from a Gpu.
template <typename Data>
class Residents {
 public:
  explicit Residents(Gpu& gpu) : gpu_(gpu) {}

  // Calls `upload(data)` unless this data set is here. No work on the others may be pending.
  template <typename Upload>
  absl::StatusOr<const Data*> Get(uint64_t id, size_t bytes, const Upload& upload) {
    const auto found = std::ranges::find(entries_, id, &Entry::id);
    if (found != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, found);
      return &found->data;
    }
    while (!entries_.empty() && (entries_.size() >= kMost || bytes_ + bytes > kMostBytes)) {
      bytes_ -= entries_.back().bytes;
      entries_.pop_back();
    }
    std::list<Entry> fresh;
    CJ_RETURN_IF_ERROR(upload(fresh.emplace_back(gpu_, id, bytes).data));
    entries_.splice(entries_.begin(), fresh);
    bytes_ += bytes;
    return &entries_.front().data;
  }

 private:
  static constexpr size_t kMost = 8;
  static constexpr size_t kMostBytes = 512 << 20;  // which a single data set may pass

  struct Entry {
    Entry(Gpu& gpu, uint64_t data_id, size_t size) : id(data_id), bytes(size), data(gpu) {}

    uint64_t id;
    size_t bytes;
    Data data;
  };

  Gpu& gpu_;
  std::list<Entry> entries_;  // the most recently used first
  size_t bytes_ = 0;
};

}  // namespace crossjoin::cuda
