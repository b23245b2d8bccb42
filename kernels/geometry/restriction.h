// Vectors as linear functions on a flat, in machine words where they fit.
//
// To restrict v to the hyperplane h . x = 0, solve that for a coordinate p and substitute:
//
//   v' = (h[p] v - v[p] h) / (the previous step's h[p]),  without coordinate p
//
// By Bareiss's rule the division is exact, and each entry is a minor of the original vectors. With
// p the last nonzero coordinate of h, points of the flat keep their lexicographic order.
#pragma once

#include <algorithm>
#include <cstdint>
#include <type_traits>
#include <vector>

#include "kernels/algebra/decimal.h"
#include "kernels/geometry/elimination.h"

namespace crossjoin::geometry {

template <typename Int>
struct Vectors {
  static Vectors Of(const std::vector<Vector>& exact) {
    Vectors narrow{exact.empty() ? 0 : exact[0].size()};
    for (const Vector& vector : exact) {
      for (const BigInt& entry : vector) {
        if constexpr (std::is_same_v<Int, BigInt>) {
          narrow.entries.push_back(entry);
        } else {
          narrow.entries.push_back(static_cast<Int>(ToWide(entry)));
        }
      }
    }
    return narrow;
  }

  size_t size() const { return entries.size() / width; }
  const Int* operator[](size_t index) const { return &entries[index * width]; }
  Int* operator[](size_t index) { return &entries[index * width]; }

  // Never shrinks, so that large integers keep their memory.
  void MakeRoom(size_t count, size_t columns) {
    width = columns;
    if (entries.size() < count * width) entries.resize(count * width);
  }

  size_t width = 1;
  std::vector<Int> entries{};
};

// Of the minors of the columns from `first` on, by Hadamard's inequality.
size_t MinorBits(const std::vector<Vector>& vectors, size_t first = 0);

// Calls `use` with the vectors in the narrowest type that holds a product of two minors.
template <typename Use>
auto WithNarrowest(const std::vector<Vector>& vectors, const Use& use) {
  const size_t bits = 2 * MinorBits(vectors) + 1;
  if (bits < 64) return use(Vectors<int64_t>::Of(vectors));
  return bits < 128 ? use(Vectors<Wide>::Of(vectors)) : use(Vectors<BigInt>::Of(vectors));
}

// One step. Not thread-safe.
template <typename Int>
class Restriction {
 public:
  // `plane` is not zero, and outlives the calls that follow.
  void To(const Int* plane, size_t width) {
    plane_ = plane;
    width_ = width;
    for (column_ = width - 1; plane[column_] == 0;) --column_;
    pivot_ = plane[column_];
    negated_ = pivot_ < 0;
    if (negated_) pivot_ = -pivot_;
  }

  size_t column() const { return column_; }
  const Int& pivot() const { return pivot_; }  // positive

  // Returns whether the result is not zero. A `previous` of 1 leaves only a positive factor in it.
  bool Apply(const Int* vector, const Int& previous, Int* __restrict out) const {
    const bool divides = previous != 1;
    bool nonzero = false;
    if constexpr (std::is_same_v<Int, BigInt>) {
      const auto add = negated_ ? mpz_addmul : mpz_submul;
      for (size_t c = 0; c + 1 < width_; ++c) {
        const size_t from = c < column_ ? c : c + 1;
        mpz_mul(out[c].get_mpz_t(), pivot_.get_mpz_t(), vector[from].get_mpz_t());
        add(out[c].get_mpz_t(), vector[column_].get_mpz_t(), plane_[from].get_mpz_t());
        if (divides) mpz_divexact(out[c].get_mpz_t(), out[c].get_mpz_t(), previous.get_mpz_t());
        nonzero |= out[c] != 0;
      }
    } else {
      const Int factor = negated_ ? -vector[column_] : vector[column_];
      const Int pivot = pivot_;
      for (size_t c = 0; c + 1 < width_; ++c) {
        const size_t from = c < column_ ? c : c + 1;
        const Int entry = pivot * vector[from] - factor * plane_[from];
        out[c] = divides ? entry / previous : entry;
        nonzero |= entry != 0;
      }
    }
    return nonzero;
  }

 private:
  const Int* plane_ = nullptr;
  size_t width_ = 0;
  size_t column_ = 0;
  bool negated_ = false;
  Int pivot_ = 1;
};

// The positions of the vectors that are independent of those before them.
template <typename Int>
std::vector<size_t> Basis(Vectors<Int> vectors) {
  const size_t count = vectors.size();
  std::vector<size_t> basis;
  Vectors<Int> next;
  Restriction<Int> step;
  for (size_t at = 0; at < count; ++at) {
    if (std::count(vectors[at], vectors[at] + vectors.width, 0) ==
        static_cast<ptrdiff_t>(vectors.width)) {
      continue;
    }
    basis.push_back(at);
    if (vectors.width == 1) break;
    const Int previous = step.pivot();
    step.To(vectors[at], vectors.width);
    next.MakeRoom(count, vectors.width - 1);
    for (size_t later = at + 1; later < count; ++later) {
      step.Apply(vectors[later], previous, next[later]);
    }
    std::swap(vectors, next);
  }
  return basis;
}

}  // namespace crossjoin::geometry
