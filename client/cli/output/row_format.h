// Rows as text, CSV, JSON lines, raw cells or a .npy file. Not thread-safe.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "client/cli/input/problems/items.h"
#include "client/cli/output/format.h"
#include "kernels/generate/block_filler.h"
#include "kernels/score/score.h"

namespace crossjoin::cli {

class RowFormat {
 public:
  struct Layout {
    Format format = Format::kText;
    std::vector<Items> lists;  // none for indices, one for all cells, or one for each
    bool nested = false;       // a row is a list of objects
    bool joined = false;       // as text, cells stand together with no space
    bool blocks =
        false;  // a cell is its item's block; text and JSON show the blocks of the one list
    uint32_t fields = 0;  // CSV fills a shorter row up to so many with empty ones

    std::vector<std::string> shown{};  // formulas whose values follow each row
    score::RowScores scores{};
  };

  explicit RowFormat(const Layout& layout);

  bool is_binary() const { return binary_; }

  // The fewest bytes that a row of this shape takes.
  uint64_t LeastBytes(RowShape shape) const;

  // Valid until the next call. Text can be far longer than its cells, so it covers only as many
  // rows as fill a buffer; `block` is left with the rest.
  absl::string_view Render(RowBlock& block);

  // Whether a row's text is that of its cells in turn, so that it can be made in parts.
  bool is_cellwise() const { return !binary_ && !nested_ && !blocks_ && scores_ == nullptr; }

  // Appends the text of cells [first, end) of a row, with whatever ends or starts the row there.
  void AppendCells(const uint8_t* row, RowShape shape, size_t first, size_t end,
                   std::string& text) const;

  // Of CSV: item1, item2 and so on; or item1_1, where an item has several cells.
  static std::vector<std::string> ColumnNames(RowShape shape);
  static std::string NpyHeader(const BigInt& rows, RowShape shape);

 private:
  // A word of up to 7 bytes, with its length in the last.
  using ShortWord = uint64_t;

  template <typename Cell>
  char* RenderShort(const RowBlock& block, char* out) const;
  char* RenderRow(const RowBlock& block, size_t row, char* out) const;
  char* RenderBlocks(const RowBlock& block, size_t row, char* out);
  char* RenderCell(uint64_t value, size_t column, char* out) const;
  char* EndRow(size_t columns, char* out) const;
  absl::string_view WithScores(absl::string_view line, const RowBlock& row);
  void PrepareShortWords(uint32_t cell_bytes);

  bool binary_;
  bool json_;
  bool nested_;
  bool blocks_;
  bool pads_;  // a short object leaves empty fields, so that columns line up
  size_t fields_;
  score::RowScores scores_;
  std::string shown_row_;
  absl::string_view between_slots_;
  std::vector<Items> words_;  // quoted
  size_t shortest_word_ = 1;
  size_t longest_word_ = 20;
  std::vector<ShortWord> short_words_;  // with their separators; empty if some word is too long
  std::vector<char> buffer_;
  std::vector<std::pair<uint64_t, uint32_t>> members_;  // of the blocks of a row
};

}  // namespace crossjoin::cli
