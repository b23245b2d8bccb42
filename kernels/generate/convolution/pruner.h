// Fusion: a walk that asks about each subtree before it enters, so that a subtree with no wanted
// row is never generated.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"
#include "kernels/algebra/big_int.h"

namespace crossjoin {

// How many rows of a subtree are wanted. kSome is always a safe answer, unless nothing is open.
enum class Verdict : uint8_t { kNone, kSome, kAll };

// Cells that are still to be chosen: `k` of them, from `slot` on, among [first, first + size).
struct OpenDraw {
  uint64_t first;
  uint64_t size;
  uint32_t k;
  uint32_t slot;
};

class Pruner {
 public:
  virtual ~Pruner() = default;

  // The items that all rows of the subtree share form a stack.
  virtual void Place(uint32_t slot, uint64_t item) = 0;
  virtual size_t placed() const = 0;
  virtual void KeepPlaced(size_t count) = 0;

  // Of the subtree with the placed items and these draws. Tiles that follow lie within it, and
  // unless the verdict is kAll, their open cells stand in the slots of the draws.
  virtual Verdict Judge(absl::Span<const OpenDraw> open) = 0;

  // The walk passes over so many rows. Returns false when it is over.
  virtual bool Skip(const BigInt& rows) = 0;
};

}  // namespace crossjoin
