#include "kernels/geometry/configuration.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "kernels/generate/block_filler.h"

namespace crossjoin::geometry {

Configuration::Configuration(const std::vector<Vector>& vectors)
    : vectors_(DropDependentColumns(vectors)),
      rank_(vectors_.empty() ? 0 : vectors_[0].size()),
      approximate_(size() * rank_) {
  std::vector<double> near(rank_);
  for (size_t i = 0; i < size(); ++i) {
    Approximate(vectors_[i], near.data());
    for (size_t c = 0; c < rank_; ++c) approximate_[c * size() + i] = near[c];
  }
}

Configuration Configuration::Subset(absl::Span<const uint32_t> indices) const {
  std::vector<Vector> vectors;
  for (const uint32_t index : indices) vectors.push_back(vectors_[index]);
  return Configuration(vectors);
}

Space Configuration::Corners(Order order) const {
  const auto k = static_cast<uint32_t>(rank_ - 1);
  return Space::Create({.order = order, .n = size(), .min_k = k, .max_k = k}).value();
}

Complement::Complement(const Configuration& configuration)
    : configuration_(configuration), products_(configuration.rank()) {
  const size_t rank = configuration.rank();
  for (size_t left = rank; left > 0; --left)
    levels_.push_back({std::vector<Vector>(left, Vector(rank)), 1});
  for (size_t c = 0; c < rank; ++c) levels_[0].basis[c][c] = 1;
}

bool Complement::Push(uint32_t index) {
  const Level& level = levels_[chosen_.size()];
  size_t pivot = 0;  // the largest, which keeps the basis far from parallel
  for (size_t b = 0; b < level.basis.size(); ++b) {
    Dot(level.basis[b], configuration_.vectors()[index], products_[b]);
    if (mpz_cmpabs(products_[b].get_mpz_t(), products_[pivot].get_mpz_t()) > 0) pivot = b;
  }
  if (products_[pivot] == 0) return false;
  chosen_.push_back(index);
  Level& next = levels_[chosen_.size()];
  next.pivot = products_[pivot];
  for (size_t b = 0; b < next.basis.size(); ++b) {
    const size_t from = b < pivot ? b : b + 1;
    for (size_t c = 0; c < next.basis[b].size(); ++c) {
      mpz_ptr entry = next.basis[b][c].get_mpz_t();
      mpz_mul(entry, level.basis[from][c].get_mpz_t(), next.pivot.get_mpz_t());
      mpz_submul(entry, level.basis[pivot][c].get_mpz_t(), products_[from].get_mpz_t());
      mpz_divexact(entry, entry, level.pivot.get_mpz_t());
    }
  }
  return true;
}

bool Complement::MoveTo(absl::Span<const uint32_t> ascending) {
  auto next =
      std::mismatch(ascending.rbegin(), ascending.rend(), chosen_.begin(), chosen_.end()).first;
  chosen_.resize(next - ascending.rbegin());
  return std::all_of(next, ascending.rend(), [this](uint32_t index) { return Push(index); });
}

bool Complement::IsSpannedByLarger(uint32_t index) {
  const size_t larger =
      std::count_if(chosen_.begin(), chosen_.end(), [&](uint32_t each) { return each > index; });
  if (larger == chosen_.size()) return true;
  return std::all_of(levels_[larger].basis.begin(), levels_[larger].basis.end(),
                     [&](const Vector& direction) {
                       Dot(direction, configuration_.vectors()[index], products_[0]);
                       return products_[0] == 0;
                     });
}

// The one list that counts for a flat is that which a greedy choice from the top would make.
bool Complement::Look(Signs& signs, std::vector<uint32_t>& zeros) {
  const size_t rank = configuration_.rank();
  const Vector& normal = basis()[0];
  double near[kMaxRank + 1];
  Approximate(normal, near);
  // Each factor is truncated once, and the products and sums are rounded; underflow adds a little.
  const double slack = static_cast<double>(rank + 4) * std::numeric_limits<double>::epsilon();
  const size_t count = configuration_.size();
  sums_.assign(count, 0);
  double* const sums = sums_.data();
  for (size_t c = 0; c < rank; ++c) {
    const double* const coordinates = configuration_.approximate(c);
    for (size_t i = 0; i < count; ++i) sums[i] += near[c] * coordinates[i];
  }
  signs.resize(count);
  zeros.clear();
  auto next_chosen = chosen_.begin();
  const double surely_nonzero = slack * static_cast<double>(rank);  // no factor exceeds 1
  int8_t* const out = signs.data();
  for (size_t i = 0; i < count; ++i) {
    out[i] = static_cast<int8_t>((sums[i] > surely_nonzero ? 1.0 : 0.0) -
                                 (sums[i] < -surely_nonzero ? 1.0 : 0.0));
  }
  for (auto at = signs.rbegin(); (at = std::find(at, signs.rend(), 0)) != signs.rend(); ++at) {
    const auto i = static_cast<uint32_t>(&*at - out);
    out[i] = sums[i] > 0 ? 1 : -1;
    double size = 0;
    for (size_t c = 0; c < rank; ++c) size += std::abs(near[c] * configuration_.approximate(c)[i]);
    if (std::abs(sums[i]) > slack * size + 1e-290) continue;
    if (next_chosen != chosen_.end() && *next_chosen == i) {
      ++next_chosen;
      signs[i] = 0;
    } else {
      Dot(normal, configuration_.vectors()[i], products_[0]);
      signs[i] = static_cast<int8_t>(sgn(products_[0]));
      if (signs[i] == 0 && !IsSpannedByLarger(i)) return false;
    }
    if (signs[i] == 0) zeros.push_back(i);
  }
  return true;
}

bool ForEachRow(const Space& space, const RankRange& range,
                absl::FunctionRef<bool(absl::Span<const uint32_t>)> visit) {
  std::vector<uint32_t> indices;
  BlockFiller filler(4096, [&](const RowBlock& block) {
    block.Widen(indices);
    for (size_t row = 0; row < block.rows; ++row) {
      if (!visit({indices.data() + row * block.shape.columns, block.shape.columns})) return false;
    }
    return true;
  });
  return space.Cut(range, filler).ok() && filler.Flush();
}

bool ForEachFlat(const Configuration& configuration, const StopCheck& stop,
                 absl::FunctionRef<bool(const Signs&, const std::vector<uint32_t>&)> visit,
                 Order order) {
  const Space corners = configuration.Corners(order);
  Complement complement(configuration);
  Signs signs;
  std::vector<uint32_t> zeros;
  uint32_t seen = 0;
  return ForEachRow(corners, corners.all(), [&](absl::Span<const uint32_t> corner) {
    if (++seen % 64 == 0 && stop()) return false;
    if (!complement.MoveTo(corner) || !complement.Look(signs, zeros)) return true;
    if (LeadingSign(complement.basis()[0]) < 0) signs = Negated(std::move(signs));
    return visit(signs, zeros);
  });
}

}  // namespace crossjoin::geometry
