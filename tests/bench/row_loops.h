// The baselines: tight loops that make one row at a time, with K known at compile time.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <vector>

#include "tests/bench/stopwatch.h"

namespace crossjoin {

inline constexpr size_t kBufferBytes = 1 << 20;

// Stores `row` and calls `next` until it returns false or `most` rows are stored; returns how many.
template <size_t RowBytes, typename Next>
double StoreRows(const void* row, uint64_t most, const Next& next) {
  static std::vector<uint8_t> buffer(kBufferBytes);
  uint8_t* const begin = buffer.data();
  for (uint64_t rows = 0;;) {
    for (size_t i = 0; i < kBufferBytes / RowBytes; ++i) {
      std::memcpy(begin + i * RowBytes, row, RowBytes);
      if (!next()) return static_cast<double>(rows + i + 1);
    }
    Escape(begin);
    rows += kBufferBytes / RowBytes;
    if (rows >= most) return static_cast<double>(rows);
  }
}

// The lexicographic successor. With `Repeat`, of combinations with repetition.
template <typename Cell, int K, bool Repeat = false>
double CombinationLoop(uint64_t n, uint64_t most) {
  constexpr int kStep = Repeat ? 0 : 1;
  std::array<Cell, K> row{};
  for (int i = 0; i < K; ++i) row[i] = i * kStep;
  return StoreRows<sizeof row>(&row, most, [&] {
    int i = K - 1;
    while (i >= 0 && row[i] == n - 1 - (K - 1 - i) * kStep) --i;
    if (i < 0) return false;
    Cell value = row[i] + 1;
    for (; i < K; ++i, value += kStep) row[i] = value;
    return true;
  });
}

// std::next_permutation; for K < n, after reversing the unused items so that it skips them.
template <typename Cell, int K>
double PermutationLoop(std::vector<Cell> items, uint64_t most) {
  return StoreRows<K * sizeof(Cell)>(items.data(), most, [&] {
    std::reverse(items.begin() + K, items.end());
    return std::next_permutation(items.begin(), items.end());
  });
}

// For many more items than K: the next unused item, from the last cell back.
template <typename Cell, int K>
double SparsePermutationLoop(uint64_t n, uint64_t most) {
  std::array<Cell, K> row{};
  std::iota(row.begin(), row.end(), 0);
  const auto free_from = [&](int i, uint64_t item) {
    while (std::find(row.begin(), row.begin() + i, item) != row.begin() + i) ++item;
    return item;
  };
  return StoreRows<sizeof row>(&row, most, [&] {
    for (int i = K - 1; i >= 0; --i) {
      const uint64_t item = free_from(i, uint64_t{row[i]} + 1);
      if (item == n) continue;
      for (row[i++] = item; i < K; ++i) row[i] = free_from(i, 0);
      return true;
    }
    return false;
  });
}

template <typename Cell, int K>
double ProductLoop(uint64_t n, uint64_t most) {
  std::array<Cell, K> row{};
  return StoreRows<sizeof row>(&row, most, [&] {
    int i = K - 1;
    for (; i >= 0 && row[i] == n - 1; --i) row[i] = 0;
    return i >= 0 && ++row[i] > 0;
  });
}

// Pairs of triples, as items: the successor of the second triple, then of the first.
template <typename Cell>
double PairsOfTriplesLoop(uint64_t n, uint64_t most) {
  std::array<Cell, 6> row = {0, 1, 2, 0, 1, 3};
  const auto advance = [n](Cell* triple) {
    int i = 2;
    while (i >= 0 && triple[i] == n - 3 + i) --i;
    if (i < 0) return false;
    for (++triple[i]; i < 2; ++i) triple[i + 1] = triple[i] + 1;
    return true;
  };
  return StoreRows<sizeof row>(&row, most, [&] {
    if (advance(&row[3])) return true;
    advance(&row[0]);
    std::copy_n(&row[0], 3, &row[3]);
    return advance(&row[3]);
  });
}

}  // namespace crossjoin
