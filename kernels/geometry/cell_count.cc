// Zaslavsky's deletion and restriction. A new hyperplane h adds one cell for each that it cuts, and
// those are the cells of the earlier hyperplanes within h:
//
//   cells(A + h) = cells(A) + cells(A restricted to h)
//
// With the hyperplane at infinity, the arrangement is central, and a cell is a pair of opposite
// cones.
#include "kernels/geometry/cell_count.h"

#include <atomic>
#include <numeric>

#include "kernels/geometry/restriction.h"
#include "kernels/optimize/parallel.h"

namespace crossjoin::geometry {
namespace {

// Not thread-safe.
template <typename Int>
class CellCounter {
 public:
  CellCounter(size_t width, const StopCheck& stop) : levels_(width), stop_(stop) {}

  // The cells that a vector adds to those before it; 0 if it is parallel to one of them.
  uint64_t AddedBy(const Vectors<Int>& vectors, const Int* plane, size_t before,
                   const Int& previous) {
    Level& level = levels_[vectors.width - 1];
    level.step.To(plane, vectors.width);
    level.vectors.MakeRoom(before, vectors.width - 1);
    for (size_t at = 0; at < before; ++at) {
      if (!level.step.Apply(vectors[at], previous, level.vectors[at])) return 0;
    }
    stopped_ = stopped_ || stop_.After(before);
    return stopped_ ? 1 : Cells(level.vectors, before, level.step.pivot());
  }

 private:
  struct Level {
    Vectors<Int> vectors;
    Restriction<Int> step;
  };

  // Of the first `count` vectors, which it may rearrange.
  uint64_t Cells(Vectors<Int>& vectors, size_t count, const Int& previous) {
    if (count <= 1 || vectors.width == 1) return 1;
    if (vectors.width == 2) return DistinctLines(vectors, count);
    uint64_t cells = 1;
    for (size_t at = 1, distinct = 1; at < count && !stopped_; ++at) {
      const uint64_t added = AddedBy(vectors, vectors[at], distinct, previous);
      cells += added;
      if (added > 0 && distinct++ != at) {
        std::copy_n(vectors[at], vectors.width, vectors[distinct - 1]);
      }
    }
    return cells;
  }

  uint64_t DistinctLines(Vectors<Int>& vectors, size_t count) {
    lines_.clear();
    for (size_t at = 0; at < count; ++at) {
      Int* const line = vectors[at];
      if (line[1] < 0 || (line[1] == 0 && line[0] < 0)) {
        std::transform(line, line + 2, line, std::negate<Int>());
      }
      lines_.push_back(line);
    }
    const auto less = [this](const Int* a, const Int* b) {
      return (left_ = a[1] * b[0]) < (right_ = a[0] * b[1]);
    };
    std::sort(lines_.begin(), lines_.end(), less);
    return std::unique(lines_.begin(), lines_.end(), std::not_fn(less)) - lines_.begin();
  }

  std::vector<Level> levels_;  // by width
  std::vector<const Int*> lines_;
  Int left_ = 0;
  Int right_ = 0;
  SparingStop stop_;
  bool stopped_ = false;
};

}  // namespace

std::optional<BigInt> CountCells(const std::vector<Vector>& hyperplanes, const StopCheck& stop) {
  if (hyperplanes.empty()) return 1;
  std::vector<Vector> central = {Vector(hyperplanes[0].size())};
  central[0].back() = 1;
  central.insert(central.end(), hyperplanes.begin(), hyperplanes.end());
  std::atomic<uint64_t> cells = 1;
  WithNarrowest(DropDependentColumns(central), [&]<typename Int>(const Vectors<Int>& vectors) {
    const size_t count = vectors.size();
    ForEachRun(
        count - 1, 1, 1e3 * static_cast<double>(count * count), [&](size_t first, size_t /*one*/) {
          const size_t at = count - 1 - first;  // the longest first
          if (!stop()) {
            cells += CellCounter<Int>(vectors.width, stop).AddedBy(vectors, vectors[at], at, 1);
          }
        });
  });
  return stop() ? std::nullopt : std::optional(BigInt(cells.load()));
}

}  // namespace crossjoin::geometry
