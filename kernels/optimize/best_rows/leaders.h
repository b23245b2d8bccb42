// The best rows so far, at most M of them. Not thread-safe.
#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <vector>

#include "absl/types/span.h"
#include "kernels/algebra/decimal.h"

namespace crossjoin::best_rows {

// Its items ascend, so the order of lexicographic ranks is that of the size and then the items.
struct Leader {
  Wide score;
  std::vector<uint32_t> items;

  // Better ones first.
  bool operator<(const Leader& other) const {
    if (score != other.score) return score > other.score;
    return items.size() != other.items.size() ? items.size() < other.items.size()
                                              : items < other.items;
  }
};

class Leaders {
 public:
  explicit Leaders(uint32_t top) : top_(top) {}

  const std::set<Leader>& rows() const { return rows_; }

  // The row that a new one must beat; null while there is room.
  const Leader* last() const { return rows_.size() == top_ ? &*rows_.rbegin() : nullptr; }

  void Offer(Leader row) {
    if (last() != nullptr && !(row < *last())) return;
    rows_.insert(rows_.end(), std::move(row));
    if (rows_.size() > top_) rows_.erase(std::prev(rows_.end()));
  }

  // A choice is each row's size and then its items.
  std::vector<uint32_t> ToChoice() const {
    std::vector<uint32_t> choice;
    for (const Leader& row : rows_) {
      choice.push_back(row.items.size());
      choice.insert(choice.end(), row.items.begin(), row.items.end());
    }
    return choice;
  }

  // Returns false if the choice is malformed.
  bool OfferChoice(absl::Span<const uint32_t> choice, const std::vector<Wide>& scores) {
    for (; !choice.empty(); choice.remove_prefix(choice[0] + size_t{1})) {
      if (choice[0] >= choice.size()) return false;
      Leader row{0, {choice.begin() + 1, choice.begin() + 1 + choice[0]}};
      for (const uint32_t item : row.items) {
        if (item >= scores.size()) return false;
        row.score += scores[item];
      }
      Offer(std::move(row));
    }
    return true;
  }

 private:
  uint32_t top_;
  std::set<Leader> rows_;
};

}  // namespace crossjoin::best_rows
