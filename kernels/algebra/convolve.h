// The paper's `convol`, over any semiring:
//
//   G(xs ++ ys)[k] = sum over j of G(xs)[k - j] * G(ys)[j]
//
// Terms are added in ascending j, which fixes the order of rows when the sum is concatenation.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <utility>
#include <vector>

namespace crossjoin {

// How many items the two operands of a product have drawn.
struct Grades {
  uint32_t left;
  uint32_t right;
};

template <typename S>
concept Semiring = requires(const S semiring, typename S::Value value, Grades grades) {
  { semiring.Zero() } -> std::convertible_to<typename S::Value>;
  { semiring.Add(std::move(value), std::move(value)) } -> std::convertible_to<typename S::Value>;
  { semiring.Multiply(value, value, grades) } -> std::convertible_to<typename S::Value>;
};

// The values of j, both ends included, for which neither factor of a term is zero.
struct TermRange {
  int64_t first;
  int64_t last;
};

// `most_left` and `most_right` are the most items that each side can supply.
inline TermRange TermsOf(uint32_t k, uint64_t most_left, uint64_t most_right) {
  return {.first = static_cast<int64_t>(k - std::min<uint64_t>(k, most_left)),
          .last = static_cast<int64_t>(std::min<uint64_t>(k, most_right))};
}

// One element of the convolution. `left(i)` and `right(j)` give the operands on demand.
template <Semiring S, typename Left, typename Right>
typename S::Value ConvolveAt(const S& semiring, uint32_t k, TermRange terms, const Left& left,
                             const Right& right) {
  typename S::Value sum = semiring.Zero();
  for (int64_t j = terms.first; j <= terms.last; ++j) {
    const Grades grades{static_cast<uint32_t>(k - j), static_cast<uint32_t>(j)};
    sum = semiring.Add(std::move(sum),
                       semiring.Multiply(left(grades.left), right(grades.right), grades));
  }
  return sum;
}

// Elements 0 to `max_k` of the convolution, less those that are zero because the operands end.
// Neither operand may be empty.
template <Semiring S, typename Value = typename S::Value>
std::vector<Value> Convolve(const S& semiring, const std::vector<Value>& left,
                            const std::vector<Value>& right, uint32_t max_k) {
  const size_t size = std::min<size_t>(size_t{max_k} + 1, left.size() + right.size() - 1);
  std::vector<Value> result;
  result.reserve(size);
  for (uint32_t k = 0; k < size; ++k) {
    result.push_back(ConvolveAt(
        semiring, k, TermsOf(k, left.size() - 1, right.size() - 1),
        [&](uint32_t i) -> const Value& { return left[i]; },
        [&](uint32_t j) -> const Value& { return right[j]; }));
  }
  return result;
}

}  // namespace crossjoin
