// A table of the ends of rows: the right factor of a cross-join, whose left is the path so far. It
// serves many paths, so measures keep in it whatever depends on the suffix alone. Not thread-safe.
#ifndef CROSSJOIN_KERNELS_SCORE_WALK_SUFFIXES_H_
#define CROSSJOIN_KERNELS_SCORE_WALK_SUFFIXES_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/generate/constraints/constraint.h"
#include "kernels/score/walk/slots.h"

namespace crossjoin::score {

inline constexpr uint32_t kMostLanes = 1024;  // so that a few columns stay in the first-level cache

class Suffixes {
 public:
  explicit Suffixes(uint32_t cells) { positions.cells = cells; }

  uint32_t rows() const { return positions.rows; }
  uint32_t cells() const { return positions.cells; }
  Path row(size_t index) const { return {items_.data() + index * cells(), cells()}; }

  void Add(Path row, const Slots& slots) {
    ++positions.rows;
    positions.items.insert(positions.items.end(), row.begin(), row.end());
    for (const uint32_t position : row) items_.push_back(slots.order[position]);
  }

  // A number for each row, with room to spare for the kernels. `value(row)` gives it the first
  // time.
  template <typename Value>
  double* Column(const void* owner, uint64_t key, const Value& value) {
    AlignedVector<double>& column = columns_[{owner, key}];
    if (column.empty()) {
      column.resize(rows() + 64, 0);
      for (uint32_t index = 0; index < rows(); ++index) column[index] = value(row(index));
    }
    return column.data();
  }

  size_t bytes() const {
    return 500 + (rows() + 64) * (8 * (cells() + columns_.size()) + 4 * positions.notes.size());
  }

  SuffixItems positions;         // as the constraints see them
  std::vector<uint32_t> starts;  // of the rows with each first position, and then the end

  // For a measure that keeps columns for a path: the path that they are of.
  absl::flat_hash_map<const void*, std::vector<uint32_t>> paths;

 private:
  std::vector<uint32_t> items_;  // [rows][cells]
  absl::flat_hash_map<std::pair<const void*, uint64_t>, AlignedVector<double>> columns_;
};

// Some of a table's rows, each after the same path.
struct Batch {
  Path path;
  Suffixes* table = nullptr;
  uint32_t first = 0;
  uint32_t rows = 0;
};

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_WALK_SUFFIXES_H_
