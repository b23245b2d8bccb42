#include "kernels/generate/convolution/table_cache.h"

#include <algorithm>
#include <numeric>

#include "kernels/algebra/bisect.h"

namespace crossjoin {
namespace {

// While a table is built, a cell names the slot of the left row that it derives from, and for a
// draw the item's position in the segment. Both fit, as a segment has no more items than rows.
constexpr int kSlotShift = 16;
constexpr uint32_t kPositionMask = (1 << kSlotShift) - 1;

// Extends the rows, which start at slot `start`, with the left row's own slots up to `end`.
RowList KeepSlots(RowList rows, uint32_t start, uint32_t end) {
  RowList kept{1, 0, {}};
  for (uint32_t slot = start + rows.columns; slot < end; ++slot, ++kept.columns) {
    kept.cells.push_back(slot << kSlotShift);
  }
  return CrossJoin(std::move(rows), std::move(kept));
}

// Calls `visit(cell, place)`, where places step through `out` by the given bytes.
template <typename Visitor>
void ForEachCell(const RowList& rows, uint8_t* out, size_t row_bytes, size_t slot_bytes,
                 Visitor visit) {
  const size_t columns = rows.columns;
  const uint32_t* const end = rows.row(rows.rows);
  for (size_t c = 0; c < columns; ++c) {
    uint8_t* place = out + c * slot_bytes;
    for (const uint32_t* row = rows.row(0); row != end; row += columns, place += row_bytes) {
      visit(row[c], place);
    }
  }
}

}  // namespace

TableCache::TableCache(const Recursion& recursion, SlotWriter& writer, uint32_t max_rows)
    : recursion_(recursion),
      writer_(writer),
      max_rows_(max_rows),
      slot_bytes_(recursion.slot_bytes()),
      single_row_(MakeTable(recursion.shape, 1)) {}

bool TableCache::IsRelative(const Draw& draw) const {
  return recursion_.spelling == nullptr && (draw.k == 1 || !recursion_.census->is_multiset());
}

uint64_t TableCache::AnchorOf(const Draw& draw) const {
  return draw.from.split == Split::kHeadFirst ? draw.from.end() : draw.from.first;
}

Tile TableCache::Join(const Factor* list, uint8_t* row) {
  if (list == nullptr) return {single_row_.get(), 0, 1, row};
  const bool sliced = list->draw.from.is_item_chain();
  key_.clear();
  for (const Factor* factor = list; factor != nullptr; factor = factor->next) {
    const Draw& draw = factor->draw;
    if (factor->is_shuffle()) {
      const auto [grades, slot] = factor->shuffle;
      key_.push_back(uint64_t{grades.left} << 40 | uint64_t{grades.right} << 32 | slot << 8 | 0xFF);
      continue;
    }
    const uint64_t size = sliced && factor == list ? 0 : draw.from.size;
    key_.push_back(size << 44 | uint64_t{draw.k} << 24 | draw.slot << 8 |
                   static_cast<uint64_t>(draw.reversed) << 4 |
                   static_cast<uint64_t>(draw.from.split));
    if (draw.from.split >= Split::kStages) key_.push_back(draw.from.span);
    if (IsRelative(draw)) {
      writer_.Write(AnchorOf(draw), 0, draw.k, row + draw.slot * slot_bytes_);
    } else {
      key_.push_back(AnchorOf(draw));
      std::memset(row + draw.slot * slot_bytes_, 0, draw.k * slot_bytes_);
    }
  }
  if (key_ != last_key_ || last_table_->rows < list->rows) Find(*list);
  const bool at_end = (list->draw.from.split == Split::kHeadFirst) != list->draw.reversed;
  return {last_table_, at_end ? last_table_->rows - list->rows : 0, list->rows, row};
}

void TableCache::Find(const Factor& list) {
  tables_.MakeRoom();
  std::shared_ptr<const Table>& table = tables_[key_];
  if (table == nullptr || table->rows < list.rows) {
    Factor longest = list;
    longest.draw = Lengthen(list);
    table = Build(longest);
    tables_.Charge(table->memory_bytes());
  }
  last_table_ = table.get();
  std::swap(key_, last_key_);
}

// The longest chain that fits in a table and has the head of `list` at one end.
Draw TableCache::Lengthen(const Factor& list) const {
  Draw draw = list.draw;
  if (!draw.from.is_item_chain()) return draw;
  const uint64_t room = draw.from.split == Split::kHeadFirst
                            ? draw.from.end()
                            : recursion_.roots.front().from.size - draw.from.first;
  const uint64_t links = LastWhere(draw.from.size, room, [&](uint64_t length) {
    const Segment longer = recursion_.list.Shorten(draw.from, length);
    return SmallProduct(recursion_.census->SmallCount(longer, draw.k), RowsOf(list.next)) <=
           max_rows_;
  });
  draw.from = recursion_.list.Shorten(draw.from, links);
  return draw;
}

// The paper's array algorithm. A cell holds its item plus `origin`, wrapping.
RowList TableCache::RowsOfDraw(const Segment& segment, uint32_t k, uint32_t origin) const {
  const auto first = static_cast<uint32_t>(segment.first + origin);
  if (k == 0 || segment.size == 1) return {1, k, std::vector<uint32_t>(k, first)};
  const Census& census = *recursion_.census;
  if (k == 1 || (k == segment.size && !census.ordered() && !census.allows_repeats())) {
    RowList items{segment.size / k, k, std::vector<uint32_t>(segment.size)};
    std::iota(items.cells.begin(), items.cells.end(), first);
    return items;
  }
  const Halves halves = recursion_.list.Halve(segment);
  return ConvolveAt(
      GeneratorSemiring{census.ordered()}, k, census.Terms(halves, k),
      [&](uint32_t i) {
        RowList left = RowsOfDraw(halves.left, i, origin);
        if (segment.split == Split::kReflected && (k - i) % 2 == 1) return Reverse(std::move(left));
        return left;
      },
      [&](uint32_t j) { return RowsOfDraw(halves.right, j, origin); });
}

// Each cell that a draw made gains its item. `rows` starts at slot `start`, as `origins` does.
void TableCache::WriteOffsets(const RowList& rows, uint32_t start, const Origins& origins,
                              Table& table) {
  table.offsets.resize(table.packed_bytes() + kPadding);
  const auto write_with = [&](const auto& write) {
    const std::optional<uint64_t>* const by_slot = origins.data();
    ForEachCell(rows, &table.offsets[start * slot_bytes_], table.shape.row_bytes(), slot_bytes_,
                [=](uint32_t cell, uint8_t* out) {
                  const std::optional<uint64_t>& origin = by_slot[(cell >> kSlotShift) - start];
                  if (origin.has_value()) write(*origin + (cell & kPositionMask), out);
                });
  };
  if (recursion_.spelling != nullptr) {
    return write_with([this](uint64_t item, uint8_t* out) { writer_.Write(item, 0, 1, out); });
  }
  WithCellType(slot_bytes_, [&]<typename Cell>(Cell /*zero*/) {
    write_with([](uint64_t item, uint8_t* out) { StoreCell(item, out, sizeof(Cell)); });
  });
}

// Each cell picks the slot that it derives from, in a palette of the slots from `window` on.
void TableCache::WritePicks(const RowList& rows, uint32_t start, uint32_t window,
                            Table& table) const {
  const size_t bytes = slot_bytes_;
  table.window = window * bytes;
  table.palette_bytes = table.shape.row_bytes() - table.window;
  table.picks.assign(table.packed_bytes() + kPadding, kNoPick);
  for (size_t b = 0; b < bytes; ++b) {
    ForEachCell(
        rows, &table.picks[start * bytes + b], table.shape.row_bytes(), bytes,
        [=](uint32_t cell, uint8_t* out) { *out = ((cell >> kSlotShift) - window) * bytes + b; });
  }
}

std::shared_ptr<const Table> TableCache::Build(const Factor& list) {
  const RowShape shape = recursion_.shape;
  uint32_t window = shape.size;
  for (const Factor* factor = &list; factor != nullptr; factor = factor->next) {
    if (factor->is_shuffle()) window = std::min(window, factor->shuffle.slot);
  }
  const uint32_t start = list.is_shuffle() ? window : std::min(window, list.draw.slot);

  RowList rows{1, 0, {}};
  Origins origins(shape.size - start);
  for (const Factor* factor = &list; factor != nullptr; factor = factor->next) {
    if (factor->is_shuffle()) {
      const auto [grades, slot] = factor->shuffle;
      rows =
          Interleave(KeepSlots(std::move(rows), start, slot + grades.left + grades.right), grades);
      continue;
    }
    const Draw& draw = factor->draw;
    RowList drawn = RowsOfDraw(draw.from, draw.k, (draw.slot << kSlotShift) - draw.from.first);
    if (draw.reversed) drawn = Reverse(std::move(drawn));
    rows = CrossJoin(KeepSlots(std::move(rows), start, draw.slot), std::move(drawn));
    origins[draw.slot - start] = draw.from.first - (IsRelative(draw) ? AnchorOf(draw) : 0);
  }

  const std::shared_ptr<Table> table = MakeTable(shape, rows.rows);
  if (std::any_of(origins.begin(), origins.end(), [](auto origin) { return origin.has_value(); })) {
    WriteOffsets(rows, start, origins, *table);
  }
  if (window < shape.size) WritePicks(rows, start, window, *table);
  return table;
}

}  // namespace crossjoin
