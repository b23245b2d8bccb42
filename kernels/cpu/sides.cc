#include "kernels/cpu/sides.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/sides.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

void SureSidesOnTarget(const double* coordinates, size_t stride, size_t count,
                       absl::Span<const double> normal, double margin, uint64_t* below,
                       uint64_t* above) {
  using Doubles = hn::CappedTag<double, 8>;
  constexpr size_t kLanes = hn::MaxLanes(Doubles());
  const Doubles d;
  const auto bits_of = [&](auto mask) HWY_ATTR {
    uint8_t bits[8];
    hn::StoreMaskBits(d, mask, bits);
    return uint64_t{bits[0]};
  };
  for (size_t first = 0; first < count; first += kVectorPadding) {
    hn::Vec<Doubles> sums[kVectorPadding / kLanes];
    for (auto& sum : sums) sum = hn::Zero(d);
    for (size_t c = 0; c < normal.size(); ++c) {
      const auto factor = hn::Set(d, normal[c]);
      const double* const column = coordinates + c * stride + first;
      for (size_t v = 0; v < std::size(sums); ++v) {
        sums[v] = hn::MulAdd(factor, hn::Load(d, column + v * kLanes), sums[v]);
      }
    }
    uint64_t negative = 0;
    uint64_t positive = 0;
    for (size_t v = 0; v < std::size(sums); ++v) {
      negative |= bits_of(hn::Lt(sums[v], hn::Set(d, -margin))) << v * kLanes;
      positive |= bits_of(hn::Gt(sums[v], hn::Set(d, margin))) << v * kLanes;
    }
    if (first % 64 == 0) below[first / 64] = above[first / 64] = 0;
    below[first / 64] |= negative << first % 64;
    above[first / 64] |= positive << first % 64;
  }
}

size_t FilterPlanesOnTarget(const Rays& rays, size_t pivot, size_t count, float limit,
                            uint32_t* survivors) {
  // Moving three unit vectors by 2^-22 in each coordinate moves their determinant by at most
  // 3 sqrt(3) 2^-22, and its rounding adds less than 2^-21.
  constexpr float kSure = 0x1p-19F;
  constexpr size_t kRaysPerCheck = 8;
  const hn::CappedTag<float, kRayPadding> d;
  const auto px = hn::Set(d, rays.x[pivot]);
  const auto py = hn::Set(d, rays.y[pivot]);
  const auto pz = hn::Set(d, rays.z[pivot]);
  size_t found = 0;
  for (size_t k = 0; k < count; k += hn::Lanes(d)) {
    const auto x = hn::LoadU(d, rays.x + k);
    const auto y = hn::LoadU(d, rays.y + k);
    const auto z = hn::LoadU(d, rays.z + k);
    const auto nx = hn::NegMulAdd(pz, y, hn::Mul(py, z));
    const auto ny = hn::NegMulAdd(px, z, hn::Mul(pz, x));
    const auto nz = hn::NegMulAdd(py, x, hn::Mul(px, y));
    auto above = hn::Zero(d);
    auto below = hn::Zero(d);
    auto alive = hn::FirstN(d, count - k);
    for (size_t first = 0; first < rays.size && !hn::AllFalse(d, alive); first += kRaysPerCheck) {
      for (size_t i = first; i < first + kRaysPerCheck; ++i) {
        const auto side =
            hn::MulAdd(nx, hn::Set(d, rays.x[i]),
                       hn::MulAdd(ny, hn::Set(d, rays.y[i]), hn::Mul(nz, hn::Set(d, rays.z[i]))));
        const auto weight = hn::Set(d, rays.weights[i]);
        above = hn::Add(above, hn::IfThenElseZero(hn::Gt(side, hn::Set(d, kSure)), weight));
        below = hn::Add(below, hn::IfThenElseZero(hn::Lt(side, hn::Set(d, -kSure)), weight));
      }
      alive = hn::And(alive, hn::Lt(hn::Min(above, below), hn::Set(d, limit)));
    }
    if (hn::AllFalse(d, alive)) continue;
    uint8_t bits[8];
    hn::StoreMaskBits(d, alive, bits);
    for (size_t lane = 0; lane < hn::Lanes(d); ++lane) {
      if ((bits[lane / 8] >> lane % 8 & 1) != 0) survivors[found++] = k + lane;
    }
  }
  return found;
}

void CountPairedBitsOnTarget(const uint64_t* left, size_t words, const uint64_t* right,
                             size_t stride, size_t sets, bool unite, uint64_t* counts) {
  const hn::CappedTag<uint64_t, kBitSetPadding> d;
  for (size_t j = 0; j < sets; j += hn::Lanes(d)) {
    auto count = hn::Zero(d);
    for (size_t w = 0; w < words; ++w) {
      const auto ours = hn::Set(d, left[w]);
      const auto theirs = hn::LoadU(d, right + w * stride + j);
      count =
          hn::Add(count, hn::PopulationCount(unite ? hn::Or(ours, theirs) : hn::And(ours, theirs)));
    }
    hn::StoreU(count, d, counts + j);
  }
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(SureSidesOnTarget);
HWY_EXPORT(FilterPlanesOnTarget);
HWY_EXPORT(CountPairedBitsOnTarget);

void SureSides(const double* coordinates, size_t stride, size_t count,
               absl::Span<const double> normal, double margin, uint64_t* below, uint64_t* above) {
  HWY_DYNAMIC_DISPATCH(SureSidesOnTarget)(coordinates, stride, count, normal, margin, below, above);
}

size_t FilterPlanes(const Rays& rays, size_t pivot, size_t count, float limit,
                    uint32_t* survivors) {
  return HWY_DYNAMIC_DISPATCH(FilterPlanesOnTarget)(rays, pivot, count, limit, survivors);
}

void CountPairedBits(const uint64_t* left, size_t words, const uint64_t* right, size_t stride,
                     size_t sets, bool unite, uint64_t* counts) {
  HWY_DYNAMIC_DISPATCH(CountPairedBitsOnTarget)(left, words, right, stride, sets, unite, counts);
}

}  // namespace crossjoin
#endif
