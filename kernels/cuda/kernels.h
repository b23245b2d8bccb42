// The CUDA kernels, written against a block so that the same source also runs on a simulated grid.
// This header is C++17, as nvcc compiles it. A block has
//
//   index()                   its place in the grid
//   Phase(f)                  every thread calls f(thread), and then all wait at a barrier
//   Private<T>                a value for each thread that lasts across phases, as value[thread]
//   Least(values)             the least of a Private<uint64_t>; valid in thread 0
//
// Within a phase, no thread may read what another writes. No result depends on the order of
// threads or blocks, except the order in which survivors are listed.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#ifdef __CUDACC__
#define CROSSJOIN_DEVICE __device__ __forceinline__
#define CROSSJOIN_UNROLL _Pragma("unroll")
#else
#define CROSSJOIN_DEVICE inline
#define CROSSJOIN_UNROLL
#endif

namespace crossjoin::cuda {

inline constexpr uint32_t kThreads = 256;

// The sum of the absolute differences of four pairs of bytes, plus `sum`: one instruction.
CROSSJOIN_DEVICE uint32_t AddDifferences(uint32_t a, uint32_t b, uint32_t sum) {
#ifdef __CUDA_ARCH__
  asm("vabsdiff4.u32.u32.u32.add %0, %1, %2, %0;" : "+r"(sum) : "r"(a), "r"(b));
#else
  for (int shift = 0; shift < 32; shift += 8) {
    sum += std::abs(static_cast<int>(a >> shift & 255) - static_cast<int>(b >> shift & 255));
  }
#endif
  return sum;
}

CROSSJOIN_DEVICE uint32_t LeastBytes(uint32_t a, uint32_t b) {
#ifdef __CUDA_ARCH__
  return __vminu4(a, b);
#else
  uint32_t least = 0;
  for (uint32_t mask = 255; mask != 0; mask <<= 8) {
    least |= (a & mask) < (b & mask) ? a & mask : b & mask;
  }
  return least;
#endif
}

CROSSJOIN_DEVICE uint32_t FetchAdd(uint32_t* counter, uint32_t amount) {
#ifdef __CUDA_ARCH__
  return atomicAdd(counter, amount);
#else
  return (*counter += amount) - amount;
#endif
}

CROSSJOIN_DEVICE void LowerTo(uint64_t* least, uint64_t value) {
#ifdef __CUDA_ARCH__
  atomicMin(reinterpret_cast<unsigned long long*>(least), value);
#else
  *least = value < *least ? value : *least;
#endif
}

// Tiles into rows. A thread writes one aligned word of eight bytes, so a warp's stores coalesce.
struct ExpandKernel {
  static constexpr uint32_t kNone = ~uint32_t{0};

  // Positions are in `bytes`; `picks` and `offsets` are those of the tile's first row, or kNone.
  struct Tile {
    uint64_t first_row;
    uint32_t left;
    uint32_t picks;
    uint32_t offsets;
    uint32_t window;
  };
  struct Shared {};

  const Tile* tiles;  // with one more, whose first row is the end
  uint32_t tile_count;
  const uint8_t* bytes;
  uint32_t row_bytes;
  uint32_t cell_bytes;
  uint64_t first_byte;  // of the batch's rows; a multiple of 8
  uint32_t size;
  uint8_t* out;

  uint32_t blocks() const { return (size + 8 * kThreads - 1) / (8 * kThreads); }

  CROSSJOIN_DEVICE uint64_t WordAt(uint32_t at, uint32_t length) const {
    uint64_t row = (first_byte + at) / row_bytes;
    auto b = static_cast<uint32_t>((first_byte + at) % row_bytes);
    uint32_t tile = 0;
    for (uint32_t high = tile_count; high - tile > 1;) {
      const uint32_t middle = (tile + high) / 2;
      (tiles[middle].first_row <= row ? tile : high) = middle;
    }
    uint64_t word = 0;
    uint32_t carry = 0;
    for (uint32_t i = 0; i < length; ++i) {
      const Tile own = tiles[tile];
      const uint32_t in_table = static_cast<uint32_t>(row - own.first_row) * row_bytes + b;
      const uint32_t source = b < own.window ? b : own.window + bytes[own.picks + in_table];
      const uint32_t sum = bytes[own.left + source] +
                           (own.offsets == kNone ? 0 : bytes[own.offsets + in_table]) +
                           ((b & (cell_bytes - 1)) == 0 ? 0 : carry);
      word |= uint64_t{sum & 255} << 8 * i;
      carry = sum >> 8;
      if (++b < row_bytes) continue;
      b = 0;
      if (++row == tiles[tile + 1].first_row) ++tile;
    }
    return word;
  }

  template <typename Block>
  CROSSJOIN_DEVICE void Run(Block& block, Shared& /*shared*/) const {
    block.Phase([&](uint32_t thread) {
      const uint32_t at = 8 * (block.index() * kThreads + thread);
      if (at >= size) return;
      if (size - at >= 8) {
        *reinterpret_cast<uint64_t*>(out + at) = WordAt(at, 8);
        return;
      }
      const uint64_t word = WordAt(at, size - at);
      for (uint32_t i = 0; at + i < size; ++i) out[at + i] = word >> 8 * i & 255;
    });
  }
};

// The points of a PointsView, on the device.
struct DevicePoints {
  static constexpr uint32_t kLanes = 16;
  enum Norm : uint32_t { kSquares, kRoot, kRootFloored, kAbsolutes, kLargest };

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
    if (norm == kRoot || norm == kRootFloored) sum = sqrt(sum);
    return (norm == kRootFloored ? floor(sum) : sum) * weights[point];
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

// A block takes the element-wise minimum of one prefix's levels, four to a word, and its total.
struct MinimaKernel {
  struct Shared {
    uint32_t total;
  };

  const uint32_t* levels;  // [candidates][words]
  uint32_t words;
  const uint32_t* prefixes;  // [rows][width]
  uint32_t rows;
  uint32_t width;
  uint32_t* minima;  // [rows][words]
  uint32_t* totals;

  uint32_t blocks() const { return rows; }

  template <typename Block>
  CROSSJOIN_DEVICE void Run(Block& block, Shared& shared) const {
    const size_t row = block.index();
    block.Phase([&](uint32_t thread) {
      if (thread == 0) shared.total = 0;
    });
    block.Phase([&](uint32_t thread) {
      uint32_t total = 0;
      for (uint32_t w = thread; w < words; w += kThreads) {
        uint32_t least = ~uint32_t{0};
        for (uint32_t c = 0; c < width; ++c) {
          least = LeastBytes(least, levels[size_t{prefixes[row * width + c]} * words + w]);
        }
        minima[row * words + w] = least;
        total = AddDifferences(least, 0, total);
      }
      FetchAdd(&shared.total, total);
    });
    block.Phase([&](uint32_t thread) {
      if (thread == 0) totals[row] = shared.total;
    });
  }
};

// The (min, +) product of prefixes and candidates, by min(a, b) = (a + b - |a - b|) / 2. A block
// makes a square of sums from slabs in shared memory, and a thread a smaller square in registers.
// Only the sets within the threshold leave the device, with the least of them.
struct MinPlusKernel {
  static constexpr uint32_t kSide = 16;              // threads
  static constexpr uint32_t kOwn = 4;                // sums
  static constexpr uint32_t kSquare = kSide * kOwn;  // sums
  static constexpr uint32_t kSlab = 16;              // words; every row has a multiple of this

  struct Shared {
    uint32_t left[kSlab][kSquare + 2];  // the padding spreads a warp's stores over the banks
    uint32_t right[kSlab][kSquare + 2];
  };
  struct Sums {
    uint32_t differences[kOwn][kOwn];
  };
  struct Row {
    int64_t rebate;
    uint32_t first_after;  // for a prefix
    uint32_t total;        // of a candidate's levels
  };
  struct Found {
    int64_t score;
    uint32_t prefix;
    uint32_t last;
  };
  struct Tally {
    uint64_t least;  // of the first `capacity`: how far below the threshold, inverted; then where
    uint32_t count;
  };

  const uint32_t* minima;
  const uint32_t* minima_totals;
  const Row* prefixes;
  uint32_t rows;
  const uint32_t* levels;
  const Row* candidates;
  uint32_t first_candidate;
  uint32_t end_candidate;
  uint32_t words;
  int64_t threshold;
  Found* found;
  uint32_t capacity;
  Tally* tally;

  CROSSJOIN_DEVICE uint32_t Across() const {
    return (end_candidate - first_candidate + kSquare - 1) / kSquare;
  }
  uint32_t blocks() const {
    return (rows + kSquare - 1) / kSquare *
           ((end_candidate - first_candidate + kSquare - 1) / kSquare);
  }

  CROSSJOIN_DEVICE void LoadSlab(uint32_t thread, uint32_t row, uint32_t column, uint32_t word,
                                 Shared& shared) const {
    const uint32_t w = thread % kSlab;
    CROSSJOIN_UNROLL
    for (uint32_t i = 0; i < kSquare * kSlab / kThreads; ++i) {
      const uint32_t r = i * (kThreads / kSlab) + thread / kSlab;
      shared.left[w][r] = row + r < rows ? minima[size_t{row + r} * words + word + w] : 0;
      shared.right[w][r] =
          column + r < end_candidate ? levels[size_t{column + r} * words + word + w] : 0;
    }
  }

  static CROSSJOIN_DEVICE void AddSlab(uint32_t thread, const Shared& shared, Sums& sums) {
    CROSSJOIN_UNROLL
    for (uint32_t w = 0; w < kSlab; ++w) {
      CROSSJOIN_UNROLL
      for (uint32_t i = 0; i < kOwn * kOwn; ++i) {
        uint32_t& sum = sums.differences[i / kOwn][i % kOwn];
        sum = AddDifferences(shared.left[w][i / kOwn * kSide + thread / kSide],
                             shared.right[w][i % kOwn * kSide + thread % kSide], sum);
      }
    }
  }

  // Lists the thread's survivors, and returns the key of its least.
  CROSSJOIN_DEVICE uint64_t Report(uint32_t thread, uint32_t row, uint32_t column,
                                   const Sums& sums) const {
    uint64_t least = ~uint64_t{0};
    CROSSJOIN_UNROLL
    for (uint32_t i = 0; i < kOwn * kOwn; ++i) {
      const uint32_t prefix = row + i / kOwn * kSide + thread / kSide;
      const uint32_t last = column + i % kOwn * kSide + thread % kSide;
      if (prefix >= rows || last >= end_candidate || last < prefixes[prefix].first_after) continue;
      const uint32_t sum =
          (minima_totals[prefix] + candidates[last].total - sums.differences[i / kOwn][i % kOwn]) /
          2;
      const int64_t score = sum - prefixes[prefix].rebate - candidates[last].rebate;
      if (score > threshold) continue;
      const uint32_t place = FetchAdd(&tally->count, 1);
      if (place >= capacity) continue;
      found[place] = {score, prefix, last};
      const auto below = static_cast<uint64_t>(threshold - score);
      const uint64_t key = (below >> 32 != 0 ? 0 : ~below << 32) | place;
      least = key < least ? key : least;
    }
    return least;
  }

  template <typename Block>
  CROSSJOIN_DEVICE void Run(Block& block, Shared& shared) const {
    const uint32_t row = block.index() / Across() * kSquare;
    const uint32_t column = first_candidate + block.index() % Across() * kSquare;
    if (column + kSquare <= prefixes[row].first_after) return;  // the whole block does
    typename Block::template Private<Sums> sums{};
    for (uint32_t word = 0; word < words; word += kSlab) {
      block.Phase([&](uint32_t thread) { LoadSlab(thread, row, column, word, shared); });
      block.Phase([&](uint32_t thread) { AddSlab(thread, shared, sums[thread]); });
    }
    typename Block::template Private<uint64_t> keys{};
    block.Phase([&](uint32_t thread) { keys[thread] = Report(thread, row, column, sums[thread]); });
    const uint64_t least = block.Least(keys);
    block.Phase([&](uint32_t thread) {
      if (thread == 0 && least != ~uint64_t{0}) LowerTo(&tally->least, least);
    });
  }
};

}  // namespace crossjoin::cuda
