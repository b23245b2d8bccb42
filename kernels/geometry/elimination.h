// Exact linear algebra on integers, without fractions.
#pragma once

#include <cstddef>
#include <vector>

#include "absl/types/span.h"
#include "kernels/algebra/big_int.h"

namespace crossjoin::geometry {

using Vector = std::vector<BigInt>;

// Clears `column` in every row but `row`, by Bareiss's rule: each entry stays a minor of the
// original matrix. `previous` is the last pivot, or 1.
void Pivot(std::vector<Vector>& rows, size_t row, size_t column, const BigInt& previous);

// Pivots on each column that is independent of those before it, and returns those columns. Their
// pivot rows end up first, in order.
std::vector<size_t> Eliminate(std::vector<Vector>& rows);

// Drops the coordinates that depend on earlier ones, which changes no achievable sign pattern.
std::vector<Vector> DropDependentColumns(const std::vector<Vector>& rows);

// Of the first entry that is not zero.
int LeadingSign(absl::Span<const BigInt> entries);

// Reuses `result`'s memory.
void Dot(const Vector& a, const Vector& b, BigInt& result);

// The vector times the power of two that brings its largest entry into [0.5, 1), rounded towards 0.
void Approximate(const Vector& exact, double* out);

}  // namespace crossjoin::geometry
