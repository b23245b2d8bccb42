// The join list. A segment is a run of items with the rule that splits it into xs ++ ys, and the
// rule alone decides the order in which a convolution lists its rows.
#pragma once

#include <bit>
#include <cstdint>
#include <functional>

#include "kernels/generate/space_spec.h"

namespace crossjoin {

enum class Split : uint8_t {
  kHalves,     // floor(n / 2) items on the left: the divide-and-conquer order
  kHeadFirst,  // [x] ++ xs: lexicographic
  kLastFirst,  // xs ++ [x]: colexicographic
  kReflected,  // xs ++ [x], with the left rows reversed when x is drawn: revolving door

  // In nested spaces the items are inner objects, and `span` counts the outer list's own items.
  kStages,    // the objects without the last of the span ++ those with it
  kTree,      // the objects within either half of the span ++ those across both
  kSubtrees,  // the objects within the left half ++ those within the right half
};

// For any order but kStaged.
inline Split SplitOf(Order order) {
  if (order == Order::kColex) return Split::kLastFirst;
  if (order == Order::kRevolvingDoor) return Split::kReflected;
  return order == Order::kSplit ? Split::kHalves : Split::kHeadFirst;
}

struct Segment {
  uint64_t first = 0;
  uint64_t size = 0;
  uint64_t span = 0;
  Split split = Split::kHalves;

  uint64_t end() const { return first + size; }

  // A chain sheds one link at each split. Walks step along it and seeks bisect it, since it is
  // too deep to descend.
  bool is_item_chain() const { return split >= Split::kHeadFirst && split <= Split::kReflected; }
  bool is_chain() const { return is_item_chain() || split == Split::kStages; }
  uint64_t links() const { return split == Split::kStages ? span : size; }
};

struct Halves {
  Segment left;
  Segment right;
};

// Applies the split rules. Immutable and thread-safe.
struct JoinList {
  // Nested spaces only: how many inner objects n items make, and how to split those that one step
  // of the recursion creates.
  std::function<uint64_t(uint64_t n)> objects;
  Split new_objects = Split::kHeadFirst;

  // What remains of `chain` when it has shed all but `links` links.
  Segment Shorten(const Segment& chain, uint64_t links) const {
    if (chain.split == Split::kStages) return {chain.first, objects(links), links, chain.split};
    return {chain.split == Split::kHeadFirst ? chain.end() - links : chain.first, links, 0,
            chain.split};
  }

  Halves Halve(const Segment& whole) const {
    switch (whole.split) {
      case Split::kHalves:
        return CutAt(whole, whole.size / 2);
      case Split::kHeadFirst:
        return CutAt(whole, 1);
      case Split::kLastFirst:
      case Split::kReflected:
        return CutAt(whole, whole.size - 1);
      case Split::kStages:
        return WithNewObjects(whole, Shorten(whole, whole.span - 1));
      case Split::kTree:
        return WithNewObjects(
            whole, {whole.first, objects(whole.span / 2) + objects(whole.span - whole.span / 2),
                    whole.span, Split::kSubtrees});
      case Split::kSubtrees:
        break;
    }
    const Segment left{whole.first, objects(whole.span / 2), whole.span / 2, Split::kTree};
    return {left, {left.end(), whole.size - left.size, whole.span - left.span, Split::kTree}};
  }

  // Every rule lists single items in ascending order, so for them any cut will do. This one puts a
  // power of two at the end that a chain keeps, so that its runs share tables.
  static Halves HalveRun(const Segment& run) {
    const uint64_t kept = std::bit_floor(run.size - 1);
    return CutAt(run, run.split == Split::kHeadFirst ? run.size - kept : kept);
  }

 private:
  static Halves CutAt(const Segment& whole, uint64_t left) {
    return {{whole.first, left, 0, whole.split},
            {whole.first + left, whole.size - left, 0, whole.split}};
  }

  Halves WithNewObjects(const Segment& whole, const Segment& old) const {
    return {old, {old.end(), whole.size - old.size, 0, new_objects}};
  }
};

}  // namespace crossjoin
