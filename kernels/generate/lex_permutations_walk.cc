// The walk steps the head like an odometer. While the items that it leaves fit in a palette, the
// tail is a table of picks from them; otherwise the tail is one cell, which runs through them.
#include <algorithm>
#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "kernels/generate/lex_permutations.h"

namespace crossjoin {
namespace {

template <typename Cell>
class PermutationWalker {
 public:
  PermutationWalker(const LexPermutations& space, Outlet& outlet)
      : space_(space),
        outlet_(outlet),
        k_(space.shape.size),
        table_rows_(outlet.TableRows(space.shape)),
        left_(k_ + kPaletteItems + kPadding),
        copies_(space.copies) {
    while (tail_ < k_ && TailFits(tail_ + 1)) ++tail_;
    by_palette_ = tail_ > 0;
    tail_ = std::max(tail_, 1U);
    head_ = k_ - tail_;
  }

  void Run(const std::vector<uint64_t>& start) {
    for (size_t slot = 0; slot < head_; ++slot) Take(slot, start[slot]);
    if (by_palette_) {
      Tile tile = TailTile();
      SkipTo(start, tile);
      while (outlet_.Send(tile)) {
        NextHead();
        tile = TailTile();
      }
    } else {
      for (uint64_t from = start.back(); SendLastCells(from); from = 0) NextHead();
    }
  }

 private:
  static constexpr uint32_t kPaletteItems = kMaxPaletteBytes / sizeof(Cell);

  bool TailFits(uint32_t tail) const {
    if (!copies_.empty()) {
      const uint64_t total = std::accumulate(copies_.begin(), copies_.end(), uint64_t{0});
      const uint64_t left = total - (k_ - tail);
      const uint64_t kinds = std::min(space_.n, left);
      return kinds <= kPaletteItems &&
             std::min(SmallFalling(left, tail, 1), SmallFalling(kinds, tail, 0)) <= table_rows_;
    }
    const uint64_t left = space_.n - (k_ - tail);
    return left <= kPaletteItems && SmallFalling(left, tail, 1) <= table_rows_;
  }

  // The smallest item from `item` up that the head has not used up; or n.
  uint64_t NextFree(uint64_t item) const {
    auto spent = std::lower_bound(spent_.begin(), spent_.end(), item);
    for (; spent != spent_.end() && *spent == item; ++spent) ++item;
    return item;
  }

  void Take(size_t slot, uint64_t item) {
    left_[slot] = item;
    if (copies_.empty() || --copies_[item] == 0) {
      spent_.insert(std::upper_bound(spent_.begin(), spent_.end(), item), item);
    }
  }

  void Release(uint64_t item) {
    if (copies_.empty() || copies_[item]++ == 0) {
      spent_.erase(std::lower_bound(spent_.begin(), spent_.end(), item));
    }
  }

  void NextHead() {
    size_t slot = head_;
    uint64_t item = 0;
    do {
      Release(left_[--slot]);
      item = NextFree(uint64_t{left_[slot]} + 1);
    } while (item == space_.n);
    Take(slot, item);
    for (item = 0; ++slot < head_;) Take(slot, item = NextFree(item));
  }

  const uint8_t* LeftBytes() const { return reinterpret_cast<const uint8_t*>(left_.data()); }

  // Every tail that the remaining items make. They go after the head, as the palette.
  Tile TailTile() {
    size_t kinds = 0;
    auto spent = spent_.begin();
    for (uint64_t item = 0; item < space_.n; ++item) {
      if (spent != spent_.end() && *spent == item) {
        ++spent;
      } else {
        left_[head_ + kinds++] = item;
      }
    }
    if (!copies_.empty() || tails_ == nullptr) {
      std::vector<uint32_t> supply(kinds, 1);
      for (size_t i = 0; i < kinds && !copies_.empty(); ++i) {
        supply[i] = std::min(copies_[left_[head_ + i]], tail_);
      }
      tails_ = &TableFor(std::move(supply));
    }
    return {tails_, 0, tails_->rows, LeftBytes()};
  }

  void SkipTo(const std::vector<uint64_t>& start, Tile& tile) const {
    const auto matches = [&] {
      const uint8_t* picks = &tile.table->picks[size_t{tile.first} * k_ * sizeof(Cell)];
      for (size_t slot = head_; slot < k_; ++slot) {
        if (left_[head_ + picks[slot * sizeof(Cell)] / sizeof(Cell)] != start[slot]) return false;
      }
      return true;
    };
    for (; !matches(); ++tile.first) --tile.rows;
  }

  // The tails, as picks, when palette item i may be drawn supply[i] times.
  const Table& TableFor(std::vector<uint32_t> supply) {
    if (table_bytes_ > kTableCacheBytes) {
      tables_.clear();
      table_bytes_ = 0;
    }
    std::shared_ptr<Table>& table = tables_[supply];
    if (table == nullptr) {
      table = MakeTable(space_.shape, 0);
      table->window = head_ * sizeof(Cell);
      table->palette_bytes = supply.size() * sizeof(Cell);
      std::vector<uint8_t> row(space_.shape.row_bytes(), kNoPick);
      AppendTails(head_, supply, row, *table);
      table->picks.resize(table->picks.size() + kPadding, kNoPick);
      table_bytes_ += table->memory_bytes();
    }
    return *table;
  }

  void AppendTails(size_t slot, std::vector<uint32_t>& supply, std::vector<uint8_t>& row,
                   Table& table) const {
    if (slot == k_) {
      table.picks.insert(table.picks.end(), row.begin(), row.end());
      ++table.rows;
      return;
    }
    for (size_t i = 0; i < supply.size(); ++i) {
      if (supply[i] == 0) continue;
      std::iota(&row[slot * sizeof(Cell)], &row[slot * sizeof(Cell)] + sizeof(Cell),
                i * sizeof(Cell));
      --supply[i];
      AppendTails(slot + 1, supply, row, table);
      ++supply[i];
    }
  }

  // The rows that end with each free item from `item` up. Long runs of items are offsets from
  // their first; short ones are gathered into palettes.
  bool SendLastCells(uint64_t item) {
    if (run_ == nullptr) MakeLastCellTables();
    uint32_t gathered = 0;
    const auto flush = [&] {
      return gathered == 0 || outlet_.Send({tails_, 0, std::exchange(gathered, 0), LeftBytes()});
    };
    for (auto spent = std::lower_bound(spent_.begin(), spent_.end(), item); item < space_.n;
         ++item) {
      const uint64_t end = spent == spent_.end() ? space_.n : *spent++;
      if (end - item >= kPaletteItems) {
        if (!flush() || !SendRun(item, end)) return false;
        item = end;
      }
      for (; item < end; ++item) {
        left_[head_ + gathered++] = item;
        if (gathered == kPaletteItems && !flush()) return false;
      }
    }
    return flush();
  }

  bool SendRun(uint64_t item, uint64_t end) {
    for (; item < end; item += run_->rows) {
      left_[head_] = item;
      const auto rows = static_cast<uint32_t>(std::min<uint64_t>(end - item, run_->rows));
      if (!outlet_.Send({run_.get(), 0, rows, LeftBytes()})) return false;
    }
    return true;
  }

  void MakeLastCellTables() {
    tails_ = &TableFor(std::vector<uint32_t>(kPaletteItems, 1));
    run_ = MakeTable(space_.shape, std::min<uint64_t>(table_rows_, space_.n));
    run_->offsets.resize(run_->packed_bytes() + kPadding);
    for (size_t row = 0; row < run_->rows; ++row) {
      StoreCell(row, &run_->offsets[(row * k_ + head_) * sizeof(Cell)], sizeof(Cell));
    }
  }

  const LexPermutations& space_;
  Outlet& outlet_;
  const uint32_t k_;
  const uint32_t table_rows_;
  uint32_t head_ = 0;  // cells
  uint32_t tail_ = 0;
  bool by_palette_ = false;
  std::vector<Cell> left_;        // the head, then the palette
  std::vector<uint32_t> copies_;  // that the head leaves, for a multiset
  std::vector<uint64_t> spent_;   // the items that it leaves none of, ascending
  absl::flat_hash_map<std::vector<uint32_t>, std::shared_ptr<Table>> tables_;
  size_t table_bytes_ = 0;
  const Table* tails_ = nullptr;
  std::shared_ptr<Table> run_;
};

}  // namespace

void LexPermutations::Walk(const BigInt& from, Outlet& outlet) const {
  const std::vector<uint64_t> start = Unrank(from, [&] { return outlet.Stopped(); });
  if (start.size() < shape.size) return;
  WithCellType(shape.cell_bytes, [&]<typename Cell>(Cell /*zero*/) {
    PermutationWalker<Cell>(*this, outlet).Run(start);
  });
}

}  // namespace crossjoin
