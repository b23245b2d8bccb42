#include "wire/factors.h"

#include <bit>
#include <string>

#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

constexpr size_t kMaxTableBytes = size_t{32} << 20;

size_t ChargeFor(const v1::Table& table) {
  return 256 + table.picks().size() + table.offsets().size();
}

absl::Status Malformed(absl::string_view cause) {
  return absl::DataLossError(absl::StrCat("the server sent a malformed block: ", cause));
}

std::vector<uint8_t> Padded(const std::string& bytes, uint8_t padding) {
  std::vector<uint8_t> padded;
  padded.reserve(bytes.size() + kPadding);
  padded.assign(bytes.begin(), bytes.end());
  padded.resize(bytes.size() + kPadding, padding);
  return padded;
}

bool PicksAreValid(const Table& table) {
  const size_t row_bytes = table.shape.row_bytes();
  bool valid = true;
  for (size_t row = 0; row < table.packed_bytes(); row += row_bytes) {
    const uint8_t* picks = &table.picks[row];
    for (size_t b = 0; b < table.window; ++b) valid &= picks[b] == kNoPick;
    for (size_t b = table.window; b < row_bytes; ++b) valid &= picks[b] < table.palette_bytes;
  }
  return valid;
}

}  // namespace

void WriteShape(RowShape shape, v1::Shape& message) {
  message.set_size(shape.size);
  message.set_columns(shape.columns);
  message.set_cell_bytes(shape.cell_bytes);
}

absl::StatusOr<RowShape> ReadShape(const v1::Shape& message) {
  const RowShape shape{message.size(), message.columns(), message.cell_bytes()};
  if (shape.columns > kMaxColumns || shape.cell_bytes > 8 ||
      !std::has_single_bit(shape.cell_bytes) || shape.size > shape.columns ||
      (shape.size == 0 ? shape.columns : shape.columns % shape.size) != 0) {
    return Malformed("its shape is impossible");
  }
  return shape;
}

void FactorEncoder::Encode(const TileBatch& batch, v1::Block& block) {
  block.set_rows(batch.rows);
  WriteShape(batch.shape, *block.mutable_shape());
  v1::Factors& factors = *block.mutable_factors();
  factors.Clear();
  if (table_bytes_ > kTableCacheBytes) {
    factors.set_forget(true);
    numbers_.clear();
    table_bytes_ = 0;
  }
  std::vector<uint32_t> numbers;
  for (const std::shared_ptr<const Table>& table : batch.tables) {
    const auto [number, fresh] = numbers_.try_emplace(table, numbers_.size());
    numbers.push_back(number->second);
    if (!fresh) continue;
    v1::Table& message = *factors.add_tables();
    message.set_rows(table->rows);
    message.set_window(table->window);
    message.set_palette_bytes(table->palette_bytes);
    if (!table->picks.empty()) message.set_picks(table->picks.data(), table->packed_bytes());
    if (!table->offsets.empty()) message.set_offsets(table->offsets.data(), table->packed_bytes());
    table_bytes_ += ChargeFor(message);
  }
  for (const TileBatch::Entry& entry : batch.entries) {
    factors.add_table(numbers[entry.table]);
    factors.add_first(entry.first);
    factors.add_rows(entry.rows);
  }
  factors.set_lefts(batch.lefts.data(), batch.lefts.size() - kPadding);
}

absl::Status FactorDecoder::AddTable(const v1::Table& message, RowShape shape) {
  table_bytes_ += ChargeFor(message);
  if (table_bytes_ > kMaxTableBytes) return Malformed("too many tables");
  const std::shared_ptr<Table> table = MakeTable(shape, message.rows());
  const bool has_picks = !message.picks().empty();
  const bool has_offsets = !message.offsets().empty();
  if ((has_picks && message.picks().size() != table->packed_bytes()) ||
      (has_offsets && message.offsets().size() != table->packed_bytes()) ||
      (!has_picks && !has_offsets && message.rows() > 1)) {
    return Malformed("a table's size does not match its rows");
  }
  if (has_picks
          ? message.window() >= shape.row_bytes() || message.palette_bytes() > kMaxPaletteBytes
          : message.window() != shape.row_bytes() || message.palette_bytes() != 0) {
    return Malformed("a table's window or palette is out of range");
  }
  table->window = message.window();
  table->palette_bytes = message.palette_bytes();
  if (has_picks) table->picks = Padded(message.picks(), kNoPick);
  if (has_offsets) table->offsets = Padded(message.offsets(), 0);
  if (has_picks && !PicksAreValid(*table)) return Malformed("a pick lies outside its palette");
  tables_.push_back(table);
  return absl::OkStatus();
}

absl::StatusOr<TileBatch> FactorDecoder::Decode(const v1::Block& block) {
  TileBatch batch;
  CJ_ASSIGN_OR_RETURN(batch.shape, ReadShape(block.shape()));
  const v1::Factors& factors = block.factors();
  if (factors.forget()) {
    tables_.clear();
    table_bytes_ = 0;
  }
  for (const v1::Table& table : factors.tables()) CJ_RETURN_IF_ERROR(AddTable(table, batch.shape));

  const int tiles = factors.table_size();
  if (factors.first_size() != tiles || factors.rows_size() != tiles) {
    return Malformed("its lists of tiles differ in length");
  }
  batch.tables = tables_;
  batch.entries.reserve(tiles);
  size_t left = 0;
  for (int t = 0; t < tiles; ++t) {
    const TileBatch::Entry entry{factors.table(t), factors.first(t), factors.rows(t),
                                 static_cast<uint32_t>(left)};
    if (entry.table >= tables_.size()) return Malformed("a tile names an unknown table");
    const Table& table = *tables_[entry.table];
    if (table.shape != batch.shape || entry.rows == 0 ||
        uint64_t{entry.first} + entry.rows > table.rows) {
      return Malformed("a tile does not fit its table");
    }
    batch.entries.push_back(entry);
    batch.rows += entry.rows;
    left += table.left_bytes();
  }
  if (left != factors.lefts().size() || batch.rows != block.rows()) {
    return Malformed("its tiles do not add up");
  }
  batch.lefts = Padded(factors.lefts(), 0);
  return batch;
}

}  // namespace crossjoin
