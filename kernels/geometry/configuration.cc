#include "kernels/geometry/configuration.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "kernels/generate/block_filler.h"

namespace crossjoin::geometry {

namespace {

// The relative error of a dot product in doubles. Each factor is truncated once, and the products
// and sums are rounded.
double DotSlack(size_t rank) {
  return static_cast<double>(rank + 4) * std::numeric_limits<double>::epsilon();
}

// Calls `visit` with each index that is in neither bit set, descending, until it returns false.
template <typename Visitor>
bool ForEachInNeither(const uint64_t* a, const uint64_t* b, size_t count, const Visitor& visit) {
  for (size_t w = WordsFor(count); w-- > 0;) {
    uint64_t rest = ~(a[w] | b[w]);
    if (count - 64 * w < 64) rest &= (uint64_t{1} << count % 64) - 1;
    for (; rest != 0; rest ^= std::bit_floor(rest)) {
      if (!visit(static_cast<uint32_t>(64 * w + std::bit_width(rest) - 1))) return false;
    }
  }
  return true;
}

}  // namespace

void Sides::ListZeros(size_t count, std::vector<uint32_t>& zeros) const {
  zeros.clear();
  ForEachInNeither(below.data(), above.data(), count, [&](uint32_t index) {
    zeros.push_back(index);
    return true;
  });
}

Configuration::Configuration(const std::vector<Vector>& vectors)
    : vectors_(DropDependentColumns(vectors)),
      rank_(vectors_.empty() ? 0 : vectors_[0].size()),
      approximate_(stride() * rank_, 0.0) {
  std::vector<double> near(rank_);
  for (size_t i = 0; i < size(); ++i) {
    Approximate(vectors_[i], near.data());
    for (size_t c = 0; c < rank_; ++c) approximate_[c * stride() + i] = near[c];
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
    : configuration_(configuration),
      products_(configuration.rank()),
      sides_(2 * WordsFor(configuration.size())) {
  const size_t rank = configuration.rank();
  for (size_t left = rank; left > 0; --left) {
    levels_.push_back({std::vector<Vector>(left, Vector(rank)), 1});
  }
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

// For a vector too near the plane for the kernel's bound, which is the same for all.
int Complement::CloseSign(absl::Span<const double> near, uint32_t index) {
  constexpr double kUnderflow = 1e-290;
  double sum = 0;
  double size = 0;
  for (size_t c = 0; c < near.size(); ++c) {
    const double term = near[c] * configuration_.approximate(c)[index];
    sum += term;
    size += std::abs(term);
  }
  if (std::abs(sum) > DotSlack(near.size()) * size + kUnderflow) return sum > 0 ? 1 : -1;
  Dot(basis()[0], configuration_.vectors()[index], products_[0]);
  return sgn(products_[0]);
}

// The one list that counts for a flat is that which a greedy choice from the top would make.
bool Complement::Look(uint64_t* below, uint64_t* above) {
  const size_t rank = configuration_.rank();
  double near[kMaxRank + 1];
  Approximate(basis()[0], near);
  const double margin = DotSlack(rank) * static_cast<double>(rank);  // no factor exceeds 1
  SureSides(configuration_.approximate(0), configuration_.stride(), configuration_.size(),
            {near, rank}, margin, below, above);
  auto next_chosen = chosen_.begin();
  return ForEachInNeither(below, above, configuration_.size(), [&](uint32_t index) {
    if (next_chosen != chosen_.end() && *next_chosen == index) {
      ++next_chosen;
      return true;
    }
    const int sign = CloseSign({near, rank}, index);
    if (sign == 0) return IsSpannedByLarger(index);
    uint64_t* const side = sign < 0 ? below : above;
    side[index / 64] |= uint64_t{1} << index % 64;
    return true;
  });
}

bool Complement::Look(Signs& signs, std::vector<uint32_t>& zeros) {
  uint64_t* const below = sides_.data();
  uint64_t* const above = below + sides_.size() / 2;
  if (!Look(below, above)) return false;
  const Sides sides{{below, sides_.size() / 2}, {above, sides_.size() / 2}};
  sides.ListZeros(configuration_.size(), zeros);
  signs.resize(configuration_.size());
  int8_t* const out = signs.data();
  for (size_t i = 0, end = signs.size(); i < end; ++i) out[i] = TestBit(sides.above, i) ? 1 : -1;
  for (const uint32_t zero : zeros) out[zero] = 0;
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
                 absl::FunctionRef<bool(const Signs&, const std::vector<uint32_t>&)> visit) {
  const Space corners = configuration.Corners();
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
