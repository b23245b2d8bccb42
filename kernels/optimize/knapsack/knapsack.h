// 0/1 knapsack: the subset of greatest value within a capacity, in exact decimals.
//
// The generator of subsets is fused with the capacity filter, with thinning (of two partial
// subsets, one that is no heavier and worth no less makes the other pointless) and with a bound.
// Frontiers of such subsets meet in the middle; see strategies.h. No table has the size of the
// capacity.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/algebra/decimal.h"
#include "kernels/optimize/problem.h"

namespace crossjoin::knapsack {

inline constexpr size_t kMaxItems = 1'000'000;

// Any of the numbers may be zero or negative.
struct Input {
  std::vector<std::string> values;
  std::vector<std::string> weights;
  std::string capacity;
  uint32_t min_items = 0;
  std::optional<uint32_t> max_items{};
};

struct Packing {
  Decimal value;
  Decimal weight;
  std::vector<uint32_t> items;  // ascending
};

// Its cost is the value, negated.
class Knapsack : public Problem {
 public:
  static absl::StatusOr<std::unique_ptr<Knapsack>> Create(const Input& input,
                                                          const Resources& resources);

  virtual Packing Describe(const Incumbent& best) const = 0;
};

}  // namespace crossjoin::knapsack
