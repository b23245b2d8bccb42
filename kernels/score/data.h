// A model's columns and matrices as exact numbers, lined up with the items. Not thread-safe.
#ifndef CROSSJOIN_KERNELS_SCORE_DATA_H_
#define CROSSJOIN_KERNELS_SCORE_DATA_H_

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/score/formula/number.h"
#include "kernels/score/items.h"
#include "kernels/score/score.h"

namespace crossjoin::score {

struct Column {
  std::vector<Number> values;                // a blank has none; a text is its code
  std::string text_example;                  // not empty if it holds text
  std::vector<std::vector<uint32_t>> lists;  // the codes in each cell, if it holds lists
};

struct Grid {
  size_t rows = 0;
  size_t columns = 0;
  std::vector<Number> values;  // [rows][columns]
};

// What the rows or the columns of a matrix stand for.
enum class Axis : uint8_t { kItems, kPlaces, kAny };

// `model` and `items` outlive it. Errors name no formula, since the caller knows the place.
class Data {
 public:
  Data(const Model& model, const Items& items, MemoryLease& memory)
      : model_(model), items_(items), memory_(memory) {}

  bool HasColumn(absl::string_view name) const;
  absl::StatusOr<const Column*> ColumnNamed(absl::string_view name);
  uint32_t CodeOf(absl::string_view text);

  // Makes a column of a matrix no item. Call it for all of them first.
  void SetAside(absl::string_view matrix, absl::string_view column) {
    aside_.emplace(matrix, column);
  }

  absl::StatusOr<Grid> MatrixNamed(absl::string_view name, Axis rows, Axis columns);

  // A number for each row of a matrix: one of its columns, or another matrix that has just one.
  absl::StatusOr<std::vector<Number>> ColumnBeside(absl::string_view matrix,
                                                   absl::string_view name);

 private:
  absl::StatusOr<const NamedMatrix*> Find(absl::string_view name) const;
  absl::StatusOr<Grid> Read(const NamedMatrix& matrix, absl::Span<const size_t> rows,
                            absl::Span<const size_t> columns);

  const Model& model_;
  const Items& items_;
  MemoryLease& memory_;
  std::map<std::string, Column> columns_;
  absl::flat_hash_map<std::string, uint32_t> codes_;
  std::set<std::pair<std::string, std::string>> aside_;
};

// What an exact number takes, with its copies in a measure.
inline constexpr uint64_t kNumberBytes = 128;

}  // namespace crossjoin::score

#endif  // CROSSJOIN_KERNELS_SCORE_DATA_H_
