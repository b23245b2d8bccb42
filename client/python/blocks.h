// The rows of a range, as Python pulls them. Every method needs the GIL.
#pragma once

#include <array>
#include <memory>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/generate/block_filler.h"
#include "nanobind/nanobind.h"

namespace crossjoin::python {

class Blocks {
 public:
  // Gets a number of bytes, and returns that much memory with kPadding to spare.
  using Allocator = absl::FunctionRef<uint8_t*(size_t)>;

  virtual ~Blocks() = default;

  // About `bytes` of rows; or null at the end. Throws what goes wrong.
  const RowBlock* Next(size_t bytes, Allocator allocate);

  // The same as an array; or None.
  nanobind::object NextArray(size_t bytes);

 private:
  virtual const RowBlock* Fetch(size_t bytes, Allocator allocate) = 0;

  bool busy_ = false;

  // Fresh pages cost far more than filling them, so an array that dies gives its memory to a later
  // one.
  std::array<std::shared_ptr<AlignedVector<uint8_t>>, 3> recent_;
  size_t turn_ = 0;
};

// An iterator of tuples. Cell c stands for an item of lists[c % len(lists)]; or, where that is None
// or there is no list, for its own number. The lists must not change.
nanobind::object IterateRows(std::unique_ptr<Blocks> blocks, const nanobind::tuple& lists);

// One such tuple.
nanobind::object SpellRow(absl::Span<const uint64_t> cells, const nanobind::tuple& lists);

}  // namespace crossjoin::python
