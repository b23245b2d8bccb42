// What a walk or a sink remembers of its tables. Not thread-safe.
#pragma once

#include <cstddef>

#include "absl/container/flat_hash_map.h"
#include "kernels/generate/tile.h"

namespace crossjoin {

// A map that forgets everything when its values have grown too large. Walks move on and seldom
// come back, so choosing what to forget would gain little.
template <typename Key, typename Value>
class BoundedCache : public absl::flat_hash_map<Key, Value> {
 public:
  void Charge(size_t bytes) { bytes_ += bytes; }

  // Call it where no value is in use.
  void MakeRoom() {
    if (bytes_ + this->capacity() * sizeof(std::pair<Key, Value>) <= kTableCacheBytes) return;
    this->clear();
    bytes_ = 0;
  }

 private:
  size_t bytes_ = 0;
};

}  // namespace crossjoin
