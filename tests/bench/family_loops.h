// The baselines of the families that split a number or a set, in the manner of row_loops.h.
#pragma once

#include <bit>
#include <utility>

#include "tests/bench/row_loops.h"

namespace crossjoin {

// Raises the last part that can rise, and makes the rest as even as can be. Parts differ by at
// least Gap.
template <int K, int Gap>
double PartitionLoop(int n, uint64_t most) {
  std::array<uint8_t, K> row{};
  const auto fill = [&](int from, int sum) {
    const int parts = K - from;
    const int spare = sum - Gap * parts * (parts - 1) / 2;
    const int each = spare / parts;
    for (int i = 0; i < parts; ++i) {
      row[from + i] = each + (i < spare - each * parts ? 1 : 0) + Gap * (parts - 1 - i);
    }
  };
  fill(0, n);
  return StoreRows<K>(&row, most, [&] {
    for (int i = K - 2, after = row[K - 1]; i >= 0; after += row[i--]) {
      const int parts = K - 1 - i;
      if (after > parts + Gap * parts * (parts - 1) / 2 && (i == 0 || row[i] + Gap < row[i - 1])) {
        ++row[i];
        fill(i + 1, after - 1);
        return true;
      }
    }
    return false;
  });
}

template <int K>
double CompositionLoop(int n, uint64_t most) {
  std::array<uint8_t, K> row;
  row.fill(1);
  row[K - 1] = n - K + 1;
  return StoreRows<K>(&row, most, [&] {
    int i = K - 1;
    while (i > 0 && row[i] == 1) --i;
    if (i == 0) return false;
    ++row[i - 1];
    row[K - 1] = std::exchange(row[i], 1) - 1;
    return true;
  });
}

// Restricted growth strings, with any number of blocks: Hutchinson's successor.
template <int N>
double SetPartitionLoop(uint64_t most) {
  std::array<uint8_t, N> row{};
  std::array<uint8_t, N> open;  // blocks before each item
  open.fill(1);
  return StoreRows<N>(&row, most, [&] {
    int i = N - 1;
    while (i > 0 && row[i] == open[i]) --i;
    if (i == 0) return false;
    const uint8_t blocks = open[i] + (++row[i] == open[i] ? 1 : 0);
    while (++i < N) {
      row[i] = 0;
      open[i] = blocks;
    }
    return true;
  });
}

template <int N, size_t Blocks>
double GroupLoop(const std::array<int, Blocks>& sizes, uint64_t most) {
  std::array<uint8_t, N> row{};
  std::array<int, Blocks> filled{};
  std::array<int, N + 1> room{};  // for blocks to grow past each size
  for (const int size : sizes) {
    std::for_each(room.begin(), room.begin() + size, [](int& each) { ++each; });
  }
  const auto place = [&](int i, size_t block) {
    for (; block < Blocks && (block == 0 || filled[block - 1] > 0); ++block) {
      if (room[filled[block]] == 0) continue;
      --room[filled[block]++];
      row[i] = block;
      return true;
    }
    return false;
  };
  for (int i = 0; i < N; ++i) place(i, 0);
  return StoreRows<N>(&row, most, [&] {
    for (int i = N - 1; i >= 0; --i) {
      ++room[--filled[row[i]]];
      if (!place(i, row[i] + 1)) continue;
      while (++i < N) place(i, 0);
      return true;
    }
    return false;
  });
}

// Backtracking, with the free items as bits.
template <int N>
double DerangementLoop(uint64_t most) {
  std::array<uint8_t, N> row{};
  uint32_t free = (1 << N) - 1;
  const auto complete = [&](int i, int from) {
    while (i >= 0 && i < N) {
      const uint32_t choices = (free & ~(1U << i)) >> from << from;
      if (choices != 0) {
        free ^= 1U << (row[i++] = std::countr_zero(choices));
        from = 0;
      } else if (--i >= 0) {
        free ^= 1U << row[i];
        from = row[i] + 1;
      }
    }
    return i == N;
  };
  complete(0, 0);
  return StoreRows<N>(&row, most, [&] {
    free ^= 1U << row[N - 1];
    return complete(N - 1, row[N - 1] + 1);
  });
}

// Knuth's algorithm P.
template <int N>
double PlainChangesLoop(uint64_t most) {
  std::array<uint8_t, N> row;
  std::iota(row.begin(), row.end(), 0);
  std::array<int, N> inversions{};
  std::array<int, N> direction;
  direction.fill(1);
  return StoreRows<N>(&row, most, [&] {
    for (int j = N - 1, shift = 0; j > 0; --j) {
      const int next = inversions[j] + direction[j];
      if (next >= 0 && next <= j) {
        std::swap(row[j - std::exchange(inversions[j], next) + shift], row[j - next + shift]);
        return true;
      }
      shift += next > j ? 1 : 0;
      direction[j] = -direction[j];
    }
    return false;
  });
}

}  // namespace crossjoin
