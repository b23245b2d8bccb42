#include "kernels/optimize/classify/planes/inseparable.h"

#include <Eigen/LU>
#include <algorithm>
#include <limits>

#include "kernels/optimize/classify/planes/nearest_point.h"

namespace crossjoin::classify {
namespace {

// For one more vector than there are coordinates. It solves A w = -v, for the last vector v, and
// bounds the error as Krawczyk does: with R near the inverse of A,
//
//   | w - the computed w | <= | R (A w + v) | / (1 - | I - R A |)
bool SurroundOriginInDoubles(const std::vector<geometry::Vector>& vectors) {
  const auto rank = static_cast<Eigen::Index>(vectors[0].size());
  Columns all(rank, rank + 1);
  for (Eigen::Index i = 0; i <= rank; ++i) geometry::Approximate(vectors[i], all.col(i).data());
  const Columns inverse = all.leftCols(rank).partialPivLu().inverse();
  Direction weights = Direction::Ones(rank + 1);
  weights.head(rank) = -inverse * all.col(rank);
  const auto norm = [](const Columns& matrix) {
    return matrix.cwiseAbs().rowwise().sum().maxCoeff();
  };
  const double rounding =
      static_cast<double>(rank + 8) * std::numeric_limits<double>::epsilon() * norm(all);
  const double contraction =
      norm(Columns::Identity(rank, rank) - inverse * all.leftCols(rank)) + norm(inverse) * rounding;
  const double error = 4 * norm(inverse) * (norm(all * weights) + rounding * norm(weights));
  return inverse.allFinite() && contraction < 0.5 && weights.minCoeff() > error;
}

// Whether the last vector is a negative combination of the others, which must be independent.
bool SurroundOriginExactly(const std::vector<geometry::Vector>& vectors) {
  std::vector<geometry::Vector> rows(vectors[0].size());
  for (const geometry::Vector& vector : vectors) {
    for (size_t c = 0; c < rows.size(); ++c) rows[c].push_back(vector[c]);
  }
  const std::vector<size_t> pivots = geometry::Eliminate(rows);
  if (pivots.size() + 1 != vectors.size() || pivots.back() + 1 != pivots.size()) return false;
  return std::all_of(pivots.begin(), pivots.end(),
                     [&](size_t at) { return sgn(rows[at][at]) * sgn(rows[at].back()) <= 0; });
}

uint64_t EliminationWork(const std::vector<geometry::Vector>& vectors) {
  size_t bits = 0;
  for (const BigInt& entry : vectors[0]) {
    bits = std::max(bits, mpz_sizeinbase(entry.get_mpz_t(), 2));
  }
  const uint64_t limbs = 1 + bits * vectors.size() / 128;
  return vectors.size() * vectors.size() * vectors[0].size() * (40 + 3 * limbs * limbs);
}

}  // namespace

uint64_t PackInseparable(const TrainingSet& set, const Tally& tally, const Whitened& points,
                         const Tope& good, uint64_t most_work, const StopCheck& stop) {
  uint64_t work = 0;
  const auto is_verified = [&](const std::vector<uint32_t>& subset) {
    std::vector<Demand> demands;
    demands.reserve(subset.size());
    for (const uint32_t point : subset) demands.push_back(tally.DemandOf(set, point));
    const std::vector<geometry::Vector> vectors = set.Oriented(demands);
    const size_t rank = vectors[0].size();
    work += 200 * rank * subset.size() + rank * rank * rank;
    if (subset.size() == rank + 1 && SurroundOriginInDoubles(vectors)) return true;
    return (work += EliminationWork(vectors)) < most_work && SurroundOriginExactly(vectors);
  };

  std::vector<uint64_t> left = tally.weights;
  std::vector<uint32_t> pool;  // with weight left; all but the first are separable
  for (uint32_t point = 0; point < points.size(); ++point) {
    if (!std::binary_search(good.negatives.begin(), good.negatives.end(), point)) {
      pool.push_back(point);
    }
  }
  uint64_t bound = 0;
  for (const uint32_t error : good.negatives) {
    pool.insert(pool.begin(), error);
    while (left[error] > 0) {
      if (work > most_work || stop()) return bound;
      const NearestPoint nearest = NearestPoint::Of(points.vectors(), pool, stop);
      work += nearest.work + pool.size();
      if (!nearest.is_origin) break;
      uint64_t least = UINT64_MAX;
      for (const uint32_t point : nearest.support) least = std::min(least, left[point]);
      for (const uint32_t point : nearest.support) left[point] -= least;
      std::erase_if(pool, [&](uint32_t point) { return left[point] == 0; });
      bound += is_verified(nearest.support) ? least : 0;
    }
  }
  return bound;
}

}  // namespace crossjoin::classify
