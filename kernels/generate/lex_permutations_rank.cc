// Counting, ranking and unranking: each item of a row passes over the rows of the smaller ones.
#include <algorithm>
#include <map>
#include <numeric>

#include "kernels/algebra/bisect.h"
#include "kernels/generate/lex_permutations.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

// The items that the first cells of a row leave for the rest, and the rows that they can make.
class Remainder {
 public:
  explicit Remainder(const LexPermutations& space)
      : n_(space.n), slots_(space.shape.size), copies_(space.copies) {
    total_ = copies_.empty() ? n_ : std::accumulate(copies_.begin(), copies_.end(), uint64_t{0});
    if (copies_.empty()) {
      rows_ = FallingFactorial(n_, slots_);
    } else if (total_ == slots_) {
      uint64_t so_far = 0;
      for (const uint32_t each : copies_) rows_ *= Binomial(so_far += each, each);
    } else {
      by_length_ = {1};
      for (const uint32_t each : copies_) by_length_ = With(by_length_, each);
      rows_ = slots_ < by_length_.size() ? by_length_[slots_] : 0;
    }
  }

  const BigInt& rows() const { return rows_; }

  bool Has(uint64_t item) const {
    if (item >= n_) return false;
    return copies_.empty() ? !std::binary_search(used_.begin(), used_.end(), item)
                           : copies_[item] > 0;
  }

  // The rows that go on with an item smaller than `item`.
  BigInt RowsBefore(uint64_t item) {
    if (copies_.empty()) return rows_ / total_ * FreeBelow(item);
    BigInt before;
    for (uint64_t smaller = 0; smaller < item; ++smaller) before += RowsWith(copies_[smaller]);
    return before;
  }

  // The next item of row `rank`.
  uint64_t ItemAt(BigInt rank) {
    if (copies_.empty()) {
      const uint64_t index = BigInt(rank / (rows_ / total_)).get_ui();
      return LastWhere(index, index + used_.size(),
                       [&](uint64_t item) { return FreeBelow(item) <= index; });
    }
    uint64_t item = 0;
    while ((rank -= RowsWith(copies_[item])) >= 0) ++item;
    return item;
  }

  void Take(uint64_t item) {
    if (copies_.empty()) {
      rows_ /= total_;
      used_.insert(std::upper_bound(used_.begin(), used_.end(), item), item);
    } else {
      rows_ = RowsWith(copies_[item]);
      if (!by_length_.empty()) by_length_ = With(Without(copies_[item]), copies_[item] - 1);
      --copies_[item];
      rows_with_.clear();
    }
    --total_;
    --slots_;
  }

 private:
  uint64_t FreeBelow(uint64_t item) const {
    return item - (std::lower_bound(used_.begin(), used_.end(), item) - used_.begin());
  }

  std::vector<BigInt> With(const std::vector<BigInt>& by_length, uint32_t copies) const {
    return Convolve(CountingSemiring{true}, by_length, std::vector<BigInt>(copies + 1, 1), slots_);
  }

  // Undoes the convolution with an item of `copies` copies.
  std::vector<BigInt> Without(uint32_t copies) const {
    std::vector<BigInt> rest(by_length_.begin(), by_length_.begin() + slots_);
    for (size_t length = 1; length < rest.size(); ++length) {
      BigInt places = 1;
      for (size_t j = 1; j <= std::min<size_t>(length, copies); ++j) {
        places = places * (length - j + 1) / j;
        rest[length] -= places * rest[length - j];
      }
    }
    return rest;
  }

  // The rows that go on with one particular item, of which `copies` remain.
  const BigInt& RowsWith(uint32_t copies) {
    const auto [entry, fresh] = rows_with_.try_emplace(copies);
    if (fresh && copies > 0) {
      entry->second = by_length_.empty() ? BigInt(rows_ * copies / total_)
                                         : With(Without(copies), copies - 1)[slots_ - 1];
    }
    return entry->second;
  }

  uint64_t n_;
  uint32_t slots_;
  uint64_t total_;
  BigInt rows_ = 1;
  std::vector<uint64_t> used_;     // ascending; plain items only
  std::vector<uint32_t> copies_;   // multisets only, like the next two
  std::vector<BigInt> by_length_;  // rows of each length, unless a row uses every copy
  std::map<uint32_t, BigInt> rows_with_;
};

}  // namespace

BigInt LexPermutations::Count() const { return Remainder(*this).rows(); }

absl::StatusOr<BigInt> LexPermutations::Rank(absl::Span<const uint64_t> row,
                                             const StopCheck& stop) const {
  Remainder remainder(*this);
  BigInt rank;
  for (const uint64_t item : row) {
    if (stop()) return absl::CancelledError("ranking was cancelled");
    if (!remainder.Has(item)) return item < n ? TooOften(item) : OutOfRange(item, n);
    rank += remainder.RowsBefore(item);
    remainder.Take(item);
  }
  return rank;
}

std::vector<uint64_t> LexPermutations::Unrank(BigInt rank, const StopCheck& stop) const {
  std::vector<uint64_t> row;
  if (rank == 0) {
    for (uint64_t item = 0; row.size() < shape.size; ++item) {
      row.resize(std::min<size_t>(row.size() + CopiesOf(item), shape.size), item);
    }
    return row;
  }
  for (Remainder remainder(*this); row.size() < shape.size && !stop();) {
    row.push_back(remainder.ItemAt(rank));
    rank -= remainder.RowsBefore(row.back());
    remainder.Take(row.back());
  }
  return row;
}

}  // namespace crossjoin
