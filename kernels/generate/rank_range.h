// A run of consecutive ranks: the shard of a stream.
#pragma once

#include "kernels/algebra/big_int.h"

namespace crossjoin {

struct RankRange {
  BigInt begin;
  BigInt end;  // exclusive

  BigInt size() const { return end - begin; }

  // Part `index` of `parts` near-equal parts, which concatenate to this range.
  RankRange Part(const BigInt& index, const BigInt& parts) const {
    return {begin + size() * index / parts, begin + size() * (index + 1) / parts};
  }
};

}  // namespace crossjoin
