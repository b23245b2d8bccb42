#include "kernels/cpu/min_plus.h"

#include <algorithm>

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

// Levels of each row at a time, so that a left tile stays in the first-level cache.
constexpr size_t kChunk = 4096;

#if HWY_TARGET == HWY_SCALAR

void AddTile(const Level* left, const Level* right, size_t length, size_t count, uint32_t* sums,
             size_t sums_stride) {
  for (size_t a = 0; a < kLeftTile; ++a) {
    for (size_t i = 0; i < count; ++i)
      sums[a * sums_stride] += std::min(left[a * length + i], right[i]);
  }
}

#else

using Words = hn::Repartition<uint64_t, Levels>;

// Adds kSteps vectors of each left row's minima within bytes, then widens once.
template <size_t kSteps>
HWY_INLINE void AddSteps(const Level* left, const Level* right, size_t length,
                         hn::Vec<Words> (&totals)[kLeftTile]) {
  const Levels d;
  for (size_t a = 0; a < kLeftTile; ++a, left += length) {
    auto part = hn::Min(hn::Load(d, left), hn::Load(d, right));
    for (size_t at = kLanes; at < kSteps * kLanes; at += kLanes) {
      part = hn::SaturatedAdd(part, hn::Min(hn::Load(d, left + at), hn::Load(d, right + at)));
    }
    totals[a] = hn::Add(totals[a], hn::SumsOf8(part));
  }
}

HWY_INLINE void AddTile(const Level* left, const Level* right, size_t length, size_t count,
                        uint32_t* sums, size_t sums_stride) {
  const Words words;
  hn::Vec<Words> totals[kLeftTile];
  for (auto& total : totals) total = hn::Zero(words);
  size_t i = 0;
  for (; i + 4 * kLanes <= count; i += 4 * kLanes) AddSteps<4>(left + i, right + i, length, totals);
  if (i + 2 * kLanes <= count) {
    AddSteps<2>(left + i, right + i, length, totals);
    i += 2 * kLanes;
  }
  if (i < count) AddSteps<1>(left + i, right + i, length, totals);
  for (size_t a = 0; a < kLeftTile; a += 2) {  // two rows share one reduction
    const uint64_t both =
        hn::GetLane(hn::SumOfLanes(words, hn::Or(totals[a], hn::ShiftLeft<32>(totals[a + 1]))));
    sums[a * sums_stride] += static_cast<uint32_t>(both);
    sums[(a + 1) * sums_stride] += both >> 32;
  }
}

#endif

void MinPlusOnTarget(const Level* left, size_t left_rows, const Level* right, size_t right_rows,
                     size_t length, uint32_t* sums) {
  std::fill_n(sums, left_rows * right_rows, 0);
  for (size_t i = 0; i < length; i += kChunk) {
    for (size_t a = 0; a < left_rows; a += kLeftTile) {
      for (size_t b = 0; b < right_rows; ++b) {
        AddTile(left + a * length + i, right + b * length + i, length, std::min(kChunk, length - i),
                sums + a * right_rows + b, right_rows);
      }
    }
  }
}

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

void MinPlus(const Level* left, size_t left_rows, const Level* right, size_t right_rows,
             size_t length, uint32_t* sums) {
  HWY_DYNAMIC_DISPATCH(MinPlusOnTarget)(left, left_rows, right, right_rows, length, sums);
}

void Minimum(const Level* a, const Level* b, size_t length, Level* out) {
  HWY_DYNAMIC_DISPATCH(MinimumOnTarget)(a, b, length, out);
}

}  // namespace crossjoin
#endif
