// The kernels that compute distances, and the savings of candidate medoids.
#pragma once

#include "kernels/cuda/block.h"

namespace crossjoin::cuda {

// The points of a PointsView, on the device.
struct DevicePoints {
  static constexpr uint32_t kLanes = 16;
  enum Norm : uint32_t {
    kSquares,
    kRoot,
    kRootFloored,
    kAbsolutes,
    kLargest,
    kRootRounded,
    kRootCeiling
  };

  const double* coordinates;
  const double* weights;
  const double* origins;
  uint32_t size;  // padded
  uint32_t dimensions;
  uint32_t norm;

  // The operations and their order are the CPU's, and none is fused.
  CROSSJOIN_DEVICE double Cost(uint32_t point, uint32_t candidate) const {
    const double* lane =
        coordinates + size_t{point / kLanes} * kLanes * dimensions + point % kLanes;
    double sum = 0;
    for (uint32_t axis = 0; axis < dimensions; ++axis) {
      const double gap =
          fabs(lane[size_t{axis} * kLanes] - origins[size_t{candidate} * dimensions + axis]);
      sum = norm == kLargest ? fmax(sum, gap) : sum + (norm == kAbsolutes ? gap : gap * gap);
    }
    if (norm != kSquares && norm != kAbsolutes && norm != kLargest) sum = sqrt(sum);
    if (norm == kRootFloored) sum = floor(sum);
    if (norm == kRootRounded) sum = floor(sum + 0.5);
    if (norm == kRootCeiling) sum = ceil(sum);
    return sum * weights[point];
  }
};

struct DistancesKernel {
  struct Shared {};

  DevicePoints points;
  const uint32_t* candidates;
  uint32_t count;
  double* out;  // [count][points.size]

  CROSSJOIN_DEVICE uint32_t BlocksPerCandidate() const {
    return (points.size + kThreads - 1) / kThreads;
  }
  uint32_t blocks() const { return count * ((points.size + kThreads - 1) / kThreads); }

  template <typename Block>
  CROSSJOIN_DEVICE void Run(Block& block, Shared& /*shared*/) const {
    block.Phase([&](uint32_t thread) {
      const uint32_t j = block.index() / BlocksPerCandidate();
      const uint32_t point = block.index() % BlocksPerCandidate() * kThreads + thread;
      if (point < points.size) {
        out[size_t{j} * points.size + point] = points.Cost(point, candidates[j]);
      }
    });
  }
};

// A thread keeps one of a candidate's partial sums, and they fold in halves, as on the CPU.
struct SavingsKernel {
  static constexpr uint32_t kLanes = DevicePoints::kLanes;
  static constexpr uint32_t kCandidates = kThreads / kLanes;

  struct Shared {
    double sums[kThreads];
  };

  DevicePoints points;
  const uint32_t* candidates;
  uint32_t count;
  const double* prices;
  double* out;

  uint32_t blocks() const { return (count + kCandidates - 1) / kCandidates; }

  template <typename Block>
  CROSSJOIN_DEVICE void Run(Block& block, Shared& shared) const {
    block.Phase([&](uint32_t thread) {
      const uint32_t j = block.index() * kCandidates + thread / kLanes;
      double sum = 0;
      for (uint32_t point = thread % kLanes; j < count && point < points.size; point += kLanes) {
        sum += fmax(prices[point] - points.Cost(point, candidates[j]), 0.0);
      }
      shared.sums[thread] = sum;
    });
    for (uint32_t half = kLanes / 2; half > 0; half /= 2) {
      block.Phase([&](uint32_t thread) {
        if (thread % kLanes < half) shared.sums[thread] += shared.sums[thread + half];
      });
    }
    block.Phase([&](uint32_t thread) {
      const uint32_t j = block.index() * kCandidates + thread;
      if (thread < kCandidates && j < count) out[j] = shared.sums[size_t{thread} * kLanes];
    });
  }
};

// The savings of cpu/float_savings.h. A thread has one candidate of one tile, so a warp reads
// neighbouring coordinates of its candidates, and all of it the same point.
struct FloatSavingsKernel {
  static constexpr uint32_t kGroup = 64;
  static constexpr uint32_t kPoints = 4;  // whose products a thread keeps at once
  enum Curve : uint32_t { kSquare, kRoot, kArc };

  struct Tile {
    uint32_t group;
    uint32_t first_point;
    uint32_t end_point;
  };
  struct Shared {};

  const float* points;
  const float* reaches;
  const float* groups;
  const Tile* tiles;
  uint32_t tile_count;
  uint32_t dimensions;
  uint32_t curve;
  float arc_terms[2];
  float* out;

  uint32_t blocks() const { return (tile_count * kGroup + kThreads - 1) / kThreads; }

  CROSSJOIN_DEVICE float Along(float q) const {
    if (curve == kSquare) return q;
    return curve == kRoot ? sqrtf(q) : sqrtf(q) * (1.0F + q * (arc_terms[0] + q * arc_terms[1]));
  }

  CROSSJOIN_DEVICE float Saving(const Tile& tile, uint32_t lane) const {
    const size_t stride = dimensions + 2;
    const float* const c = groups + size_t{tile.group} * (dimensions + 1) * kGroup + lane;
    float saving = 0;
    for (uint32_t first = tile.first_point; first < tile.end_point; first += kPoints) {
      const float* const x = points + first * stride;
      float q[kPoints];
      CROSSJOIN_UNROLL
      for (uint32_t i = 0; i < kPoints; ++i) {
        q[i] = x[i * stride + dimensions] + c[size_t{dimensions} * kGroup];
      }
      for (uint32_t axis = 0; axis < dimensions; ++axis) {
        const float coordinate = c[size_t{axis} * kGroup];
        CROSSJOIN_UNROLL
        for (uint32_t i = 0; i < kPoints; ++i) q[i] += x[i * stride + axis] * coordinate;
      }
      CROSSJOIN_UNROLL
      for (uint32_t i = 0; i < kPoints; ++i) {
        saving += x[i * stride + dimensions + 1] *
                  fmaxf(reaches[first + i] - Along(fmaxf(q[i], 0.0F)), 0.0F);
      }
    }
    return saving;
  }

  template <typename Block>
  CROSSJOIN_DEVICE void Run(Block& block, Shared& /*shared*/) const {
    block.Phase([&](uint32_t thread) {
      const uint32_t at = block.index() * kThreads + thread;
      if (at / kGroup < tile_count) out[at] = Saving(tiles[at / kGroup], at % kGroup);
    });
  }
};

}  // namespace crossjoin::cuda
