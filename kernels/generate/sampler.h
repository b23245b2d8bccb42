// Uniform ranks without replacement. A seed gives the same ranks on every platform, and a smaller
// sample is a prefix of a larger one. Not thread-safe.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "kernels/generate/rank_range.h"

namespace crossjoin {

// A Fisher-Yates shuffle that stores only the positions it has disturbed: one for each draw.
class Sampler {
 public:
  static constexpr uint64_t kMaxBytes = uint64_t{1} << 30;

  // What `draws` draws hold in memory.
  static uint64_t MemoryBytes(const RankRange& range, uint64_t draws);

  // Fails if the range has too few rows, or the draws need more than kMaxBytes.
  static absl::Status Check(const RankRange& range, uint64_t draws);

  Sampler(RankRange range, uint64_t seed) : rest_(std::move(range)), random_(seed) {}

  // Requires that a rank is left.
  BigInt Next();
  std::vector<BigInt> Next(uint64_t draws);

  // A uniform number below `bound`, from the same source but apart from the shuffle.
  BigInt Below(const BigInt& bound);

 private:
  struct Hash {
    size_t operator()(const BigInt& value) const { return absl::HashOf(value.get_ui()); }
  };

  RankRange rest_;
  std::mt19937_64 random_;
  absl::flat_hash_map<BigInt, BigInt, Hash> moved_;
};

}  // namespace crossjoin
