#include "client/cli/output/tile_text.h"

#include <algorithm>
#include <cstring>

#include "kernels/cpu/expand.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kChunk = 16;
constexpr size_t kFlushBytes = 128 << 10;

// Copies whole chunks, at least one, and returns the end of the bytes that were asked for.
char* CopyChunks(const char* from, size_t bytes, size_t room, char* out) {
  size_t at = 0;
  do {
    std::memcpy(out + at, from + at, kChunk);
  } while ((at += kChunk) < room);
  return out + bytes;
}

// Writes each middle and then the joint, where each is one chunk: a load and two stores for a row.
char* JoinShort(const char* middle, size_t stride, absl::Span<const uint32_t> lengths,
                absl::string_view joint, char* out) {
  using Chunk __attribute__((vector_size(kChunk))) = char;
  Chunk chunk;
  std::memcpy(&chunk, joint.data(), kChunk);
#pragma GCC unroll 4
  for (const uint32_t length : lengths) {
    std::memcpy(out, middle, kChunk);
    std::memcpy(out + length, &chunk, kChunk);
    out += length + joint.size();
    middle += stride;
  }
  return out;
}

bool Varies(const Table& table, size_t column) {
  const size_t width = table.shape.cell_bytes;
  if (column * width >= table.window) return true;
  for (size_t at = column * width; at < table.packed_bytes() && !table.offsets.empty();
       at += table.shape.row_bytes()) {
    if (LoadCell(&table.offsets[at], width) != 0) return true;
  }
  return false;
}

}  // namespace

bool TileText::Take(const Tile& tile) {
  constexpr uint32_t kFewRows = 4;
  const Table& table = *tile.table;
  if (tile.rows < kFewRows) return TakeRows(tile);
  tables_.MakeRoom();
  KnownTable& known = Know(table);
  const size_t first = known.first * table.shape.cell_bytes;
  const size_t end = table.picks.empty() ? known.end * table.shape.cell_bytes : table.left_bytes();
  const auto [entry, fresh] = known.middles.try_emplace(
      absl::string_view(reinterpret_cast<const char*>(tile.left) + first, end - first));
  if (fresh) tables_.Charge(2 * sizeof *entry + end - first);
  Middles& middles = entry->second;
  if (middles.stride == 0 &&
      std::exchange(middles.rows_seen, middles.rows_seen + tile.rows) < table.rows) {
    return TakeRows(tile);
  }
  if (middles.stride == 0) Make(tile, known, middles);
  return TakeFactors(tile, known, middles);
}

TileText::KnownTable& TileText::Know(const Table& table) {
  KnownTable& known = tables_[&table];
  if (known.table != nullptr) return known;
  known.table = table.shared_from_this();
  tables_.Charge(table.memory_bytes());
  for (known.end = table.shape.columns; known.end > 0 && !Varies(table, known.end - 1);) {
    --known.end;
  }
  while (known.first < known.end && !Varies(table, known.first)) ++known.first;
  return known;
}

void TileText::Make(const Tile& tile, const KnownTable& known, Middles& middles) {
  const RowBlock block = Expanded({tile.table, 0, tile.table->rows, tile.left});
  std::string text;
  for (size_t row = 0; row < block.rows; ++row) {
    const size_t start = text.size();
    format_.AppendCells(block.cells + row * block.shape.row_bytes(), block.shape, known.first,
                        known.end, text);
    middles.lengths.push_back(text.size() - start);
  }
  middles.stride = std::max(1U, *std::max_element(middles.lengths.begin(), middles.lengths.end()));
  middles.text.resize(block.rows * middles.stride + kChunk);
  for (size_t row = 0, at = 0; row < block.rows; at += middles.lengths[row++]) {
    std::copy_n(&text[at], middles.lengths[row], &middles.text[row * middles.stride]);
  }
  tables_.Charge(middles.text.size() + block.rows * sizeof(uint32_t));
}

RowBlock TileText::Expanded(const Tile& tile) {
  cells_.resize(std::max(cells_.size(), tile.rows * tile.table->shape.row_bytes() + kPadding));
  Expand(tile, cells_.data());
  return {tile.table->shape, tile.rows, cells_.data()};
}

bool TileText::TakeRows(const Tile& tile) {
  for (RowBlock rest = Expanded(tile); rest.rows > 0;) {
    const uint64_t before = rest.rows;
    const absl::string_view text = format_.Render(rest);
    if (!Commit(std::copy(text.begin(), text.end(), Room(text.size())), before - rest.rows)) {
      return false;
    }
  }
  return true;
}

bool TileText::TakeFactors(const Tile& tile, const KnownTable& known, const Middles& middles) {
  const RowShape shape = tile.table->shape;
  joint_.clear();
  format_.AppendCells(tile.left, shape, known.end, shape.columns, joint_);
  const size_t tail = joint_.size();
  format_.AppendCells(tile.left, shape, 0, known.first, joint_);
  const size_t joint_bytes = joint_.size();
  const size_t head = joint_bytes - tail;
  joint_.resize(joint_bytes + kChunk);
  const char* const joint = joint_.data();
  const size_t stride = middles.stride;
  for (size_t row = tile.first, last = row + tile.rows; row < last;) {
    const size_t rows = std::min(last - row, kFlushBytes / (stride + joint_bytes) + 1);
    char* out = CopyChunks(joint + tail, head, head, Room(head + rows * (stride + joint_bytes)));
    const char* middle = &middles.text[row * stride];
    const absl::Span<const uint32_t> lengths(&middles.lengths[row], rows);
    if (std::max(stride, joint_bytes) <= kChunk) {
      out = JoinShort(middle, stride, lengths, {joint, joint_bytes}, out);
    } else {
      for (const uint32_t length : lengths) {
        out = CopyChunks(joint, joint_bytes, joint_bytes, CopyChunks(middle, length, stride, out));
        middle += stride;
      }
    }
    if (!Commit(out - head, rows)) return false;
    row += rows;
  }
  return true;
}

char* TileText::Room(size_t bytes) {
  if (text_.size() < bytes_ + bytes + kChunk) text_.resize(bytes_ + bytes + kChunk);
  return text_.data() + bytes_;
}

bool TileText::Commit(const char* end, uint64_t rows) {
  bytes_ = end - text_.data();
  rows_ += rows;
  return bytes_ < kFlushBytes || Flush();
}

bool TileText::Flush() {
  return rows_ == 0 || consume_({text_.data(), std::exchange(bytes_, 0)}, std::exchange(rows_, 0));
}

}  // namespace crossjoin::cli
