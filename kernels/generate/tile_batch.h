// Tiles kept as factors: what crosses a thread, a bus or a network in place of the rows.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "kernels/generate/tile.h"

namespace crossjoin {

// Consecutive tiles of one shape. It owns what they refer to.
struct TileBatch {
  struct Entry {
    uint32_t table;  // a position in `tables`
    uint32_t first;
    uint32_t rows;
    uint32_t left;  // a position in `lefts`
  };

  RowShape shape;
  uint64_t rows = 0;
  std::vector<std::shared_ptr<const Table>> tables;
  std::vector<Entry> entries;
  std::vector<uint8_t> lefts;  // ends with kPadding

  Tile tile(size_t index) const {
    const Entry& entry = entries[index];
    return {tables[entry.table].get(), entry.first, entry.rows, lefts.data() + entry.left};
  }

  // Returns false if the sink refuses a tile.
  bool Replay(TileSink& sink) const;
};

// Expands a batch, a few rows at a time. The batch outlives it.
class BatchReader {
 public:
  explicit BatchReader(const TileBatch& batch) : batch_(&batch) {}

  // Requires that so many rows are left. Overwrites up to kPadding bytes after them.
  void Read(uint64_t rows, uint8_t* out);

 private:
  const TileBatch* batch_;
  size_t entry_ = 0;
  uint32_t rows_read_ = 0;  // of that entry
};

// Gathers tiles into batches. Not thread-safe.
class TileBatcher final : public TileSink {
 public:
  // Returns false to end the walk.
  using Consumer = std::function<bool(TileBatch)>;

  // The factors of a batch, tables included, pass this only if one tile's do.
  static constexpr size_t kFactorBytes = 1 << 20;

  // A batch expands to at most `expanded_bytes`, or to one row.
  TileBatcher(size_t expanded_bytes, Consumer consume)
      : expanded_bytes_(expanded_bytes), consume_(std::move(consume)) {}

  bool Take(const Tile& tile) override;

  // Hands over the last batch. Call it when the walk is done.
  bool Flush();

 private:
  const size_t expanded_bytes_;
  const Consumer consume_;
  TileBatch batch_;
  uint64_t capacity_ = 0;  // rows
  size_t factor_bytes_ = 0;
  absl::flat_hash_map<const Table*, uint32_t> positions_;
  const Table* last_table_ = nullptr;
  uint32_t last_position_ = 0;
};

}  // namespace crossjoin
