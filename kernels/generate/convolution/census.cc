#include "kernels/generate/census.h"

namespace crossjoin {

Census::Census(bool ordered, const std::vector<uint32_t>& copies, Split split, uint32_t max_k)
    : ordered_(ordered), copies_before_(1, 0) {
  for (const uint32_t each : copies) copies_before_.push_back(copies_before_.back() + each);
  // With room for every segment, references into the map stay valid while Tally recurses.
  tallies_.reserve(2 * copies.size());
  const Segment all{0, copies.size(), 0, split};
  if (all.is_chain()) {
    for (uint64_t links = 1; links < all.size; ++links) {
      Tally(JoinList().Shorten(all, links), max_k);
    }
  }
  Tally(all, max_k);
}

const std::vector<BigInt>& Census::Tally(const Segment& segment, uint32_t max_k) {
  std::vector<BigInt>& tally = tallies_[{segment.first, segment.size}];
  if (!tally.empty()) return tally;
  if (segment.size == 1) {
    tally.assign(std::min<uint64_t>(Supply(segment), max_k) + 1, 1);
  } else {
    const Halves halves = JoinList().Halve(segment);
    tally = Convolve(CountingSemiring{ordered_}, Tally(halves.left, max_k),
                     Tally(halves.right, max_k), max_k);
  }
  return tally;
}

const BigInt& Census::MultisetCount(const Segment& segment, uint32_t k) const {
  static const BigInt kNone = 0;
  static const BigInt kOne = 1;
  if (k == 0) return kOne;
  if (k > Supply(segment)) return kNone;
  return tallies_.at({segment.first, segment.size})[k];
}

BigInt Census::Count(const Segment& segment, uint32_t k) const {
  if (k <= 1) return k == 0 ? 1 : segment.size;
  if (is_multiset()) return MultisetCount(segment, k);
  if (ordered_) return repeat_ ? Power(segment.size, k) : FallingFactorial(segment.size, k);
  return Binomial(repeat_ ? segment.size + k - 1 : segment.size, k);
}

BigInt Census::CountTerm(const Halves& halves, uint32_t k, uint32_t j) const {
  return CountingSemiring{ordered_}.Multiply(Count(halves.left, k - j), Count(halves.right, j),
                                             {k - j, j});
}

}  // namespace crossjoin
