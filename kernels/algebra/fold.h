// Runs the paper's recursion in a semiring of your own, so that an objective or a filter fuses into
// the generator and no row is ever listed.
//
// The result's element k is the sum, over the k-combinations of items 0 to n - 1, of the product of
// their values. With (min, +) that is the cheapest k items; with (+, x), a count or a probability.
#pragma once

#include <tbb/parallel_invoke.h>

#include <cstdint>
#include <vector>

#include "kernels/algebra/convolve.h"

namespace crossjoin {
namespace internal {

template <typename S, typename ValueOf>
std::vector<typename S::Value> FoldRange(const S& semiring, uint64_t first, uint64_t size,
                                         uint32_t max_k, const ValueOf& value_of) {
  constexpr uint64_t kParallelItems = 32;
  if (size == 0) return {semiring.One()};
  if (size == 1) return {semiring.One(), value_of(first)};
  std::vector<typename S::Value> left;
  std::vector<typename S::Value> right;
  const auto fold_left = [&] { left = FoldRange(semiring, first, size / 2, max_k, value_of); };
  const auto fold_right = [&] {
    right = FoldRange(semiring, first + size / 2, size - size / 2, max_k, value_of);
  };
  if (size >= kParallelItems) {
    tbb::parallel_invoke(fold_left, fold_right);
  } else {
    fold_left();
    fold_right();
  }
  return Convolve(semiring, left, right, max_k);
}

}  // namespace internal

// Returns elements 0 to `max_k`. Besides what Semiring asks, `semiring` has One(). It and
// `value_of(item)` are called from several threads, always with the same operands in the same
// order: factors in ascending order of item, and terms in split order.
template <Semiring S, typename ValueOf>
std::vector<typename S::Value> Fold(const S& semiring, uint64_t n, uint32_t max_k,
                                    const ValueOf& value_of) {
  std::vector<typename S::Value> by_size = internal::FoldRange(semiring, 0, n, max_k, value_of);
  by_size.resize(size_t{max_k} + 1, semiring.Zero());
  return by_size;
}

}  // namespace crossjoin
