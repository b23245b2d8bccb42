#include "kernels/geometry/arrangement.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "kernels/geometry/edge_walk.h"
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

// Of these vectors, the coordinates that `keeps`.
template <typename Int, typename Keeps>
Vectors<Int> Select(const Vectors<Int>& all, absl::Span<const uint32_t> members,
                    const Keeps& keeps) {
  Vectors<Int> some;
  some.entries.reserve(members.size() * all.width);
  for (const uint32_t member : members) {
    for (size_t c = 0; c < all.width; ++c) {
      if (keeps(c)) some.entries.push_back(all[member][c]);
    }
  }
  some.width = some.entries.size() / members.size();
  return some;
}

// The signs, for the `zeros` of a vertex, of each cell that has no falling edge there. Some that
// are outside the walls may be left out. Walls come first, and have the indices from `first_wall`
// on.
template <typename Int>
absl::StatusOr<std::vector<Signs>> RisingCells(const Vectors<Int>& normals,
                                               const std::vector<uint32_t>& zeros,
                                               size_t first_wall, const StopCheck& stop) {
  if (zeros.empty()) return std::vector<Signs>(1);
  const auto every = [](size_t /*coordinate*/) { return true; };
  const auto first_plane =
      std::find_if(zeros.begin(), zeros.end(), [&](uint32_t zero) { return zero < first_wall; });
  const std::vector<uint32_t> planes(first_plane, zeros.end());
  std::vector<uint32_t> simple(zeros.begin(), first_plane);
  const std::ptrdiff_t walls = std::ssize(simple);
  if (walls > 0 && zeros.size() > normals.width) {
    for (const size_t at : Basis(Select(normals, planes, every))) simple.push_back(planes[at]);
  }
  if (simple.size() != normals.width || std::ssize(simple) == walls) {
    return RisingTopes(Select(normals, zeros, every), stop);
  }

  // The walls are independent of the hyperplanes. So every cell has the same edges that leave a
  // wall, and its other edges lie within all the walls.
  CJ_ASSIGN_OR_RETURN(const std::vector<Signs> leaving,
                      RisingTopes(Select(normals, simple, every), stop));
  if (std::count(leaving[0].begin(), leaving[0].begin() + walls, 1) < walls) {
    return std::vector<Signs>();
  }
  const auto is_free = [&](size_t c) {
    return std::find(zeros.begin(), first_plane, first_wall + c) == first_plane;
  };
  CJ_ASSIGN_OR_RETURN(std::vector<Signs> cells,
                      RisingTopes(Select(normals, planes, is_free), stop));
  for (Signs& cell : cells) cell.insert(cell.begin(), walls, 1);
  return cells;
}

}  // namespace

Arrangement::Arrangement(const std::vector<Vector>& hyperplanes)
    : size_(hyperplanes.size()), walled_(WithWalls(hyperplanes)), corners_(walled_.Corners()) {
  std::vector<Vector> vectors = walled_.vectors();
  for (Vector& vector : vectors) std::rotate(vector.begin(), vector.end() - 1, vector.end());
  // No step solves for the constant, so one factor of each product is a minor without it.
  if (MinorBits(vectors) + MinorBits(vectors, 1) + 1 < 128 && corners_.count() < INT64_MAX) {
    constant_first_ = Vectors<Wide>::Of(vectors);
  }
  for (Vector& vector : vectors) vector.erase(vector.begin());
  normals_ =
      WithNarrowest(vectors, [](auto narrow) { return decltype(normals_)(std::move(narrow)); });
}

// Visits each cell that has no falling edge at the vertex with these signs.
absl::Status Arrangement::VisitCellsAt(const Signs& vertex, Visitor visit,
                                       const StopCheck& stop) const {
  const auto walls = static_cast<ptrdiff_t>(size_);
  if (std::find(vertex.begin() + walls, vertex.end(), -1) != vertex.end()) return absl::OkStatus();
  std::vector<uint32_t> zeros;
  for (size_t index = vertex.size(); index-- > 0;) {
    if (vertex[index] == 0) zeros.push_back(index);
  }
  const auto rising = [&](const auto& normals) { return RisingCells(normals, zeros, size_, stop); };
  CJ_ASSIGN_OR_RETURN(const std::vector<Signs> cells, std::visit(rising, normals_));
  Signs signs = vertex;
  for (const Signs& cell : cells) {
    for (size_t z = 0; z < zeros.size(); ++z) signs[zeros[z]] = cell[z];
    const bool within = std::find(signs.begin() + walls, signs.end(), -1) == signs.end();
    if (within && !visit({signs.data(), size_})) return CellsCancelled();
  }
  return absl::OkStatus();
}

absl::Status Arrangement::ForEachCell(const RankRange& range, Visitor visit, Reporter reached,
                                      const StopCheck& stop) const {
  absl::Status status;
  const auto at_vertex = [&](const Signs& vertex) {
    return (status = VisitCellsAt(vertex, visit, stop)).ok();
  };
  const bool whole =
      range.size() == 0 || (constant_first_.has_value() ? WalkInWords(range, at_vertex, reached)
                                                        : TryEachCorner(range, at_vertex, reached));
  return whole || !status.ok() ? status : CellsCancelled();
}

bool Arrangement::WalkInWords(const RankRange& range, VertexVisitor visit, Reporter reached) const {
  // The colex rank of c_D > ... > c_1 is the sum of C(c_j, j).
  const size_t dimensions = walled_.rank() - 1;
  const uint64_t begin = range.begin.get_ui();
  const uint64_t end = range.end.get_ui();
  const auto choose = [](uint64_t n, size_t k) {
    Wide ways = 1;
    for (size_t i = 0; i < k && ways > 0; ++i) ways = ways * (n - i) / (i + 1);
    return static_cast<uint64_t>(ways);
  };
  std::vector<uint64_t> firsts(dimensions +
                               2);  // the first rank below each choice, by the choices left
  bool past = false;
  const auto guide = [&](uint32_t index, size_t left) {
    const uint64_t first = firsts[left] =
        firsts[left + 1] + (left == 1 ? index : choose(index, left));
    past = first >= end;
    if (past || !reached(std::max(first, begin) - begin)) return Turn::kStop;
    return first >= begin || first + choose(index, left - 1) > begin ? Turn::kEnter : Turn::kSkip;
  };
  std::vector<uint32_t> all(walled_.size());
  std::iota(all.begin(), all.end(), 0);
  return EdgeWalk(*constant_first_, /*finite=*/true).Run(all, walled_.rank(), guide, visit) || past;
}

bool Arrangement::TryEachCorner(const RankRange& range, VertexVisitor visit,
                                Reporter reached) const {
  Complement complement(walled_);
  Signs signs;
  std::vector<uint32_t> zeros;
  uint64_t corners = 0;
  return ForEachRow(corners_, range, [&](absl::Span<const uint32_t> corner) {
    if (!reached(corners++)) return false;
    if (!complement.MoveTo(corner) || complement.basis()[0].back() == 0 ||
        !complement.Look(signs, zeros)) {
      return true;
    }
    if (complement.basis()[0].back() < 0) signs = Negated(std::move(signs));
    return visit(signs);
  });
}

}  // namespace crossjoin::geometry
