// Turns a short list of factors into a tile, building each table once. Not thread-safe.
//
// Few tables serve a whole space, for two reasons. Items are stored relative to an anchor in the
// left row, so segments of one shape share a table wherever they lie. And the rows of a short
// chain are one end of the rows of a longer one, so they share by slicing.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "kernels/algebra/row_list.h"
#include "kernels/generate/convolution/factor.h"
#include "kernels/generate/convolution/slot_writer.h"
#include "kernels/generate/tiles/bounded_cache.h"

namespace crossjoin {

class TableCache {
 public:
  TableCache(const Recursion& recursion, SlotWriter& writer, uint32_t max_rows);

  // The product of `list`, of at most `max_rows` rows, joined to `row`. Overwrites the slots of
  // the list's draws in `row`. The tile is valid until the next call.
  Tile Join(const Factor* list, uint8_t* row);

 private:
  using Key = std::vector<uint64_t>;
  using Origins = std::vector<std::optional<uint64_t>>;  // of each slot that starts a draw

  bool IsRelative(const Draw& draw) const;
  uint64_t AnchorOf(const Draw& draw) const;
  void Find(const Factor& list);
  Draw Lengthen(const Factor& list) const;
  RowList RowsOfDraw(const Segment& segment, uint32_t k, uint32_t origin) const;
  void WriteOffsets(const RowList& rows, uint32_t start, const Origins& origins, Table& table);
  void WritePicks(const RowList& rows, uint32_t start, uint32_t window, Table& table) const;
  std::shared_ptr<const Table> Build(const Factor& list);

  const Recursion& recursion_;
  SlotWriter& writer_;
  const uint32_t max_rows_;
  const size_t slot_bytes_;
  const std::shared_ptr<const Table> single_row_;
  BoundedCache<Key, std::shared_ptr<const Table>> tables_;
  Key key_;
  Key last_key_;
  const Table* last_table_ = nullptr;
};

}  // namespace crossjoin
