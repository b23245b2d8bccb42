#include "kernels/geometry/restriction.h"

#include <cmath>

namespace crossjoin::geometry {

size_t MinorBits(const std::vector<Vector>& vectors, size_t first) {
  const size_t width = vectors.empty() ? 0 : vectors[0].size();
  BigInt square = 1;
  for (size_t c = first; c < width; ++c) {
    BigInt largest = 1;
    for (const Vector& vector : vectors) {
      if (mpz_cmpabs(vector[c].get_mpz_t(), largest.get_mpz_t()) > 0) largest = vector[c];
    }
    square *= largest * largest * width;
  }
  return (mpz_sizeinbase(square.get_mpz_t(), 2) + 1) / 2;
}

}  // namespace crossjoin::geometry
