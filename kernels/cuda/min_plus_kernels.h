// The kernels of exhaustive K-medoids: a (min, +) product of 8-bit levels, with a threshold.
#pragma once

#include "kernels/cuda/block.h"

namespace crossjoin::cuda {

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

// The (min, +) product of prefixes and candidates. A block makes a square of sums from slabs in
// shared memory, and a thread a smaller square in registers. Only the sets within the threshold
// leave the device, with the least of them.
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
    uint32_t differences[kOwn][kOwn];  // or minima, on devices that add those faster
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
        sum = AddPairs(shared.left[w][i / kOwn * kSide + thread / kSide],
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
      const uint32_t sum = SumOfMinima(sums.differences[i / kOwn][i % kOwn],
                                       minima_totals[prefix] + candidates[last].total);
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
