// Formats tiles as factors. The cells that a table varies are formatted once for the table, and the
// others once for the tile, so a row of text is two copies. Not thread-safe.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "client/cli/output/row_format.h"
#include "kernels/generate/tiles/bounded_cache.h"

namespace crossjoin::cli {

class TileText final : public TileSink {
 public:
  // Takes the text of so many whole rows. Returns false to end the walk.
  using Consumer = std::function<bool(absl::string_view text, uint64_t rows)>;

  // `format` is cellwise, and outlives it.
  TileText(RowFormat& format, Consumer consume) : format_(format), consume_(std::move(consume)) {}

  bool Take(const Tile& tile) override;
  bool Flush();

 private:
  // The text of a table's varying cells, under one filling of those cells in the left row.
  struct Middles {
    uint64_t rows_seen = 0;  // it is made once as many rows have come as it has
    size_t stride = 0;
    std::string text;  // [rows][stride]
    std::vector<uint32_t> lengths;
  };

  struct KnownTable {
    std::shared_ptr<const Table> table;  // so that its address stays its own
    size_t first = 0;                    // of the columns that it varies
    size_t end = 0;
    absl::flat_hash_map<std::string, Middles> middles;
  };

  KnownTable& Know(const Table& table);
  void Make(const Tile& tile, const KnownTable& known, Middles& middles);
  RowBlock Expanded(const Tile& tile);
  bool TakeRows(const Tile& tile);
  bool TakeFactors(const Tile& tile, const KnownTable& known, const Middles& middles);
  char* Room(size_t bytes);
  bool Commit(const char* end, uint64_t rows);

  RowFormat& format_;
  const Consumer consume_;
  BoundedCache<const Table*, KnownTable> tables_;
  std::vector<uint8_t> cells_;
  std::string joint_;  // the end of one row and the start of the next
  std::vector<char> text_;
  size_t bytes_ = 0;  // of the text
  uint64_t rows_ = 0;
};

}  // namespace crossjoin::cli
