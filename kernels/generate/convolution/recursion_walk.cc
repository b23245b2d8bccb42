// The depth-first walk of a recursion. It unfolds the head of a list of factors, one term at a
// time, until the whole list fits in a table; that list and the row so far are a tile.
#include <algorithm>

#include "kernels/generate/convolution/seek.h"
#include "kernels/generate/convolution/table_cache.h"
#include "kernels/generate/convolution/term_stack.h"

namespace crossjoin {
namespace {

class Walker {
 public:
  Walker(const Recursion& recursion, TileOutput& output)
      : recursion_(recursion),
        census_(*recursion.census),
        output_(output),
        pruner_(output.pruner()),
        table_rows_(output.TableRows(recursion.shape)),
        writer_(recursion, table_rows_),
        tables_(recursion, writer_, table_rows_),
        stack_(recursion, writer_, pruner_, table_rows_) {}

  void Run(const BigInt& from) {
    // A pruned walk descends to the row itself, so that it meets only whole subtrees.
    const std::optional<ListRow> start =
        Seek(recursion_, from, pruner_ != nullptr ? 1 : table_rows_, stack_, output_);
    if (!start.has_value()) return;
    auto [list, skipped] = *start;
    if (pruner_ != nullptr) return RunPruned(list);
    for (;; skipped = 0) {
      while (RowsOf(list) > table_rows_ && !OmitsOneItem(*list) && !LeadsWithOneItem(*list)) {
        list = stack_.Unfold(stack_.Open(*list));
      }
      if (RowsOf(list) > table_rows_) {
        if (!(OmitsOneItem(*list) ? SendOmissions(list->draw) : SendForEachItem(*list))) return;
      } else {
        Tile tile = tables_.Join(list, stack_.row());
        tile.first += skipped;
        tile.rows -= skipped;
        if (!output_.Send(tile) || !Sweep(stack_.top(), list, tile)) return;
      }
      list = stack_.NextTerm();
    }
  }

 private:
  // The same walk, which asks first. A table with a shuffle would hide which cells are open.
  void RunPruned(const Factor* list) {
    std::vector<OpenDraw> open;
    for (;;) {
      bool shuffles = false;
      open.clear();
      for (const Factor* factor = list; factor != nullptr; factor = factor->next) {
        const Draw& draw = factor->draw;
        shuffles = shuffles || factor->is_shuffle();
        if (draw.k > 0) open.push_back({draw.from.first, draw.from.size, draw.k, draw.slot});
      }
      const Verdict verdict = pruner_->Judge(open);
      if (verdict == Verdict::kNone) {
        if (!pruner_->Skip(CountAll(list))) return;
      } else if (RowsOf(list) > table_rows_ || (shuffles && verdict == Verdict::kSome)) {
        list = stack_.Unfold(stack_.Open(*list));
        continue;
      } else if (!output_.Send(tables_.Join(list, stack_.row()))) {
        return;
      }
      list = stack_.NextTerm();
    }
  }

  const BigInt& CountAll(const Factor* list) {
    if (RowsOf(list) < kMany) return count_ = RowsOf(list);
    count_ = 1;
    counts_.MakeRoom();
    for (; list != nullptr; list = list->next) {
      const Draw& draw = list->draw;
      if (list->is_shuffle() || census_.is_multiset()) {
        count_ *= CountOf(*list, census_);
        continue;
      }
      BigInt& known = counts_[{draw.from.size, draw.k}];
      if (known == 0) {
        counts_.Charge(mpz_sizeinbase((known = CountOf(*list, census_)).get_mpz_t(), 256));
      }
      count_ *= known;
    }
    return count_;
  }

  // The innermost loop, for speed alone. When a link of a plain chain has just made `tile`, the
  // next links differ only in one item and in how much of the table they take.
  bool Sweep(Frame& frame, const Factor* list, Tile tile) {
    const Draw& draw = frame.factor->draw;
    const bool head_first = draw.from.split == Split::kHeadFirst;
    if (!IsChain(draw) || !draw.from.is_item_chain() || census_.allows_repeats() ||
        list != &frame.factors[head_first ? 1 : 0] || list->draw.k != draw.k - 1) {
      return true;
    }
    const bool grows = GrowsFromCore(draw);
    const bool at_end = head_first != list->draw.reversed;
    uint8_t* const item = stack_.Slot(head_first ? draw.slot : draw.slot + draw.k - 1);
    uint64_t link = frame.link;
    while (grows ? link < draw.from.size : link > frame.core + 2) {
      const uint64_t next = grows ? link + 1 : link - 1;
      tile.rows = SmallProduct(SmallBinomial(next - 1, draw.k - 1), RowsOf(list->next));
      if (tile.rows > tile.table->rows) break;
      tile.first = at_end ? tile.table->rows - tile.rows : 0;
      link = next;
      writer_.Write(head_first ? draw.from.end() - link : draw.from.first + link - 1, 0, 1, item);
      if (!output_.Send(tile)) return false;
    }
    if (link != frame.link) stack_.EnterLink(frame, link);
    return true;
  }

  bool LeadsWithOneItem(const Factor& list) const {
    return list.draw.k == 1 && RowsOf(list.next) >= stack_.enough_rows() &&
           RowsOf(list.next) <= table_rows_;
  }

  // The innermost loop when one item is chosen ahead of a list that makes a good tile.
  bool SendForEachItem(const Factor& list) {
    const Draw& draw = list.draw;
    const Tile tile = tables_.Join(list.next, stack_.row());
    for (uint64_t i = 0; i < draw.from.size; ++i) {
      writer_.Write(draw.reversed ? draw.from.end() - 1 - i : draw.from.first + i, 0, 1,
                    stack_.Slot(draw.slot));
      if (!output_.Send(tile)) return false;
    }
    return true;
  }

  bool OmitsOneItem(const Factor& list) const {
    return list.next == nullptr && list.draw.from.size == uint64_t{list.draw.k} + 1 &&
           list.draw.from.is_item_chain() && !census_.allows_repeats();
  }

  // The innermost loop when K is near N and rows are too wide for tables. Each row omits one item,
  // and differs from the last only between the two omissions.
  bool SendOmissions(const Draw& draw) {
    const uint32_t k = draw.k;
    uint32_t omitted = k;
    writer_.Write(draw.from.first, 1, k, stack_.Slot(draw.slot));
    for (uint32_t step = 0; step <= k; ++step) {
      const uint32_t row = draw.reversed ? k - step : step;
      const uint32_t reflected = 2 * row <= k ? k - 2 * row : 2 * row - k - 1;
      const uint32_t next = draw.from.split == Split::kReflected ? reflected : k - row;
      const uint32_t low = std::min(omitted, next);
      writer_.Write(draw.from.first + low + (next < omitted ? 1 : 0), 1,
                    std::max(omitted, next) - low, stack_.Slot(draw.slot + low));
      omitted = next;
      if (!output_.Send(tables_.Join(nullptr, stack_.row()))) return false;
    }
    return true;
  }

  const Recursion& recursion_;
  const Census& census_;
  TileOutput& output_;
  Pruner* const pruner_;
  const uint32_t table_rows_;
  SlotWriter writer_;
  TableCache tables_;
  TermStack stack_;
  BigInt count_;
  BoundedCache<std::pair<uint64_t, uint32_t>, BigInt> counts_;  // of draws, by items and k
};

}  // namespace

void Recursion::Walk(const BigInt& from, TileOutput& output) const {
  Walker(*this, output).Run(from);
}

}  // namespace crossjoin
