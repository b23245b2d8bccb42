#include "kernels/cpu/moment_savings.h"

#include <iterator>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/moment_savings.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
using Vector = hn::Vec<Doubles>;
constexpr size_t kLanes = hn::MaxLanes(Doubles());

// Turns c - m into -g, and returns the distance from c to m.
HWY_INLINE Vector Tangent(Norm norm, size_t dimensions, Vector* slope) {
  const Doubles d;
  Vector distance = hn::Zero(d);
  if (norm == Norm::kAbsolutes) {
    for (size_t a = 0; a < dimensions; ++a) {
      distance = hn::Add(distance, hn::Abs(slope[a]));
      slope[a] = hn::CopySign(hn::Set(d, 1.0), slope[a]);
    }
    return distance;
  }
  if (norm == Norm::kLargest) {
    for (size_t a = 0; a < dimensions; ++a) distance = hn::Max(distance, hn::Abs(slope[a]));
    Vector unspent = hn::Set(d, 1.0);  // only the first of the largest has a slope
    for (size_t a = 0; a < dimensions; ++a) {
      const Vector size = hn::IfThenElseZero(hn::Eq(hn::Abs(slope[a]), distance), unspent);
      unspent = hn::Sub(unspent, size);
      slope[a] = hn::CopySign(size, slope[a]);
    }
    return distance;
  }
  for (size_t a = 0; a < dimensions; ++a) distance = hn::Add(distance, hn::Mul(slope[a], slope[a]));
  Vector scale = hn::Set(d, 2.0);
  if (norm != Norm::kSquares) {
    distance = hn::Sqrt(distance);
    scale = hn::Div(hn::Set(d, 1.0), hn::Max(distance, hn::Set(d, 1e-100)));
  }
  for (size_t a = 0; a < dimensions; ++a) slope[a] = hn::Mul(slope[a], scale);
  return distance;
}

// With kDimensions = 0, for any number.
template <size_t kDimensions>
bool MomentSavingsIn(Norm norm, const BoxMoments& box, size_t any_dimensions, const double* origins,
                     size_t count, double* savings) {
  const Doubles d;
  const size_t dimensions = kDimensions > 0 ? kDimensions : any_dimensions;
  bool changes_sign = false;
  for (size_t j = 0; j < count; j += kLanes) {
    Vector slope[(kDimensions > 0 ? kDimensions : kMostMomentDimensions) + 1];  // of s in z
    for (size_t a = 0; a < dimensions; ++a) {
      slope[a] = hn::Sub(hn::Load(d, origins + a * count + j), hn::Set(d, box.mean[a]));
    }
    const Vector distance = Tangent(norm, dimensions, slope);
    slope[dimensions] = hn::Set(d, 1.0);
    Vector spread = hn::Zero(d);  // the most that s strays from M
    for (size_t a = 0; a <= dimensions; ++a) {
      spread = hn::Add(spread, hn::Mul(hn::Abs(slope[a]), hn::Set(d, box.extent[a])));
    }
    const Vector reach = hn::Set(d, box.reach);
    const Vector size = hn::Add(hn::Add(hn::Abs(reach), distance), spread);
    const Vector mean = hn::Add(hn::Sub(reach, distance), hn::Mul(size, hn::Set(d, box.slack)));
    Vector saving = hn::Max(mean, hn::Zero(d));
    if (const auto mixed = hn::Lt(hn::Abs(mean), spread); !hn::AllFalse(d, mixed)) {
      Vector square = hn::Mul(hn::Mul(spread, spread), hn::Set(d, box.slack));  // then M^2 + V
      square = hn::Add(square, hn::Mul(mean, mean));
      const double* covariance = box.covariance;
      for (size_t a = 0; a <= dimensions; ++a) {
        Vector row = hn::Zero(d);
        for (size_t b = 0; b <= a; ++b) {
          row = hn::Add(row, hn::Mul(hn::Set(d, *covariance++), slope[b]));
        }
        square = hn::Add(square, hn::Mul(row, slope[a]));
      }
      const Vector scarf = hn::Mul(hn::Add(mean, hn::Sqrt(square)), hn::Set(d, 0.5));
      saving = hn::IfThenElse(mixed, scarf, saving);
      changes_sign = true;
    }
    hn::Store(hn::Mul(saving, hn::Set(d, box.weight)), d, savings + j);
  }
  return changes_sign;
}

// Where the slopes fit in registers, the loops over them unroll.
bool MomentSavingsOnTarget(Norm norm, const BoxMoments& box, size_t dimensions,
                           const double* origins, size_t count, double* savings) {
  constexpr decltype(&MomentSavingsIn<0>) kByDimensions[] = {
      MomentSavingsIn<0>, MomentSavingsIn<0>, MomentSavingsIn<2>,
      MomentSavingsIn<3>, MomentSavingsIn<4>, MomentSavingsIn<5>,
      MomentSavingsIn<6>, MomentSavingsIn<7>, MomentSavingsIn<8>};
  const auto savings_in = kByDimensions[dimensions < std::size(kByDimensions) ? dimensions : 0];
  return savings_in(norm, box, dimensions, origins, count, savings);
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(MomentSavingsOnTarget);

bool MomentSavings(Norm norm, const BoxMoments& box, size_t dimensions, const double* origins,
                   size_t count, double* savings) {
  return HWY_DYNAMIC_DISPATCH(MomentSavingsOnTarget)(norm, box, dimensions, origins, count,
                                                     savings);
}

}  // namespace crossjoin
#endif
