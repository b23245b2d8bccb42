// Arrays that start on a cache line, so that no vector load straddles two.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace crossjoin {

// Unlike std::allocator, leaves elements uninitialised unless they are given a value.
template <typename T>
struct CacheLineAllocator {
  // NOLINTBEGIN(readability-identifier-naming): the standard fixes these names.
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  T* allocate(size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
  }
  void deallocate(T* array, size_t /*count*/) { ::operator delete(array, kAlignment); }
  void construct(T* /*element*/) {}
  void construct(T* element, const T& value) { *element = value; }
  // NOLINTEND(readability-identifier-naming)

  bool operator==(const CacheLineAllocator&) const = default;
};

template <typename T>
using AlignedVector = std::vector<T, CacheLineAllocator<T>>;

constexpr size_t RoundUp(size_t value, size_t multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

}  // namespace crossjoin
