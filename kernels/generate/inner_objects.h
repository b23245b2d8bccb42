// The inner objects of a nested space, numbered in the order in which its recursion creates them.
//
// In staged order the objects of n items come before those that use item n, so a number means the
// same object for every n. With one size, a combination's number is its revolving-door rank. With
// several, each item brings its objects size by size. Permutations follow their combination's
// place, in lexicographic order among themselves.
//
// No object is stored. Immutable and thread-safe.
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/generate/recursion.h"
#include "kernels/generate/space_spec.h"

namespace crossjoin {

inline constexpr uint64_t kMaxInnerObjects = (uint64_t{1} << 63) - 1;

// How many inner objects there are, at any size.
BigInt CountInnerObjects(uint64_t n, const Nesting& nesting);

class InnerObjects {
 public:
  // `order` is kStaged or kSplit. There are at most kMaxInnerObjects objects.
  InnerObjects(uint64_t n, Nesting nesting, Order order);

  // The objects that the first `items` items make.
  uint64_t CountWithin(uint64_t items) const;
  uint64_t count() const { return CountWithin(n_); }

  // The cells that an object takes: the largest size. A smaller one repeats its last item.
  uint32_t cells() const { return nesting_.sizes.back(); }

  // Appends the cells of objects [first, first + count) to `out`.
  void Append(uint64_t first, uint64_t count, std::vector<uint64_t>& out) const;

  // The items of an object, without padding. Requires number < count().
  std::vector<uint64_t> Object(uint64_t number) const;

  // The inverse of Object. Accepts padding.
  absl::StatusOr<uint64_t> Number(absl::Span<const uint64_t> object) const;

 private:
  // The objects of one size that one step of the recursion creates. They are consecutive rows of
  // a plain space over items [first_item, first_item + items).
  struct Batch {
    uint64_t first_number;
    uint64_t count;
    uint32_t size;
    uint64_t first_item;
    uint64_t items;
    uint64_t first_rank;
  };

  bool ordered() const { return nesting_.family == Family::kPermutations; }
  uint64_t CountOfSize(uint64_t items, uint32_t size) const;
  std::vector<Batch> BatchesOfStep(uint64_t number, uint64_t first_item, uint64_t items) const;
  Batch BatchOf(uint64_t number) const;
  void AppendFromBatch(const Batch& batch, uint64_t skip, uint64_t count,
                       std::vector<uint64_t>& out) const;
  uint64_t RankInBatch(const Batch& batch, absl::Span<const uint64_t> object) const;

  uint64_t n_;
  Nesting nesting_;
  Order order_;
};

}  // namespace crossjoin
