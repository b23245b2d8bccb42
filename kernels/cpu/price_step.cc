#include "kernels/cpu/price_step.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/price_step.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Doubles>;
constexpr size_t kLanes = hn::MaxLanes(Doubles());
constexpr size_t kVectors = kPointBlock / kLanes;

// A point this near to being served once is left alone.
constexpr double kServedOnce = 1e-13;

// Shares a little outside 0..1 are about to move, and count as yielding.
constexpr double kLowestYielding = -0.02;
constexpr double kHighestYielding = 1.5;

// Not all of a crowd push the same way.
constexpr double kCrowding = 0.7;

constexpr int kMostPauses = 6;

// Sums in halves, whatever the width of a vector.
template <typename Tag>
HWY_INLINE double FoldLanes(Tag /*d*/, hn::Vec<Tag> values) {
  if constexpr (hn::MaxLanes(Tag()) == 1) {
    return hn::GetLane(values);
  } else {
#if HWY_TARGET != HWY_SCALAR
    const hn::Half<Tag> half;
    return FoldLanes(half, hn::Add(hn::LowerHalf(half, values), hn::UpperHalf(half, values)));
#endif
  }
}

HWY_INLINE double Fold(Vector (&values)[kVectors]) {
  for (size_t half = kVectors / 2; half > 0; half /= 2) {
    for (size_t v = 0; v < half; ++v) values[v] = hn::Add(values[v], values[v + half]);
  }
  return FoldLanes(Doubles(), values[0]);
}

// How some points are served, and where that next changes.
struct Service {
  Vector below;    // by the candidates that cost less than the price
  Vector tied;     // by those that cost exactly that
  Vector slope;    // the sum of their crowds, and the damping
  Vector floor;    // the greatest cost below the price, of a candidate with a share
  Vector ceiling;  // the least above it
};

HWY_INLINE void Survey(const PriceBlock& block, absl::Span<const uint32_t> live,
                       const double* levels, const Vector (&prices)[kVectors],
                       Service (&services)[kVectors]) {
  const Doubles d;
  for (size_t v = 0; v < kVectors; ++v) {
    services[v] = {hn::Zero(d), hn::Zero(d), hn::Load(d, block.dampings + v * kLanes), hn::Zero(d),
                   hn::Load(d, block.caps + v * kLanes)};
  }
  for (const uint32_t j : live) {
    const double level = levels[block.candidates[j]];
    const double* const costs = block.costs + j * kPointBlock;
    size_t crowd = 0;
    for (size_t v = 0; v < kVectors; ++v) {
      crowd += hn::CountTrue(d, hn::Le(hn::Load(d, costs + v * kLanes), prices[v]));
    }
    const Vector push =
        hn::IfThenElseZero(hn::Lt(hn::Set(d, level), hn::Set(d, kHighestYielding)),
                           hn::Set(d, 1 - kCrowding + kCrowding * static_cast<int>(crowd)));
    const Vector share = hn::Min(hn::Max(hn::Set(d, level), hn::Zero(d)), hn::Set(d, 1.0));
    const auto has_share = hn::Gt(share, hn::Zero(d));
    for (size_t v = 0; v < kVectors; ++v) {
      Service& service = services[v];
      const Vector cost = hn::Load(d, costs + v * kLanes);
      const auto below = hn::And(hn::Lt(cost, prices[v]), has_share);
      const auto above = hn::Gt(cost, prices[v]);
      service.below = hn::Add(service.below, hn::IfThenElseZero(below, share));
      service.tied = hn::Add(service.tied, hn::IfThenElseZero(hn::Eq(cost, prices[v]), share));
      service.slope = hn::Add(service.slope, hn::IfThenZeroElse(above, push));
      service.floor = hn::Max(service.floor, hn::IfThenElseZero(below, cost));
      service.ceiling = hn::IfThenElse(hn::And(above, has_share), hn::Min(service.ceiling, cost),
                                       service.ceiling);
    }
  }
}

void StepPricesOnTarget(const PriceBlock& block, double sigma, double* levels, uint32_t* scratch) {
  const Doubles d;
  size_t live = 0;
  for (uint32_t j = 0; j < block.candidates.size(); ++j) {
    scratch[live] = j;
    live += levels[block.candidates[j]] > kLowestYielding ? 1 : 0;
  }
  Vector old[kVectors];
  Vector prices[kVectors];
  Vector wanted[kVectors];  // 1, less what the steps so far have added to the shares
  for (size_t v = 0; v < kVectors; ++v) {
    old[v] = prices[v] = hn::Load(d, block.prices + v * kLanes);
    wanted[v] = hn::Set(d, 1.0);
  }
  const Vector rate = hn::Set(d, 1 / sigma);
  for (int pauses = 0; pauses < kMostPauses; ++pauses) {
    Service services[kVectors];
    Survey(block, {scratch, live}, levels, prices, services);
    bool paused = false;
    bool moved = false;
    for (size_t v = 0; v < kVectors; ++v) {
      const Service& service = services[v];
      const Vector short_of = hn::Sub(wanted[v], service.below);
      const Vector lack = hn::Add(hn::Min(short_of, hn::Zero(d)),
                                  hn::Max(hn::Sub(short_of, service.tied), hn::Zero(d)));
      const auto moving = hn::Gt(hn::Abs(lack), hn::Set(d, kServedOnce));
      const Vector crowd = hn::Load(d, block.crowds + v * kLanes);
      const Vector slope = hn::Mul(
          hn::Add(hn::Mul(crowd, hn::Min(hn::Abs(lack), hn::Set(d, 1.0))), service.slope), rate);
      const Vector aim = hn::Add(prices[v], hn::IfThenElseZero(moving, hn::Div(lack, slope)));
      const Vector price = hn::Min(hn::Max(aim, service.floor), service.ceiling);
      const auto changed = hn::Ne(price, prices[v]);
      moved = moved || !hn::AllFalse(d, changed);
      paused = paused || !hn::AllFalse(d, hn::And(changed, hn::Ne(price, aim)));
      wanted[v] = hn::Sub(wanted[v], hn::Mul(hn::Sub(price, prices[v]), slope));
      prices[v] = price;
    }
    if (!moved && pauses == 0) return;
    if (!paused) break;
  }
  const double* costs = block.costs;
  for (const uint32_t candidate : block.candidates) {
    Vector changes[kVectors];
    for (size_t v = 0; v < kVectors; ++v, costs += kLanes) {
      const Vector cost = hn::Load(d, costs);
      changes[v] = hn::Sub(hn::Max(prices[v], cost), hn::Max(old[v], cost));
    }
    levels[candidate] += Fold(changes) * hn::GetLane(rate);
  }
  for (size_t v = 0; v < kVectors; ++v) hn::Store(prices[v], d, block.prices + v * kLanes);
}

void AddBlockSavingsOnTarget(const PriceBlock& block, double* savings) {
  const Doubles d;
  const double* costs = block.costs;
  for (const uint32_t candidate : block.candidates) {
    Vector saved[kVectors];
    for (size_t v = 0; v < kVectors; ++v, costs += kLanes) {
      saved[v] =
          hn::Max(hn::Sub(hn::Load(d, block.prices + v * kLanes), hn::Load(d, costs)), hn::Zero(d));
    }
    savings[candidate] += Fold(saved);
  }
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(StepPricesOnTarget);
HWY_EXPORT(AddBlockSavingsOnTarget);

void StepPrices(const PriceBlock& block, double sigma, double* levels, uint32_t* scratch) {
  HWY_DYNAMIC_DISPATCH(StepPricesOnTarget)(block, sigma, levels, scratch);
}

void AddBlockSavings(const PriceBlock& block, double* savings) {
  HWY_DYNAMIC_DISPATCH(AddBlockSavingsOnTarget)(block, savings);
}

}  // namespace crossjoin
#endif
