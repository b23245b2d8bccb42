// A run of consecutive ranks: the shard of a stream.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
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

  // As many such parts as have `least` ranks each, but at most `most`; or the whole, if that is
  // shorter. Every reduction over rows is cut up this way, whatever runs it.
  std::vector<RankRange> Split(uint64_t least, uint64_t most) const;

  // One step of a long reduction. It visits the range if that has under twice the `affordable`
  // ranks, and else splits it into a few parts, which later steps split again. `visit` returns how
  // many ranks it passed. Returns the ranges that remain.
  std::vector<RankRange> Advance(uint64_t affordable,
                                 absl::FunctionRef<BigInt(const RankRange&)> visit) const;

  // As "BEGIN END". Parse gives only a range that is not empty, and ends by `count`.
  std::string ToString() const;
  static std::optional<RankRange> Parse(absl::string_view text, const BigInt& count);
};

}  // namespace crossjoin
