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

template <Norm kNorm>
void DistancesBy(const double* HWY_RESTRICT points, size_t blocks, size_t dimensions,
                 const double* origin, const double* weights, double* HWY_RESTRICT out) {
  const Doubles d;
  for (size_t first = 0; first < blocks * kPointBlock; first += kPointBlock) {
    hn::Vec<Doubles> sums[kVectors];
    for (auto& sum : sums) sum = hn::Zero(d);
    for (size_t axis = 0; axis < dimensions; ++axis, points += kPointBlock) {
      const auto from = hn::Set(d, origin[axis]);
      for (size_t v = 0; v < kVectors; ++v) {
        const auto gap = hn::Sub(hn::Load(d, points + v * kLanes), from);
        if constexpr (kNorm == Norm::kLargest) {
          sums[v] = hn::Max(sums[v], hn::Abs(gap));
        } else {
          sums[v] = hn::Add(sums[v], kNorm == Norm::kAbsolutes ? hn::Abs(gap) : hn::Mul(gap, gap));
        }
      }
    }
    for (size_t v = 0; v < kVectors; ++v) {
      auto distance = sums[v];
      if constexpr (kNorm == Norm::kRoot || kNorm == Norm::kRootFloored) {
        distance = hn::Sqrt(distance);
      }
      if constexpr (kNorm == Norm::kRootFloored) distance = hn::Floor(distance);
      if (weights != nullptr) {
        distance = hn::Mul(distance, hn::Load(d, weights + first + v * kLanes));
      }
      hn::Store(distance, d, out + first + v * kLanes);
    }
  }
}

void DistancesOnTarget(Norm norm, const double* points, size_t blocks, size_t dimensions,
                       const double* origin, const double* weights, double* out) {
  constexpr decltype(&DistancesBy<Norm::kSquares>) kByNorm[] = {
      DistancesBy<Norm::kSquares>, DistancesBy<Norm::kRoot>, DistancesBy<Norm::kRootFloored>,
      DistancesBy<Norm::kAbsolutes>, DistancesBy<Norm::kLargest>};
  kByNorm[static_cast<size_t>(norm)](points, blocks, dimensions, origin, weights, out);
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(DistancesOnTarget);

void Distances(Norm norm, const double* points, size_t blocks, size_t dimensions,
               const double* origin, const double* weights, double* out) {
  HWY_DYNAMIC_DISPATCH(DistancesOnTarget)(norm, points, blocks, dimensions, origin, weights, out);
}

}  // namespace crossjoin
#endif
