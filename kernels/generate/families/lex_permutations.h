// K-permutations in lexicographic order, as a graded recursion. The suffixes are picks from the
// items that the prefix leaves, so the grade is only the number of slots that remain; for a
// multiset, also how many copies of each of those items do.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "kernels/generate/convolution/prefix.h"
#include "kernels/generate/generator.h"

namespace crossjoin {

// The items below n that are not used up. Its size follows the used items, however large n is.
class FreeItems {
 public:
  explicit FreeItems(uint64_t n) : n_(n) {}

  uint64_t n() const { return n_; }
  uint64_t size() const { return n_ - used_.size(); }
  uint64_t Below(uint64_t item) const { return item - (From(item) - used_.begin()); }
  bool Has(uint64_t item) const { return Next(item) == item; }

  uint64_t Next(uint64_t item) const {
    for (auto used = From(item); used != used_.end() && *used == item; ++used) ++item;
    return item < n_ ? item : kNoCell;
  }

  uint64_t RunEnd(uint64_t item) const {
    const auto used = From(item);
    return used == used_.end() ? n_ : *used;
  }

  template <typename Visitor>
  void ForEach(const Visitor& visit) const {
    uint64_t item = 0;
    for (const uint64_t used : used_) {
      for (; item < used; ++item) visit(item);
      ++item;
    }
    for (; item < n_; ++item) visit(item);
  }

  void Use(uint64_t item) { used_.insert(From(item), item); }
  void Release(uint64_t item) { used_.erase(From(item)); }

 private:
  std::vector<uint64_t>::const_iterator From(uint64_t item) const {
    return std::lower_bound(used_.begin(), used_.end(), item);
  }

  uint64_t n_;
  std::vector<uint64_t> used_;  // ascending
};

class PermutationPrefix : public PrefixDefaults {
 public:
  static constexpr bool kPicks = true;

  // Each free item begins an equal share of the rows.
  class Counter {
   public:
    explicit Counter(const PermutationPrefix& prefix)
        : free_(prefix.free_), rows_(FallingFactorial(free_.size(), prefix.slots_)) {}

    const BigInt& Rows() const { return rows_; }
    BigInt RowsBefore(uint64_t item) const { return rows_ / free_.size() * free_.Below(item); }
    uint64_t CellAt(const BigInt& rank) const;
    void Take(uint64_t /*item*/) { rows_ /= free_.size(); }

   private:
    const FreeItems& free_;
    BigInt rows_;
  };

  PermutationPrefix(uint64_t n, RowShape shape)
      : free_(n), slots_(shape.columns), palette_items_(kMaxPaletteBytes / shape.cell_bytes) {}

  uint64_t Next(uint64_t item) const { return free_.Next(item); }
  uint64_t Last() const { return free_.n() - 1; }
  uint64_t RunEnd(uint64_t item) const { return free_.RunEnd(item); }

  void Push(uint64_t item) {
    free_.Use(item);
    --slots_;
  }
  void Pop(uint64_t item) {
    free_.Release(item);
    ++slots_;
  }

  bool Tabulates() const { return free_.size() <= palette_items_; }
  uint32_t Grade() const { return slots_; }

  template <typename Visitor>
  void ForEachInPalette(const Visitor& visit) const {
    free_.ForEach(visit);
  }

  absl::Status Refuse(uint64_t item, size_t /*slot*/) const {
    return item < free_.n() ? TooOften(item) : OutOfRange(item, free_.n());
  }

 protected:
  FreeItems free_;
  uint32_t slots_;  // that remain

 private:
  uint32_t palette_items_;
};

class MultisetPrefix : public PermutationPrefix {
 public:
  static constexpr uint64_t kTableBytes = 16 << 10;

  // Counts by the exponential generating function, the product over the items of the sum of
  // x^j / j! up to their copies. An item is taken out of it by division.
  class Counter {
   public:
    explicit Counter(const MultisetPrefix& prefix);

    const BigInt& Rows() const { return rows_; }
    BigInt RowsBefore(uint64_t item);
    uint64_t CellAt(BigInt rank);
    void Take(uint64_t item);

   private:
    std::vector<BigInt> With(const std::vector<BigInt>& by_length, uint32_t copies) const;
    std::vector<BigInt> Without(uint32_t copies) const;
    const BigInt& RowsWith(uint32_t copies);

    const MultisetPrefix& prefix_;
    uint64_t total_;  // copies
    BigInt rows_ = 1;
    std::vector<BigInt> by_length_;  // rows of each length, unless a row uses every copy
    std::map<uint32_t, BigInt> rows_with_;
  };

  MultisetPrefix(std::vector<uint32_t> copies, RowShape shape)
      : PermutationPrefix(copies.size(), shape), copies_(std::move(copies)) {}

  void Push(uint64_t item) {
    if (--copies_[item] == 0) free_.Use(item);
    --slots_;
  }
  void Pop(uint64_t item) {
    if (copies_[item]++ == 0) free_.Release(item);
    ++slots_;
  }

  absl::InlinedVector<uint8_t, kMaxPaletteBytes + 1> Grade() const {
    absl::InlinedVector<uint8_t, kMaxPaletteBytes + 1> grade(1, slots_);
    free_.ForEach([&](uint64_t item) { grade.push_back(std::min(copies_[item], slots_)); });
    return grade;
  }

 private:
  std::vector<uint32_t> copies_;  // that remain
};

}  // namespace crossjoin
