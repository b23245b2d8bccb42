#include "kernels/cpu/min_plus.h"

#include <algorithm>
#include <bit>

#include "kernels/cpu/aligned_vector.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/min_plus.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Levels = hn::CappedTag<Level, 64>;
constexpr size_t kLanes = hn::MaxLanes(Levels());

#if HWY_TARGET == HWY_SCALAR

void MinPlusOnTarget(LevelRows left, LevelRows right, size_t length, size_t /*head*/,
                     int64_t threshold, std::vector<Survivor>& survivors) {
  for (uint32_t a = 0; a < left.rebates.size(); ++a) {
    for (uint32_t b = 0; b < right.rebates.size(); ++b) {
      int64_t score = -left.rebates[a] - right.rebates[b];
      for (size_t i = 0; i < length; ++i) {
        score += std::min(left.levels[a * length + i], right.levels[b * length + i]);
      }
      if (score <= threshold) survivors.push_back({score, a, b});
    }
  }
}

#else

using Sums = hn::Repartition<int64_t, Levels>;

// A tile pairs a group of left rows, one to each 64-bit lane, with a few right rows.
constexpr size_t kWord = 8;  // levels
constexpr size_t kGroup = 16;
constexpr size_t kGroupVectors = kGroup * kWord / kLanes;
constexpr size_t kTileRights = kLanes / 16;

// Right rows at a time, so that they stay in the cache while the groups pass.
constexpr size_t kRun = 64;

// The sum of |a - b| over each word. It is one instruction on x86, which Highway 1.0 lacks.
HWY_INLINE hn::Vec<Sums> Differences(hn::Vec<Levels> a, hn::Vec<Levels> b) {
#if HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_AVX3_DL
  return {_mm512_sad_epu8(a.raw, b.raw)};
#elif HWY_TARGET == HWY_AVX2
  return {_mm256_sad_epu8(a.raw, b.raw)};
#else
  return hn::BitCast(Sums(), hn::SumsOf8(hn::Or(hn::SaturatedSub(a, b), hn::SaturatedSub(b, a))));
#endif
}

HWY_INLINE int64_t SumOfMinima(const Level* a, const Level* b, size_t first, size_t end) {
  const Levels d;
  auto sums = hn::Zero(Sums());
  for (size_t i = first; i < end; i += kLanes) {
    sums = hn::Add(sums, Differences(hn::Min(hn::Load(d, a + i), hn::Load(d, b + i)), hn::Zero(d)));
  }
  return hn::GetLane(hn::SumOfLanes(Sums(), sums));
}

// As min(a, b) = (a + b - |a - b|) / 2, twice a pair's score over the head is the two rows' credits
// less their differences.
class Product {
 public:
  Product(LevelRows left, LevelRows right, size_t length, size_t head, int64_t threshold)
      : left_(left), right_(right), length_(length), head_(head), threshold_(threshold) {
    const size_t rows = left.rebates.size();
    woven_.resize(RoundUp(rows, kGroup) * head);
    left_credits_.resize(RoundUp(rows, kGroup));
    for (size_t a = 0; a < left_credits_.size(); ++a) {
      const size_t row = std::min(a, rows - 1);
      left_credits_[a] = Credit(left, row);
      const Level* const from = left.levels + row * length;
      Level* const to = woven_.data() + a / kGroup * kGroup * head + a % kGroup * kWord;
      for (size_t i = 0; i < head; i += kWord) hwy::CopyBytes<kWord>(from + i, to + i * kGroup);
    }
  }

  void Run(std::vector<Survivor>& survivors) const {
    const size_t rights = right_.rebates.size();
    for (size_t run = 0; run < rights; run += kRun) {
      const size_t end = std::min(rights, run + kRun);
      int64_t credits[kRun];
      for (size_t b = run; b < end; ++b) credits[b - run] = Credit(right_, b);
      for (size_t group = 0; group < left_credits_.size(); group += kGroup) {
        for (size_t b = run; b < end; b += kTileRights) {
          alignas(64) int64_t differences[kTileRights][kGroup];
          Tile(group, b, differences);
          for (size_t r = 0; r < std::min(kTileRights, end - b); ++r) {
            Finish(group, b + r, credits[b + r - run], differences[r], survivors);
          }
        }
      }
    }
  }

 private:
  int64_t Credit(LevelRows rows, size_t row) const {
    const Level* const levels = rows.levels + row * length_;
    return SumOfMinima(levels, levels, 0, head_) - 2 * rows.rebates[row];
  }

  HWY_INLINE void Tile(size_t group, size_t first_right,
                       int64_t (&differences)[kTileRights][kGroup]) const {
    const Levels d;
    const Level* rights[kTileRights];
    hn::Vec<Sums> sums[kTileRights][kGroupVectors];
    for (size_t r = 0; r < kTileRights; ++r) {
      rights[r] = right_.levels + std::min(first_right + r, right_.rebates.size() - 1) * length_;
      for (auto& sum : sums[r]) sum = hn::Zero(Sums());
    }
    const Level* lefts = woven_.data() + group * head_;
    for (size_t i = 0; i < head_; i += kWord, lefts += kGroup * kWord) {
      for (size_t r = 0; r < kTileRights; ++r) {
        int64_t word = 0;
        hwy::CopyBytes<kWord>(rights[r] + i, &word);
        const auto repeated = hn::BitCast(d, hn::Set(Sums(), word));
        for (size_t v = 0; v < kGroupVectors; ++v) {
          sums[r][v] = hn::Add(sums[r][v], Differences(repeated, hn::Load(d, lefts + v * kLanes)));
        }
      }
    }
    for (size_t r = 0; r < kTileRights; ++r) {
      for (size_t v = 0; v < kGroupVectors; ++v) {
        hn::Store(sums[r][v], Sums(), differences[r] + v * kLanes / kWord);
      }
    }
  }

  // Completes the pairs of a group and one right row that the head has not ruled out.
  HWY_INLINE void Finish(size_t group, size_t b, int64_t credit, const int64_t* differences,
                         std::vector<Survivor>& survivors) const {
    const Sums d;
    const auto beyond = hn::Set(d, 2 * threshold_ + 1 - credit);
    uint32_t alive = 0;
    for (size_t a = 0; a < kGroup; a += hn::Lanes(d)) {
      const auto own =
          hn::Sub(hn::Load(d, &left_credits_[group + a]), hn::Load(d, differences + a));
      uint8_t bits[8];
      hn::StoreMaskBits(d, hn::Lt(own, beyond), bits);
      alive |= uint32_t{bits[0]} << a;
    }
    for (; alive != 0; alive &= alive - 1) {
      const size_t a = group + std::countr_zero(alive);
      if (a >= left_.rebates.size()) return;
      const int64_t score =
          (left_credits_[a] + credit - differences[a - group]) / 2 +
          SumOfMinima(left_.levels + a * length_, right_.levels + b * length_, head_, length_);
      if (score > threshold_) continue;
      survivors.push_back({score, static_cast<uint32_t>(a), static_cast<uint32_t>(b)});
    }
  }

  const LevelRows left_;
  const LevelRows right_;
  const size_t length_;
  const size_t head_;
  const int64_t threshold_;
  AlignedVector<Level> woven_;  // [groups][head / kWord][kGroup][kWord], padded with the last row
  AlignedVector<int64_t> left_credits_;
};

void MinPlusOnTarget(LevelRows left, LevelRows right, size_t length, size_t head, int64_t threshold,
                     std::vector<Survivor>& survivors) {
  Product(left, right, length, head, threshold).Run(survivors);
}

#endif

void MinimumOnTarget(const Level* a, const Level* b, size_t length, Level* out) {
  const Levels d;
  for (size_t i = 0; i < length; i += kLanes) {
    hn::Store(hn::Min(hn::Load(d, a + i), hn::Load(d, b + i)), d, out + i);
  }
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(MinPlusOnTarget);
HWY_EXPORT(MinimumOnTarget);

void MinPlus(LevelRows left, LevelRows right, size_t length, size_t head, int64_t threshold,
             std::vector<Survivor>& survivors) {
  HWY_DYNAMIC_DISPATCH(MinPlusOnTarget)(left, right, length, head, threshold, survivors);
}

void Minimum(const Level* a, const Level* b, size_t length, Level* out) {
  HWY_DYNAMIC_DISPATCH(MinimumOnTarget)(a, b, length, out);
}

}  // namespace crossjoin
#endif
