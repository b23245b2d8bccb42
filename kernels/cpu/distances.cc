#include "kernels/cpu/distances.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/distances.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
constexpr size_t kLanes = hn::MaxLanes(Doubles());
constexpr size_t kVectors = kPointBlock / kLanes;

// As many origins at once as leave their sums in registers.
constexpr size_t kOriginsAtOnce = kVectors <= 2 ? 4 : kVectors <= 4 ? 2 : 1;

template <Norm kNorm, size_t kOrigins>
HWY_INLINE void BlockDistances(const double* HWY_RESTRICT block, size_t dimensions,
                               const double* origins, const uint32_t* chosen, const double* weights,
                               double* HWY_RESTRICT out) {
  const Doubles d;
  hn::Vec<Doubles> sums[kOrigins * kVectors];
  for (auto& sum : sums) sum = hn::Zero(d);
  for (size_t axis = 0; axis < dimensions; ++axis, block += kPointBlock) {
    for (size_t j = 0; j < kOrigins; ++j) {
      const auto from = hn::Set(d, origins[chosen[j] * dimensions + axis]);
      for (size_t v = 0; v < kVectors; ++v) {
        const auto gap = hn::Sub(hn::Load(d, block + v * kLanes), from);
        auto& sum = sums[j * kVectors + v];
        if constexpr (kNorm == Norm::kLargest) {
          sum = hn::Max(sum, hn::Abs(gap));
        } else {
          sum = hn::Add(sum, kNorm == Norm::kAbsolutes ? hn::Abs(gap) : hn::Mul(gap, gap));
        }
      }
    }
  }
  for (size_t v = 0; v < kOrigins * kVectors; ++v) {
    auto distance = sums[v];
    if constexpr (IsRoot(kNorm)) distance = hn::Sqrt(distance);
    if constexpr (kNorm == Norm::kRootCeiling) distance = hn::Ceil(distance);
    if constexpr (kNorm == Norm::kRootRounded) {
      distance = hn::Floor(hn::Add(distance, hn::Set(d, 0.5)));
    }
    if constexpr (kNorm == Norm::kRootFloored) distance = hn::Floor(distance);
    if (weights != nullptr) {
      distance = hn::Mul(distance, hn::Load(d, weights + v % kVectors * kLanes));
    }
    hn::Store(distance, d, out + v * kLanes);
  }
}

template <Norm kNorm>
void TileBy(const double* block, size_t dimensions, const double* origins, const uint32_t* chosen,
            size_t count, const double* weights, double* out) {
  size_t j = 0;
  for (; j + kOriginsAtOnce <= count; j += kOriginsAtOnce) {
    BlockDistances<kNorm, kOriginsAtOnce>(block, dimensions, origins, chosen + j, weights,
                                          out + j * kPointBlock);
  }
  for (; j < count; ++j) {
    BlockDistances<kNorm, 1>(block, dimensions, origins, chosen + j, weights,
                             out + j * kPointBlock);
  }
}

void DistanceTileOnTarget(Norm norm, const double* block, size_t dimensions, const double* origins,
                          const uint32_t* chosen, size_t count, const double* weights,
                          double* out) {
  constexpr decltype(&TileBy<Norm::kSquares>) kByNorm[] = {
      TileBy<Norm::kSquares>,    TileBy<Norm::kRoot>,    TileBy<Norm::kRootFloored>,
      TileBy<Norm::kAbsolutes>,  TileBy<Norm::kLargest>, TileBy<Norm::kRootRounded>,
      TileBy<Norm::kRootCeiling>};
  kByNorm[static_cast<size_t>(norm)](block, dimensions, origins, chosen, count, weights, out);
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(DistanceTileOnTarget);

void DistanceTile(Norm norm, const double* block, size_t dimensions, const double* origins,
                  const uint32_t* chosen, size_t count, const double* weights, double* out) {
  HWY_DYNAMIC_DISPATCH(DistanceTileOnTarget)(norm, block, dimensions, origins, chosen, count,
                                             weights, out);
}

void Distances(Norm norm, const double* points, size_t blocks, size_t dimensions,
               const double* origin, const double* weights, double* out) {
  const uint32_t only = 0;
  for (size_t at = 0; at < blocks * kPointBlock; at += kPointBlock) {
    DistanceTile(norm, points + at * dimensions, dimensions, origin, &only, 1,
                 weights == nullptr ? nullptr : weights + at, out + at);
  }
}

}  // namespace crossjoin
#endif
