#include "kernels/cpu/sides.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <utility>
#include <vector>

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

size_t FilterPlanesOnTarget(const Rays& rays, size_t pivot, float limit,
                            absl::Span<uint32_t> planes) {
  // Moving three unit vectors by 2^-22 in each coordinate moves their determinant by at most
  // 3 sqrt(3) 2^-22, and its rounding adds less than 2^-21.
  constexpr float kSure = 0x1p-19F;
  constexpr size_t kRaysPerCheck = 8;
  const hn::CappedTag<float, kRayPadding> d;
  const auto px = hn::Set(d, rays.x[pivot]);
  const auto py = hn::Set(d, rays.y[pivot]);
  const auto pz = hn::Set(d, rays.z[pivot]);
  size_t found = 0;
  const size_t count = planes.size();
  const bool is_prefix = count > 0 && planes.back() + 1 == count;
  for (size_t k = 0; k < count; k += hn::Lanes(d)) {
    const auto load = [&](const float* coordinates) HWY_ATTR {
      if (is_prefix) return hn::LoadU(d, coordinates + k);
      HWY_ALIGN float chosen[kRayPadding] = {};
      for (size_t lane = 0; lane < std::min(hn::Lanes(d), count - k); ++lane) {
        chosen[lane] = coordinates[planes[k + lane]];
      }
      return hn::Load(d, chosen);
    };
    const auto x = load(rays.x);
    const auto y = load(rays.y);
    const auto z = load(rays.z);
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
      if ((bits[lane / 8] >> lane % 8 & 1) != 0) planes[found++] = planes[k + lane];
    }
  }
  return found;
}

// Two unit vectors at right angles to a unit vector and to each other, as Duff and others give
// them.
std::array<std::array<float, 3>, 2> AxesAround(double x, double y, double z) {
  const double sign = std::copysign(1.0, z);
  const double a = -1 / (sign + z);
  const auto narrow = [](double u, double v, double w) {
    return std::array{static_cast<float>(u), static_cast<float>(v), static_cast<float>(w)};
  };
  return {narrow(1 + sign * x * x * a, sign * x * y * a, -sign * x),
          narrow(x * y * a, sign + y * y * a, -y)};
}

size_t SweepPlanesOnTarget(const Rays& rays, size_t pivot, float limit,
                           absl::Span<uint32_t> planes) {
  if (rays.x[pivot] == 0 && rays.y[pivot] == 0 && rays.z[pivot] == 0) return planes.size();
  constexpr size_t kMostBuckets = 2048;
  const auto buckets =
      static_cast<uint32_t>(std::clamp<size_t>(std::bit_floor(rays.size / 2), 64, kMostBuckets));
  const uint32_t half = buckets / 2;
  const auto [u, v] = AxesAround(rays.x[pivot], rays.y[pivot], rays.z[pivot]);

  // A ray is seen at (a, b), each within 2^-19, and a / (|a| + |b|) serves as its angle. That is
  // within a quarter of a bucket, unless the ray is near the pivot; then it goes into a bucket
  // apart.
  const hn::CappedTag<float, kRayPadding> d;
  const hn::RebindToSigned<decltype(d)> whole;
  const auto quarter = hn::Set(d, static_cast<float>(buckets) / 4);
  const auto near = hn::Set(d, static_cast<float>(buckets) * 0x1p-18F);
  thread_local std::vector<int32_t> scratch;
  scratch.resize(rays.size + kRayPadding);
  int32_t* const places = scratch.data();
  for (size_t i = 0; i < rays.size; i += hn::Lanes(d)) {
    const auto along = [&](const std::array<float, 3>& axis) HWY_ATTR {
      return hn::MulAdd(hn::LoadU(d, rays.x + i), hn::Set(d, axis[0]),
                        hn::MulAdd(hn::LoadU(d, rays.y + i), hn::Set(d, axis[1]),
                                   hn::Mul(hn::LoadU(d, rays.z + i), hn::Set(d, axis[2]))));
    };
    const auto a = along(u);
    const auto b = along(v);
    const auto size = hn::Add(hn::Abs(a), hn::Abs(b));
    const auto upper = hn::NegMulAdd(hn::Div(a, hn::Max(size, near)), quarter, quarter);
    const auto angle = hn::IfThenElse(
        hn::Lt(b, hn::Zero(d)), hn::Sub(hn::Set(d, static_cast<float>(buckets)), upper), upper);
    const auto place =
        hn::And(hn::ConvertTo(whole, angle), hn::Set(whole, static_cast<int32_t>(buckets - 1)));
    hn::StoreU(hn::IfThenElse(hn::RebindMask(whole, hn::Lt(size, near)),
                              hn::Set(whole, static_cast<int32_t>(buckets)), place),
               whole, places + i);
  }
  int32_t weights[kMostBuckets + 1];
  std::fill_n(weights, buckets + 1, 0);
  for (size_t i = 0; i < rays.size; ++i) {
    weights[places[i]] += static_cast<int32_t>(rays.weights[i]);
  }

  // Sure to be on one side of a plane are the buckets of a half turn, but for one at each end.
  int32_t before[2 * kMostBuckets + 1];
  before[0] = 0;
  for (uint32_t at = 0; at < buckets; ++at) before[at + 1] = before[at] + weights[at];
  for (uint32_t at = 1; at <= half; ++at) before[buckets + at] = before[buckets] + before[at];
  size_t found = 0;
  for (const uint32_t plane : planes) {
    const uint32_t at = places[plane] & (half - 1);
    const int32_t least = std::min(before[at + half - 1] - before[at + 2],
                                   before[at + buckets - 1] - before[at + half + 2]);
    planes[found] = plane;
    found += static_cast<float>(least) < limit || std::cmp_equal(places[plane], buckets) ? 1 : 0;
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
HWY_EXPORT(SweepPlanesOnTarget);
HWY_EXPORT(CountPairedBitsOnTarget);

void SureSides(const double* coordinates, size_t stride, size_t count,
               absl::Span<const double> normal, double margin, uint64_t* below, uint64_t* above) {
  HWY_DYNAMIC_DISPATCH(SureSidesOnTarget)(coordinates, stride, count, normal, margin, below, above);
}

size_t FilterPlanes(const Rays& rays, size_t pivot, float limit, absl::Span<uint32_t> planes) {
  return HWY_DYNAMIC_DISPATCH(FilterPlanesOnTarget)(rays, pivot, limit, planes);
}

size_t SweepPlanes(const Rays& rays, size_t pivot, float limit, absl::Span<uint32_t> planes) {
  return HWY_DYNAMIC_DISPATCH(SweepPlanesOnTarget)(rays, pivot, limit, planes);
}

void CountPairedBits(const uint64_t* left, size_t words, const uint64_t* right, size_t stride,
                     size_t sets, bool unite, uint64_t* counts) {
  HWY_DYNAMIC_DISPATCH(CountPairedBitsOnTarget)(left, words, right, stride, sets, unite, counts);
}

}  // namespace crossjoin
#endif
