// Touching fresh memory a small page at a time takes as long as parsing what goes into it.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>

namespace crossjoin {

// Reserves room in a vector or a string, and asks for huge pages if it is large.
template <typename Container>
void ReserveHuge(Container& container, size_t count) {
  constexpr uintptr_t kHugePage = 2 << 20;
  container.reserve(count);
  char* const start = reinterpret_cast<char*>(container.data());
  const size_t bytes = count * sizeof(typename Container::value_type);
  const size_t lead = -reinterpret_cast<uintptr_t>(start) % kHugePage;
  if (bytes >= lead + kHugePage) {
    madvise(start + lead, (bytes - lead) / kHugePage * kHugePage, MADV_HUGEPAGE);
  }
}

}  // namespace crossjoin
