#include "client/cli/output/row_format.h"

#include <algorithm>
#include <charconv>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "client/cli/output/quoting.h"

namespace crossjoin::cli {
namespace {

char* Append(absl::string_view text, char* out) { return std::copy(text.begin(), text.end(), out); }

}  // namespace

RowFormat::RowFormat(const Layout& layout)
    : binary_(IsBinary(layout.format)),
      json_(layout.format == Format::kJsonLines),
      nested_(layout.nested),
      blocks_(layout.blocks && layout.format != Format::kCsv),
      pads_(layout.format == Format::kCsv),
      fields_(layout.fields),
      scores_(layout.scores),
      between_slots_(layout.format != Format::kText ? ","
                     : layout.joined                ? ""
                                                    : " "),
      words_(layout.blocks && !blocks_ ? std::vector<Items>() : layout.lists) {
  for (Items& words : words_) {
    for (std::string& word : words) {
      word = json_ ? AsJsonString(word) : pads_ ? AsCsvField(word) : AsWord(word);
      longest_word_ = std::max(longest_word_, word.size());
    }
  }
  shortest_word_ = words_.empty() ? 1 : longest_word_;
  for (const Items& words : words_) {
    for (const std::string& word : words) shortest_word_ = std::min(shortest_word_, word.size());
  }
}

uint64_t RowFormat::LeastBytes(RowShape shape) const {
  return binary_ ? shape.row_bytes() : shape.size * (shortest_word_ + between_slots_.size());
}

void RowFormat::PrepareShortWords(uint32_t cell_bytes) {
  const size_t values = size_t{1} << 8 * cell_bytes;
  if (words_.size() > 1) return;
  std::vector<ShortWord> words(values);
  std::vector<char> text(longest_word_ + 16);
  for (size_t value = 0; value < values; ++value) {
    const size_t length = Append(between_slots_, RenderCell(value, 0, text.data())) - text.data();
    if (length >= sizeof(ShortWord)) return;
    text[sizeof(ShortWord) - 1] = static_cast<char>(length);
    std::memcpy(&words[value], text.data(), sizeof(ShortWord));
  }
  short_words_ = std::move(words);
}

inline char* RowFormat::EndRow(size_t columns, char* out) const {
  if (json_) *out++ = ']';
  if (columns < fields_) {  // readers would skip an empty line
    out = fields_ == 1 ? Append(R"("")", out)
                       : std::fill_n(out, fields_ - std::max<size_t>(columns, 1), ',');
  }
  *out++ = '\n';
  return out;
}

// One store for each cell, which the next one overlaps.
template <typename Cell>
char* RowFormat::RenderShort(const RowBlock& block, char* out) const {
  const ShortWord* const words = short_words_.data();
  const size_t separator = between_slots_.size();
  const uint8_t* cells = block.cells;
  for (size_t rows = block.rows, columns = block.shape.columns; rows > 0; --rows) {
    if (json_) *out++ = '[';
    for (size_t column = 0; column < columns; ++column, cells += sizeof(Cell)) {
      const ShortWord word = words[LoadCell(cells, sizeof(Cell))];
      std::memcpy(out, &word, sizeof word);
      out += word >> 56;
    }
    out = EndRow(columns, out - separator);
  }
  return out;
}

char* RowFormat::RenderCell(uint64_t value, size_t column, char* out) const {
  if (words_.empty()) return std::to_chars(out, out + longest_word_, value).ptr;
  const Items& words = words_[column % words_.size()];
  return Append(value < words.size() ? absl::string_view(words[value]) : "?", out);
}

char* RowFormat::RenderRow(const RowBlock& block, size_t row, char* out) const {
  const size_t slot_cells = block.shape.size == 0 ? 0 : block.shape.columns / block.shape.size;
  if (json_) *out++ = '[';
  for (size_t column = 0; column < block.shape.columns;) {
    if (column > 0) out = Append(between_slots_, out);
    if (json_ && nested_) *out++ = '[';
    for (size_t cell = 0; cell < slot_cells; ++cell, ++column) {
      const uint64_t value = block.cell(row, column);
      const bool padding = cell > 0 && value == block.cell(row, column - 1);
      if (cell > 0 && (!padding || pads_)) *out++ = ',';
      if (!padding) out = RenderCell(value, column, out);
    }
    if (json_ && nested_) *out++ = ']';
  }
  return EndRow(block.shape.columns, out);
}

char* RowFormat::RenderBlocks(const RowBlock& block, size_t row, char* out) {
  members_.clear();
  for (uint32_t item = 0; item < block.shape.columns; ++item) {
    members_.emplace_back(block.cell(row, item), item);
  }
  std::sort(members_.begin(), members_.end());
  if (json_) out = Append("[[", out);
  for (size_t at = 0; at < members_.size(); ++at) {
    if (at > 0) {
      out = Append(members_[at].first == members_[at - 1].first ? "," : json_ ? "],[" : " ", out);
    }
    out = RenderCell(members_[at].second, 0, out);
  }
  return Append(json_ ? "]]\n" : "\n", out);
}

void RowFormat::AppendCells(const uint8_t* row, RowShape shape, size_t first, size_t end,
                            std::string& text) const {
  const size_t start = text.size();
  text.resize(start + (end - first) * (longest_word_ + 3) + fields_);
  char* out = &text[start];
  for (size_t column = first; column < end; ++column) {
    if (json_ && column == 0) *out++ = '[';
    out = RenderCell(LoadCell(row + column * shape.cell_bytes, shape.cell_bytes), column, out);
    out = column + 1 < shape.columns ? Append(between_slots_, out) : EndRow(shape.columns, out);
  }
  text.resize(out - text.data());
}

absl::string_view RowFormat::Render(RowBlock& block) {
  constexpr size_t kBufferBytes = 1 << 20;
  RowBlock part = block;
  const size_t most_row_bytes = block.shape.columns * (longest_word_ + 3) + fields_ + 16;
  if (!binary_) part.rows = std::clamp<uint64_t>(kBufferBytes / most_row_bytes, 1, block.rows);
  if (scores_ != nullptr) part.rows = 1;
  block.rows -= part.rows;
  block.cells += part.bytes();
  if (binary_) return {reinterpret_cast<const char*>(part.cells), part.bytes()};

  const bool tabulated = is_cellwise() && part.shape.columns > 0 && part.shape.cell_bytes <= 2;
  if (buffer_.empty() && is_cellwise() && part.shape.cell_bytes <= 2) {
    PrepareShortWords(part.shape.cell_bytes);
  }
  buffer_.resize(std::max(buffer_.size(), part.rows * most_row_bytes));
  char* end = buffer_.data();
  if (tabulated && short_words_.size() >> 8 * part.shape.cell_bytes == 1) {
    end = part.shape.cell_bytes == 1 ? RenderShort<uint8_t>(part, end)
                                     : RenderShort<uint16_t>(part, end);
  } else {
    for (size_t row = 0; row < part.rows; ++row) {
      end = blocks_ ? RenderBlocks(part, row, end) : RenderRow(part, row, end);
    }
  }
  const absl::string_view text(buffer_.data(), end - buffer_.data());
  return scores_ == nullptr ? text : WithScores(text, part);
}

absl::string_view RowFormat::WithScores(absl::string_view line, const RowBlock& row) {
  std::vector<uint64_t> cells;
  row.Widen(cells);
  shown_row_ = std::string(line.substr(0, line.size() - (json_ ? 2 : 1)));
  bool first = cells.empty() && fields_ == 0;
  for (const std::string& value : scores_(cells)) {
    absl::StrAppend(&shown_row_, std::exchange(first, false) ? "" : between_slots_,
                    !value.empty() || pads_ ? value
                    : json_                 ? "null"
                                            : "none");
  }
  return shown_row_ += json_ ? "]\n" : "\n";
}

std::vector<std::string> RowFormat::ColumnNames(RowShape shape) {
  std::vector<std::string> names;
  const uint32_t cells =
      shape.size == 0 || shape.columns % shape.size != 0 ? 1 : shape.columns / shape.size;
  for (uint32_t column = 0; column < shape.columns; ++column) {
    names.push_back(absl::StrCat("item", column / cells + 1,
                                 cells > 1 ? absl::StrCat("_", column % cells + 1) : ""));
  }
  return names;
}

std::string RowFormat::NpyHeader(const BigInt& rows, RowShape shape) {
  constexpr size_t kPreamble = 10;
  std::string header = absl::StrCat("{'descr': '", shape.cell_bytes == 1 ? "|" : "<", "u",
                                    shape.cell_bytes, "', 'fortran_order': False, 'shape': (",
                                    rows.get_str(), ", ", shape.columns, "), }");
  header.resize((kPreamble + header.size()) / 64 * 64 + 63 - kPreamble, ' ');
  header += '\n';
  const char length[] = {static_cast<char>(header.size() & 255),
                         static_cast<char>(header.size() >> 8)};
  return absl::StrCat(absl::string_view("\x93NUMPY\x01\x00", 8), absl::string_view(length, 2),
                      header);
}

}  // namespace crossjoin::cli
