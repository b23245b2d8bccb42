// CUDA kernels are written against a block, so that the same source also runs on a simulated grid.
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

// The sum of min(a, b) over two rows of bytes is SumOfMinima of what AddPairs makes of their words.
// Where the byte difference is one instruction, that goes by min(a, b) = (a + b - |a - b|) / 2.
// From compute capability 12.0 it is emulated, and CUDA 13.0 emulates the byte minimum too. But the
// lesser of two 16-bit halves has the lesser high byte, which a dot product then adds.
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 1200
CROSSJOIN_DEVICE uint32_t AddPairs(uint32_t a, uint32_t b, uint32_t sum) {
  constexpr uint32_t kHighBytes = 0x01000100;
  return __dp4a(__vminu2(a << 8, b << 8), kHighBytes, __dp4a(__vminu2(a, b), kHighBytes, sum));
}
CROSSJOIN_DEVICE uint32_t SumOfMinima(uint32_t pairs, uint32_t /*both_totals*/) { return pairs; }
#else
CROSSJOIN_DEVICE uint32_t AddPairs(uint32_t a, uint32_t b, uint32_t sum) {
  return AddDifferences(a, b, sum);
}
CROSSJOIN_DEVICE uint32_t SumOfMinima(uint32_t pairs, uint32_t both_totals) {
  return (both_totals - pairs) / 2;
}
#endif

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

}  // namespace crossjoin::cuda
