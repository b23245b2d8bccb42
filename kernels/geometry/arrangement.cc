#include "kernels/geometry/arrangement.h"

#include <algorithm>
#include <utility>

#include "kernels/geometry/topes.h"
#include "kernels/status_macros.h"

namespace crossjoin::geometry {
namespace {

absl::Status CellsCancelled() { return absl::CancelledError("the cells were cancelled"); }

// Keeps independent directions only, and adds the walls. Some hyperplane or wall has a constant,
// so the last coordinate stays.
std::vector<Vector> WithWalls(const std::vector<Vector>& hyperplanes) {
  std::vector<Vector> walled;
  walled.reserve(hyperplanes.size());
  for (const Vector& hyperplane : hyperplanes) {
    walled.emplace_back(hyperplane.begin(), hyperplane.end() - 1);
  }
  walled = DropDependentColumns(walled);
  const size_t dimensions = walled.empty() ? 0 : walled[0].size();
  BigInt longest = 1;
  for (size_t i = 0; i < walled.size(); ++i) {
    walled[i].push_back(hyperplanes[i].back());
    BigInt length;
    for (const BigInt& entry : walled[i]) length += abs(entry);
    longest = std::max(longest, length);
  }
  BigInt beyond;  // by Cramer's rule and Hadamard's inequality
  mpz_pow_ui(beyond.get_mpz_t(), longest.get_mpz_t(), dimensions);
  // Walls at one distance would meet on every hyperplane x = y, at vertices that cost much more.
  for (size_t c = 0; c < dimensions; ++c) {
    Vector& wall = walled.emplace_back(dimensions + 1);
    wall[c] = 1;
    wall.back() = beyond = 1009 * beyond + 1;
  }
  if (walled.empty()) walled = {{1}};
  return walled;
}

// For D independent normals: the one cell around their vertex all of whose edges rise.
Signs RisingCell(const std::vector<Vector>& normals) {
  const size_t size = normals.size();
  // The transpose, beside what becomes its inverse.
  std::vector<Vector> rows(size, Vector(2 * size));
  for (size_t c = 0; c < size; ++c) {
    for (size_t z = 0; z < size; ++z) rows[c][z] = normals[z][c];
    rows[c][size + c] = 1;
  }
  Eliminate(rows);
  Signs signs;
  for (size_t z = 0; z < size; ++z) {
    signs.push_back(
        static_cast<int8_t>(sgn(rows[z][z]) * LeadingSign(absl::MakeSpan(rows[z]).subspan(size))));
  }
  return signs;
}

}  // namespace

Arrangement::Arrangement(const std::vector<Vector>& hyperplanes)
    : size_(hyperplanes.size()), walled_(WithWalls(hyperplanes)), corners_(walled_.Corners()) {}

// The signs, for the hyperplanes through a vertex, of each cell that has no falling edge there.
absl::StatusOr<std::vector<Signs>> Arrangement::CellsRisingFrom(const std::vector<uint32_t>& zeros,
                                                                const StopCheck& stop) const {
  std::vector<Vector> normals;
  normals.reserve(zeros.size());
  for (const uint32_t zero : zeros) {
    normals.emplace_back(walled_.vectors()[zero].begin(), walled_.vectors()[zero].end() - 1);
  }
  if (zeros.size() + 1 == walled_.rank()) return std::vector<Signs>{RisingCell(normals)};
  return RisingTopes(Configuration(normals), stop);
}

absl::Status Arrangement::ForEachCell(const RankRange& range,
                                      absl::FunctionRef<bool(const Signs&)> visit,
                                      absl::FunctionRef<bool()> done, const StopCheck& stop) const {
  Complement complement(walled_);
  Signs signs;
  std::vector<uint32_t> zeros;
  const auto within_walls = [&](int least) {
    return std::all_of(signs.begin() + static_cast<ptrdiff_t>(size_), signs.end(),
                       [&](int sign) { return sign >= least; });
  };
  const auto visit_corner = [&](absl::Span<const uint32_t> corner) {
    if (!complement.MoveTo(corner) || complement.basis()[0].back() == 0 ||
        !complement.Look(signs, zeros)) {
      return absl::OkStatus();
    }
    if (complement.basis()[0].back() < 0) signs = Negated(std::move(signs));
    if (!within_walls(0)) return absl::OkStatus();
    CJ_ASSIGN_OR_RETURN(const std::vector<Signs> cells, CellsRisingFrom(zeros, stop));
    for (const Signs& cell : cells) {
      for (size_t z = 0; z < zeros.size(); ++z) signs[zeros[z]] = cell[z];
      if (within_walls(1) &&
          !visit({signs.begin(), signs.begin() + static_cast<ptrdiff_t>(size_)})) {
        return CellsCancelled();
      }
    }
    return absl::OkStatus();
  };
  absl::Status status;
  const bool whole = ForEachRow(corners_, range, [&](absl::Span<const uint32_t> corner) {
    return (status = visit_corner(corner)).ok() && done();
  });
  return whole || !status.ok() ? status : CellsCancelled();
}

}  // namespace crossjoin::geometry
