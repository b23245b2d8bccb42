#include "kernels/cpu/savings.h"

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/savings.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace crossjoin::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Doubles = hn::CappedTag<double, 8>;
constexpr size_t kLanes = hn::MaxLanes(Doubles());
constexpr size_t kVectors = kPointBlock / kLanes;

void NoteExtremes(double* values, size_t blocks, bool maxima) {
  const Doubles d;
  double* const extremes = values + blocks * kPointBlock;
  for (size_t block = 0; block < blocks; ++block, values += kPointBlock) {
    auto extreme = hn::Load(d, values);
    for (size_t v = 1; v < kVectors; ++v) {
      const auto next = hn::Load(d, values + v * kLanes);
      extreme = maxima ? hn::Max(extreme, next) : hn::Min(extreme, next);
    }
    extremes[block] = hn::GetLane(maxima ? hn::MaxOfLanes(d, extreme) : hn::MinOfLanes(d, extreme));
  }
  std::fill(extremes + blocks, extremes + RoundUp(blocks, 8), 0.0);
}

// Bit b is set if some cost in block `first + b` may be below its price.
HWY_INLINE uint64_t LiveBlocks(const Blocked& costs, const Blocked& prices, size_t first) {
  const Doubles d;
  const double* floors = costs.extremes() + first;
  const double* ceilings = prices.extremes() + first;
  const size_t blocks = std::min<size_t>(64, costs.blocks() - first);
  uint64_t live = 0;
  for (size_t b = 0; b < blocks; b += kLanes) {
    uint8_t bits[8];
    hn::StoreMaskBits(d, hn::Lt(hn::Load(d, floors + b), hn::Load(d, ceilings + b)), bits);
    live |= uint64_t{bits[0]} << b;
  }
  return live;
}

HWY_INLINE void AddBlock(const double* costs, const double* prices,
                         hn::Vec<Doubles> (&sums)[kVectors]) {
  const Doubles d;
  for (size_t v = 0; v < kVectors; ++v) {
    const auto saved = hn::Sub(hn::Load(d, prices + v * kLanes), hn::Load(d, costs + v * kLanes));
    sums[v] = hn::Add(sums[v], hn::Max(saved, hn::Zero(d)));
  }
}

double SavingOnTarget(const Blocked& costs, const Blocked& prices) {
  const Doubles d;
  hn::Vec<Doubles> sums[kVectors];
  for (auto& sum : sums) sum = hn::Zero(d);
  for (size_t first = 0; first < costs.blocks(); first += 64) {
    for (uint64_t live = LiveBlocks(costs, prices, first); live != 0; live &= live - 1) {
      const size_t at = (first + std::countr_zero(live)) * kPointBlock;
      AddBlock(costs.data() + at, prices.data() + at, sums);
    }
  }
  alignas(64) double partial_sums[kPointBlock];
  for (size_t v = 0; v < kVectors; ++v) hn::Store(sums[v], d, partial_sums + v * kLanes);
  return FoldSavings(partial_sums);
}

void AddSavingsOnTarget(const double* costs, const double* prices, size_t blocks,
                        double* partial_sums) {
  const Doubles d;
  hn::Vec<Doubles> sums[kVectors];
  for (size_t v = 0; v < kVectors; ++v) sums[v] = hn::Load(d, partial_sums + v * kLanes);
  for (size_t at = 0; at < blocks * kPointBlock; at += kPointBlock) {
    AddBlock(costs + at, prices + at, sums);
  }
  for (size_t v = 0; v < kVectors; ++v) hn::Store(sums[v], d, partial_sums + v * kLanes);
}

void AddTileSavingsOnTarget(const double* tile, const double* prices,
                            absl::Span<const uint32_t> places, double* partial_sums) {
  for (const uint32_t place : places) {
    AddSavingsOnTarget(tile, prices, 1, partial_sums + place * kPointBlock);
    tile += kPointBlock;
  }
}

void MarkBelowOnTarget(const double* tile, const double* limits, absl::Span<uint16_t> masks) {
  const Doubles d;
  for (uint16_t& mask : masks) {
    uint32_t below = 0;
    for (size_t at = 0; at < kPointBlock; at += kLanes) {
      uint8_t bits[8];
      hn::StoreMaskBits(d, hn::Lt(hn::Load(d, tile + at), hn::Load(d, limits + at)), bits);
      below |= uint32_t{bits[0]} << at;
    }
    mask = below;
    tile += kPointBlock;
  }
}

void AddNearest(TwoNearest& nearest, const double* tile, absl::Span<const uint32_t> owners) {
  const Doubles d;
  for (size_t at = 0; at < kPointBlock; at += kLanes) {
    auto first = hn::Load(d, nearest.first + at);
    auto second = hn::Load(d, nearest.second + at);
    auto owner = hn::Load(d, nearest.owner + at);
    for (size_t j = 0; j < owners.size(); ++j) {
      const auto cost = hn::Load(d, tile + j * kPointBlock + at);
      owner =
          hn::IfThenElse(hn::Lt(cost, first), hn::Set(d, static_cast<double>(owners[j])), owner);
      second = hn::Min(second, hn::Max(first, cost));
      first = hn::Min(first, cost);
    }
    hn::Store(first, d, nearest.first + at);
    hn::Store(second, d, nearest.second + at);
    hn::Store(owner, d, nearest.owner + at);
  }
}

double SumOfMinimaOnTarget(absl::Span<const double* const> columns, size_t blocks) {
  const Doubles d;
  auto sum = hn::Zero(d);
  for (size_t at = 0; at < blocks * kPointBlock; at += kPointBlock) {
    hn::Vec<Doubles> least[kVectors];
    for (size_t v = 0; v < kVectors; ++v) least[v] = hn::Load(d, columns[0] + at + v * kLanes);
    for (const double* column : columns.subspan(1)) {
      for (size_t v = 0; v < kVectors; ++v) {
        least[v] = hn::Min(least[v], hn::Load(d, column + at + v * kLanes));
      }
    }
    for (size_t v = 1; v < kVectors; ++v) least[0] = hn::Add(least[0], least[v]);
    sum = hn::Add(sum, least[0]);
  }
  return hn::GetLane(hn::SumOfLanes(d, sum));
}

}  // namespace
}  // namespace crossjoin::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossjoin {

HWY_EXPORT(NoteExtremes);
HWY_EXPORT(SavingOnTarget);
HWY_EXPORT(AddSavingsOnTarget);
HWY_EXPORT(AddTileSavingsOnTarget);
HWY_EXPORT(MarkBelowOnTarget);
HWY_EXPORT(AddNearest);
HWY_EXPORT(SumOfMinimaOnTarget);

void Blocked::NoteMinima() { HWY_DYNAMIC_DISPATCH(NoteExtremes)(data(), blocks_, false); }
void Blocked::NoteMaxima() { HWY_DYNAMIC_DISPATCH(NoteExtremes)(data(), blocks_, true); }

double Saving(const Blocked& costs, const Blocked& prices) {
  return HWY_DYNAMIC_DISPATCH(SavingOnTarget)(costs, prices);
}

void AddSavings(const double* costs, const double* prices, size_t blocks, double* partial_sums) {
  HWY_DYNAMIC_DISPATCH(AddSavingsOnTarget)(costs, prices, blocks, partial_sums);
}

void AddTileSavings(const double* tile, const double* prices, absl::Span<const uint32_t> places,
                    double* partial_sums) {
  HWY_DYNAMIC_DISPATCH(AddTileSavingsOnTarget)(tile, prices, places, partial_sums);
}

void MarkBelow(const double* tile, const double* limits, absl::Span<uint16_t> masks) {
  HWY_DYNAMIC_DISPATCH(MarkBelowOnTarget)(tile, limits, masks);
}

void TwoNearest::Add(const double* tile, absl::Span<const uint32_t> owners) {
  HWY_DYNAMIC_DISPATCH(AddNearest)(*this, tile, owners);
}

double SumOfMinima(absl::Span<const double* const> columns, size_t blocks) {
  return HWY_DYNAMIC_DISPATCH(SumOfMinimaOnTarget)(columns, blocks);
}

}  // namespace crossjoin
#endif
