#include "kernels/generate/families/word_ranks.h"

#include <algorithm>
#include <vector>

namespace crossjoin {
namespace {

// The combinatorial number system. With each item counted from the end, d = n - 1 - item,
//
//   count - 1 - rank = C(d_0, k) + C(d_1, k - 1) + ... + C(d_(k-1), 1)
//
// With repetition, item i of a row stands for item + i of n + k - 1.
class CombinationRanks final : public WordRanks {
 public:
  CombinationRanks(uint64_t n, uint32_t k, bool repeat, uint64_t count)
      : k_(k),
        step_(repeat ? 0 : 1),
        choices_(repeat ? n : n - k + 1),
        last_(count - 1),
        binomials_(k * choices_) {
    for (size_t at = 0; at < binomials_.size(); ++at) {
      if (at % choices_ > 0) {
        binomials_[at] = binomials_[at - 1] + (at < choices_ ? 1 : binomials_[at - choices_]);
      }
    }
  }

  void Unrank(uint64_t rank, absl::Span<uint64_t> row) const override {
    uint64_t rest = last_ - rank;
    size_t end = choices_;
    for (uint32_t slot = 0; slot < k_; ++slot) {
      const uint64_t* const line = Line(slot);
      end = std::upper_bound(line, line + end, rest) - line;
      rest -= line[end - 1];
      row[slot] = choices_ - end + slot * step_;
    }
  }

  std::optional<uint64_t> Rank(absl::Span<const uint64_t> row) const override {
    uint64_t rank = last_;
    uint64_t least = 0;
    for (uint32_t slot = 0; slot < k_; ++slot) {
      const uint64_t choice = row[slot] - slot * step_;
      if (choice < least || choice >= choices_) return std::nullopt;
      rank -= Line(slot)[choices_ - 1 - (least = choice)];
    }
    return rank;
  }

 private:
  // Entry e is C(e + j - 1, j), where j cells remain.
  const uint64_t* Line(uint32_t slot) const { return &binomials_[(k_ - 1 - slot) * choices_]; }

  const uint32_t k_;
  const uint64_t step_;
  const uint64_t choices_;  // for each cell
  const uint64_t last_;
  std::vector<uint64_t> binomials_;
};

// A mixed radix. For permutations the digits are a Lehmer code: each counts among the unused items.
class RadixRanks final : public WordRanks {
 public:
  RadixRanks(std::vector<uint64_t> radices, bool lehmer)
      : radices_(std::move(radices)), lehmer_(lehmer) {}

  void Unrank(uint64_t rank, absl::Span<uint64_t> row) const override {
    for (size_t slot = row.size(); slot-- > 0; rank /= radices_[slot]) {
      row[slot] = rank % radices_[slot];
      for (size_t later = slot + 1; lehmer_ && later < row.size(); ++later) {
        row[later] += row[later] >= row[slot] ? 1 : 0;
      }
    }
  }

  std::optional<uint64_t> Rank(absl::Span<const uint64_t> row) const override {
    uint64_t rank = 0;
    for (size_t slot = 0; slot < row.size(); ++slot) {
      uint64_t digit = row[slot];
      for (size_t earlier = 0; lehmer_ && earlier < slot; ++earlier) {
        if (row[earlier] == row[slot]) return std::nullopt;
        digit -= row[earlier] < row[slot] ? 1 : 0;
      }
      if (digit >= radices_[slot]) return std::nullopt;
      rank = rank * radices_[slot] + digit;
    }
    return rank;
  }

 private:
  const std::vector<uint64_t> radices_;
  const bool lehmer_;
};

}  // namespace

std::unique_ptr<const WordRanks> WordRanks::Of(const Space& space) {
  constexpr uint64_t kMostBinomials = 1 << 18;
  const SpaceSpec& spec = space.spec();
  if (space.layers().size() != 1 || !space.count().fits_ulong_p() || spec.order != Order::kLex ||
      !spec.copies.empty()) {
    return nullptr;
  }
  const uint32_t k = space.layers()[0].shape.size;
  if (spec.family == Family::kProduct) return std::make_unique<RadixRanks>(spec.lengths, false);
  if (spec.family == Family::kPermutations) {
    std::vector<uint64_t> radices(k);
    for (uint32_t slot = 0; slot < k; ++slot) radices[slot] = spec.n - (spec.repeat ? 0 : slot);
    return std::make_unique<RadixRanks>(std::move(radices), !spec.repeat);
  }
  if (spec.family != Family::kCombinations || spec.n * k > kMostBinomials) return nullptr;
  return std::make_unique<CombinationRanks>(spec.n, k, spec.repeat, space.count().get_ui());
}

}  // namespace crossjoin
