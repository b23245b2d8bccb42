#include "kernels/generate/families/lex_permutations.h"

#include <numeric>

#include "kernels/algebra/bisect.h"

namespace crossjoin {

uint64_t PermutationPrefix::Counter::CellAt(const BigInt& rank) const {
  const uint64_t index = BigInt(rank / (rows_ / free_.size())).get_ui();
  return LastWhere(index, index + free_.n() - free_.size(),
                   [&](uint64_t item) { return free_.Below(item) <= index; });
}

MultisetPrefix::Counter::Counter(const MultisetPrefix& prefix)
    : prefix_(prefix),
      total_(std::accumulate(prefix.copies_.begin(), prefix.copies_.end(), uint64_t{0})) {
  if (total_ == prefix.slots_) {
    uint64_t so_far = 0;
    for (const uint32_t each : prefix.copies_) rows_ *= Binomial(so_far += each, each);
    return;
  }
  by_length_ = {1};
  for (const uint32_t each : prefix.copies_) by_length_ = With(by_length_, each);
  rows_ = prefix.slots_ < by_length_.size() ? by_length_[prefix.slots_] : 0;
}

BigInt MultisetPrefix::Counter::RowsBefore(uint64_t item) {
  BigInt before;
  for (uint64_t smaller = 0; smaller < item; ++smaller) {
    before += RowsWith(prefix_.copies_[smaller]);
  }
  return before;
}

uint64_t MultisetPrefix::Counter::CellAt(BigInt rank) {
  uint64_t item = 0;
  while ((rank -= RowsWith(prefix_.copies_[item])) >= 0) ++item;
  return item;
}

void MultisetPrefix::Counter::Take(uint64_t item) {
  const uint32_t copies = prefix_.copies_[item];
  rows_ = RowsWith(copies);
  if (!by_length_.empty()) by_length_ = With(Without(copies), copies - 1);
  rows_with_.clear();
  --total_;
}

std::vector<BigInt> MultisetPrefix::Counter::With(const std::vector<BigInt>& by_length,
                                                  uint32_t copies) const {
  return Convolve(CountingSemiring{true}, by_length, std::vector<BigInt>(copies + 1, 1),
                  prefix_.slots_);
}

// Undoes the convolution with an item of `copies` copies.
std::vector<BigInt> MultisetPrefix::Counter::Without(uint32_t copies) const {
  std::vector<BigInt> rest(by_length_.begin(), by_length_.begin() + prefix_.slots_);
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
const BigInt& MultisetPrefix::Counter::RowsWith(uint32_t copies) {
  const auto [entry, fresh] = rows_with_.try_emplace(copies);
  if (fresh && copies > 0) {
    entry->second = by_length_.empty() ? BigInt(rows_ * copies / total_)
                                       : With(Without(copies), copies - 1)[prefix_.slots_ - 1];
  }
  return entry->second;
}

}  // namespace crossjoin
