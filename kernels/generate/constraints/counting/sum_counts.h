// How many choices have each total: a polynomial, with room for one fixed range of exponents.
// Not thread-safe.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <memory>

#include "kernels/algebra/big_int.h"

namespace crossjoin {

class SumCounts {
 public:
  struct Layout {
    int64_t lowest;  // total
    int64_t highest;
    size_t count_bytes;  // 4, or a multiple of 8

    double bytes() const {
      return (static_cast<double>(highest - lowest) + 1) * static_cast<double>(count_bytes);
    }
  };

  // All zeros. Memory is touched only where there are counts.
  explicit SumCounts(const Layout& layout);
  SumCounts(const SumCounts& other);
  SumCounts(SumCounts&&) = default;
  SumCounts& operator=(SumCounts&&) = default;

  // Outside these, every count is zero.
  int64_t low() const { return low_; }
  int64_t high() const { return high_; }

  void SetOne(int64_t total);
  void Get(int64_t total, BigInt& count) const;

  // this += x^shift from, for the totals within [low, high]. `from` may be this, unless the shift
  // is 0. Returns false if a count has grown into its top bit, after which it could overflow
  // unnoticed.
  bool AddShifted(const SumCounts& from, int64_t shift, int64_t low, int64_t high);

  // Drops the counts outside [low, high].
  void Keep(int64_t low, int64_t high);

 private:
  struct Free {
    void operator()(uint8_t* bytes) const { std::free(bytes); }
  };

  uint8_t* At(int64_t total) const {
    return bytes_.get() + (total - layout_.lowest) * layout_.count_bytes;
  }

  Layout layout_;
  std::unique_ptr<uint8_t, Free> bytes_;
  int64_t low_ = INT64_MAX / 2;
  int64_t high_ = INT64_MIN / 2;
};

}  // namespace crossjoin
