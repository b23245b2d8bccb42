// Shares a number of items among independent parts at the least cost. It is the paper's
// convolution over the (min, +) semiring,
//
//   least(xs ++ ys)[k] = min over j of least(xs)[k - j] + least(ys)[j]
//
// With costs {5, 1, 0} for 0 to 2 items in one part and {4, 3, 0} in another, two items cost 4.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace crossjoin {

// What a part costs with `first`, `first` + 1, ... items. Infinite for a count that it cannot take.
struct Profile {
  int64_t first = 0;
  std::vector<double> costs;
};

struct Allocation {
  double excess;                // its cost, less the sum of each part's least
  std::vector<int64_t> counts;  // of each part
};

// None if every way has an excess above `slack`; a small slack makes it quick.
std::optional<Allocation> Allocate(const std::vector<Profile>& parts, int64_t total, double slack);

}  // namespace crossjoin
