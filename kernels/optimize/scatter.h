// A fixed permutation of 0 to count - 1 whose every prefix covers the range evenly.
#pragma once

#include <cstdint>
#include <numeric>

namespace crossjoin {

class Scatter {
 public:
  // Strides by the golden ratio. Requires 0 < count < 2^32.
  explicit Scatter(uint64_t count) : count_(count), stride_(count * 618034 / 1000000 + 1) {
    while (std::gcd(stride_, count_) != 1) ++stride_;
  }

  uint32_t operator()(uint64_t index) const { return index * stride_ % count_; }

 private:
  uint64_t count_;
  uint64_t stride_;
};

}  // namespace crossjoin
