#include "kernels/geometry/elimination.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace crossjoin::geometry {

void Pivot(std::vector<Vector>& rows, size_t row, size_t column, const BigInt& previous) {
  const Vector& pivot = rows[row];
  BigInt factor;
  for (Vector& other : rows) {
    if (&other == &pivot) continue;
    factor = other[column];
    for (size_t c = 0; c < other.size(); ++c) {
      mpz_ptr entry = other[c].get_mpz_t();
      mpz_mul(entry, entry, pivot[column].get_mpz_t());
      mpz_submul(entry, factor.get_mpz_t(), pivot[c].get_mpz_t());
      mpz_divexact(entry, entry, previous.get_mpz_t());
    }
  }
}

std::vector<size_t> Eliminate(std::vector<Vector>& rows) {
  std::vector<size_t> columns;
  BigInt previous = 1;
  for (size_t column = 0; columns.size() < rows.size() && column < rows[0].size(); ++column) {
    const auto next = rows.begin() + std::ssize(columns);
    const auto found =
        std::find_if(next, rows.end(), [&](const Vector& row) { return row[column] != 0; });
    if (found == rows.end()) continue;
    std::iter_swap(next, found);
    Pivot(rows, columns.size(), column, previous);
    previous = (*next)[column];
    columns.push_back(column);
  }
  return columns;
}

std::vector<Vector> DropDependentColumns(const std::vector<Vector>& rows) {
  // A few rows usually show that no column depends on the others.
  const size_t width = rows.empty() ? 0 : rows[0].size();
  std::vector<Vector> scratch;
  for (size_t i = 0; i < rows.size(); i += 1 + rows.size() / (2 * width + 1)) {
    scratch.push_back(rows[i]);
  }
  if (Eliminate(scratch).size() == width) return rows;
  scratch = rows;
  const std::vector<size_t> columns = Eliminate(scratch);
  for (size_t i = 0; i < rows.size(); ++i) {
    scratch[i].clear();
    for (const size_t column : columns) scratch[i].push_back(rows[i][column]);
  }
  return scratch;
}

int LeadingSign(absl::Span<const BigInt> entries) {
  const auto* const first =
      std::find_if(entries.begin(), entries.end(), [](const BigInt& entry) { return entry != 0; });
  return first == entries.end() ? 0 : sgn(*first);
}

void Dot(const Vector& a, const Vector& b, BigInt& result) {
  result = 0;
  for (size_t c = 0; c < a.size(); ++c) {
    mpz_addmul(result.get_mpz_t(), a[c].get_mpz_t(), b[c].get_mpz_t());
  }
}

void Approximate(const Vector& exact, double* out) {
  size_t top = 0;
  for (const BigInt& entry : exact) top = std::max(top, mpz_sizeinbase(entry.get_mpz_t(), 2));
  const double unit = std::ldexp(1.0, -static_cast<int>(std::min<size_t>(top, 1000)));
  for (const BigInt& entry : exact) {
    if (top <= 1000) {
      *out++ = entry.get_d() * unit;
    } else {
      *out++ = std::ldexp(BigInt(entry / (BigInt(1) << (top - 1000))).get_d(), -1000);
    }
  }
}

}  // namespace crossjoin::geometry
