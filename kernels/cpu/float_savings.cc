#include "kernels/cpu/float_savings.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/float_savings.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, 16>;
constexpr size_t kLanes = hn::MaxLanes(Floats());

// The products that stay in registers: points by vectors of candidates.
constexpr size_t kPoints = 4;
constexpr size_t kVectors = kLanes == 16 ? 4 : 2;

template <Curve kCurve>
HWY_INLINE hn::Vec<Floats> Along(hn::Vec<Floats> q, const float (&terms)[2]) {
  const Floats d;
  if constexpr (kCurve == Curve::kSquare) return q;
  if constexpr (kCurve == Curve::kRoot) return hn::Sqrt(q);
  const auto rest = hn::Mul(q, hn::Add(hn::Set(d, terms[0]), hn::Mul(q, hn::Set(d, terms[1]))));
  return hn::Mul(hn::Sqrt(q), hn::Add(hn::Set(d, 1.0F), rest));
}

// `group` and `out` start at the first of kVectors * kLanes candidates.
template <Curve kCurve>
void PriceSlice(const FloatPoints& points, const float* reaches, const PricingTile& tile,
                const float* group, float* out) {
  const Floats d;
  const size_t dimensions = points.dimensions;
  const size_t stride = dimensions + 2;
  hn::Vec<Floats> savings[kVectors];
  for (auto& saving : savings) saving = hn::Zero(d);
  for (size_t first = tile.first_point; first < tile.end_point; first += kPoints) {
    const float* const x = &points.values[first * stride];
    hn::Vec<Floats> q[kPoints][kVectors];
    for (size_t v = 0; v < kVectors; ++v) {
      const auto norms = hn::LoadU(d, group + dimensions * kCandidateGroup + v * kLanes);
      for (size_t i = 0; i < kPoints; ++i) {
        q[i][v] = hn::Add(hn::Set(d, x[i * stride + dimensions]), norms);
      }
    }
    for (size_t axis = 0; axis < dimensions; ++axis) {
      for (size_t v = 0; v < kVectors; ++v) {
        const auto c = hn::LoadU(d, group + axis * kCandidateGroup + v * kLanes);
        for (size_t i = 0; i < kPoints; ++i) {
          q[i][v] = hn::Add(q[i][v], hn::Mul(hn::Set(d, x[i * stride + axis]), c));
        }
      }
    }
    for (size_t i = 0; i < kPoints; ++i) {
      const auto reach = hn::Set(d, reaches[first + i]);
      const auto weight = hn::Set(d, x[i * stride + dimensions + 1]);
      for (size_t v = 0; v < kVectors; ++v) {
        const auto distance = Along<kCurve>(hn::Max(q[i][v], hn::Zero(d)), points.arc_terms);
        const auto saved = hn::Max(hn::Sub(reach, distance), hn::Zero(d));
        savings[v] = hn::Add(savings[v], hn::Mul(weight, saved));
      }
    }
  }
  for (size_t v = 0; v < kVectors; ++v) hn::StoreU(savings[v], d, out + v * kLanes);
}

void FloatSavingsOnTarget(const FloatPoints& points, const FloatPricing& pricing, float* out) {
  constexpr decltype(&PriceSlice<Curve::kSquare>) kByCurve[] = {
      PriceSlice<Curve::kSquare>, PriceSlice<Curve::kRoot>, PriceSlice<Curve::kArc>};
  const auto price_slice = kByCurve[static_cast<size_t>(points.curve)];
  for (const PricingTile& tile : pricing.tiles) {
    const float* group = &pricing.groups[tile.group * (points.dimensions + 1) * kCandidateGroup];
    for (size_t j = 0; j < kCandidateGroup; j += kVectors * kLanes) {
      price_slice(points, pricing.reaches.data(), tile, group + j, out + j);
    }
    out += kCandidateGroup;
  }
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(FloatSavingsOnTarget);

void FloatSavings(const FloatPoints& points, const FloatPricing& pricing, float* out) {
  HWY_DYNAMIC_DISPATCH(FloatSavingsOnTarget)(points, pricing, out);
}

}  // namespace crossjoin
#endif
