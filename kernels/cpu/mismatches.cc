#include "kernels/cpu/mismatches.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/mismatches.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
constexpr size_t kLanes = hn::MaxLanes(Doubles());
constexpr size_t kVectors = kPointBlock / kLanes;

template <bool kGaps>
HWY_INLINE void GowerFrom(const MixedColumns& columns, const double* HWY_RESTRICT block,
                          const double* origin, const double* weights, double* HWY_RESTRICT out) {
  const Doubles d;
  const auto zero = hn::Zero(d);
  const auto one = hn::Set(d, 1);
  hn::Vec<Doubles> sums[kVectors];
  hn::Vec<Doubles> shared[kVectors];
  for (size_t v = 0; v < kVectors; ++v) sums[v] = shared[v] = zero;
  const auto add = [&](size_t axis, bool numeric) HWY_ATTR {
    const auto from = hn::Set(d, origin[axis]);
    for (size_t v = 0; v < kVectors; ++v) {
      // A comparison with NaN is false.
      const auto gap = hn::Abs(hn::Sub(hn::Load(d, block + axis * kPointBlock + v * kLanes), from));
      sums[v] = hn::Add(sums[v], numeric && !kGaps
                                     ? gap
                                     : hn::IfThenElseZero(hn::Gt(gap, zero), numeric ? gap : one));
      if (kGaps) shared[v] = hn::Add(shared[v], hn::IfThenElseZero(hn::Eq(gap, gap), one));
    }
  };
  for (size_t axis = 0; axis < columns.numeric; ++axis) add(axis, true);
  for (size_t axis = columns.numeric; axis < columns.all; ++axis) add(axis, false);
  const auto share = hn::Set(d, 1 / static_cast<double>(columns.all));
  for (size_t v = 0; v < kVectors; ++v) {
    const auto mean =
        kGaps ? hn::IfThenElse(hn::Eq(shared[v], zero), one, hn::Div(sums[v], shared[v]))
              : hn::Mul(sums[v], share);
    hn::Store(hn::Mul(mean, hn::Load(d, weights + v * kLanes)), d, out + v * kLanes);
  }
}

void GowerTileOnTarget(const MixedColumns& columns, const double* block, const double* origins,
                       const uint32_t* chosen, size_t count, const double* weights, double* out) {
  for (size_t j = 0; j < count; ++j, out += kPointBlock) {
    if (columns.gaps) {
      GowerFrom<true>(columns, block, origins + chosen[j] * columns.all, weights, out);
    } else {
      GowerFrom<false>(columns, block, origins + chosen[j] * columns.all, weights, out);
    }
  }
}

void JaccardTileOnTarget(size_t words, const uint64_t* block, const uint64_t* origins,
                         const uint32_t* chosen, size_t count, const double* weights, double* out) {
  for (size_t j = 0; j < count; ++j, out += kPointBlock) {
    const uint64_t* const origin = origins + chosen[j] * words;
    int differing[kPointBlock] = {};
    int either[kPointBlock] = {};
    for (size_t i = 0; i < kPointBlock; ++i) {
      for (size_t word = 0; word < words; ++word) {
        differing[i] += __builtin_popcountll(block[i * words + word] ^ origin[word]);
        either[i] += __builtin_popcountll(block[i * words + word] | origin[word]);
      }
    }
    for (size_t i = 0; i < kPointBlock; ++i) {
      out[i] = static_cast<double>(differing[i]) / HWY_MAX(either[i], 1) * weights[i];
    }
  }
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(GowerTileOnTarget);
HWY_EXPORT(JaccardTileOnTarget);

void GowerTile(const MixedColumns& columns, const double* block, const double* origins,
               const uint32_t* chosen, size_t count, const double* weights, double* out) {
  HWY_DYNAMIC_DISPATCH(GowerTileOnTarget)(columns, block, origins, chosen, count, weights, out);
}

void JaccardTile(size_t words, const uint64_t* block, const uint64_t* origins,
                 const uint32_t* chosen, size_t count, const double* weights, double* out) {
  HWY_DYNAMIC_DISPATCH(JaccardTileOnTarget)(words, block, origins, chosen, count, weights, out);
}

}  // namespace crossjoin
#endif
