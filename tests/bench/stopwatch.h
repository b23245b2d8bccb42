// Timing for benchmarks that report ratios: contenders take turns, and each keeps its best time,
// so that a noisy neighbour cannot favour one of them.
#pragma once

#include <algorithm>
#include <chrono>
#include <functional>
#include <limits>
#include <vector>

namespace crossjoin {

// Each contender returns the amount of work that it did. Returns their best amounts a second.
inline std::vector<double> BestRates(const std::vector<std::function<double()>>& contenders,
                                     int rounds = 3) {
  std::vector<double> rates(contenders.size());
  for (int round = 0; round < rounds; ++round) {
    for (size_t i = 0; i < contenders.size(); ++i) {
      const auto start = std::chrono::steady_clock::now();
      const double work = contenders[i]();
      const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
      rates[i] = std::max(rates[i], work / time.count());
    }
  }
  return rates;
}

// Makes the compiler assume that the memory behind `pointer` is read.
inline void Escape(const void* pointer) { asm volatile("" : : "g"(pointer) : "memory"); }

}  // namespace crossjoin
