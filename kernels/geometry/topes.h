// Every tope of a configuration, held in memory. For the few vectors that meet at one place.
#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "kernels/geometry/configuration.h"
#include "kernels/geometry/restriction.h"

namespace crossjoin::geometry {

// The most bytes that one call may hold; past it, the call fails with kResourceExhausted.
inline constexpr size_t kMaxTopeBytes = 256 << 20;

// The topes of so many independent vectors: every pattern.
std::vector<Signs> AllSigns(size_t count);

// Both return their topes in ascending order.
absl::StatusOr<std::vector<Signs>> Topes(const Configuration& configuration, const StopCheck& stop);

// Those whose every edge rises, that is, has a positive first nonzero coordinate. The vectors span
// their space, in a type from WithNarrowest.
template <typename Int>
absl::StatusOr<std::vector<Signs>> RisingTopes(const Vectors<Int>& vectors, const StopCheck& stop);

}  // namespace crossjoin::geometry
