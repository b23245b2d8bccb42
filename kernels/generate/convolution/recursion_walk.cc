// The depth-first walk of a recursion. It unfolds the head of a list of factors, one term at a
// time, until the whole list fits in a table; that list and the row so far are a tile. The stack
// is explicit because it grows with K.
#include <algorithm>
#include <memory>

#include "kernels/algebra/bisect.h"
#include "kernels/generate/convolution/factor.h"
#include "kernels/generate/convolution/pruner.h"
#include "kernels/generate/convolution/slot_writer.h"
#include "kernels/generate/convolution/table_cache.h"
#include "kernels/generate/recursion.h"

namespace crossjoin {
namespace {

// One factor being unfolded, at one of its terms.
//
// A chain's terms are those of each of its links in turn. Its `core` shortest links stay together
// as one term, since they fit in a table. A shuffle is a chain too: link i puts the first right
// item ahead of the last i left items.
struct Frame {
  const Factor* factor;
  uint64_t core;
  uint64_t link;
  Halves halves;    // of the current link
  TermRange terms;  // of the current link
  int64_t j;
  uint32_t moved;     // how far a shuffle has moved its first right item
  Factor factors[3];  // of the current term
  size_t placed;      // the items that the pruner held before any term
};

// The rows that make a good tile. Spelled items have no anchor, so their tables are shared less;
// and one that holds both items of a pair is used only once.
uint32_t EnoughRows(const Recursion& recursion, uint32_t table_rows) {
  const uint32_t part = recursion.spelling == nullptr ? 4 : recursion.shape.size > 2 ? 64 : 1024;
  return std::max(2U, table_rows / part);
}

class Walker {
 public:
  Walker(const Recursion& recursion, Outlet& outlet)
      : recursion_(recursion),
        census_(*recursion.census),
        outlet_(outlet),
        pruner_(outlet.pruner()),
        table_rows_(outlet.TableRows(recursion.shape)),
        enough_rows_(EnoughRows(recursion, table_rows_)),
        slot_bytes_(recursion.slot_bytes()),
        row_(recursion.shape.row_bytes() + kPadding),
        writer_(recursion, table_rows_),
        tables_(recursion, writer_, table_rows_),
        roots_(recursion.roots.size()) {}

  void Run(const BigInt& from) {
    const Factor* list = nullptr;
    for (size_t i = roots_.size(); i-- > 0;) list = Prepend(recursion_.roots[i], list, roots_[i]);
    uint32_t skipped = 0;
    if (from > 0 && !Seek(from, list, skipped)) return;
    if (pruner_ != nullptr) return RunPruned(list);
    for (;; skipped = 0) {
      while (RowsOf(list) > table_rows_ && !OmitsOneItem(*list) && !LeadsWithOneItem(*list)) {
        list = Unfold(Open(*list));
      }
      if (RowsOf(list) > table_rows_) {
        if (!(OmitsOneItem(*list) ? SendOmissions(list->draw) : SendForEachItem(*list))) return;
      } else {
        Tile tile = tables_.Join(list, row_.data());
        tile.first += skipped;
        tile.rows -= skipped;
        if (!outlet_.Send(tile) || !Sweep(*stack_[depth_ - 1], list, tile)) return;
      }
      list = NextTerm();
    }
  }

 private:
  const Factor* NextTerm() {
    while (!Advance(*stack_[depth_ - 1])) --depth_;
    return Unfold(*stack_[depth_ - 1]);
  }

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
        list = Unfold(Open(*list));
        continue;
      } else if (!outlet_.Send(tables_.Join(list, row_.data()))) {
        return;
      }
      list = NextTerm();
    }
  }

  const BigInt& CountAll(const Factor* list) {
    if (RowsOf(list) < kMany) return count_ = RowsOf(list);
    count_ = 1;
    counts_.MakeRoom();
    for (; list != nullptr; list = list->next) {
      const Draw& draw = list->draw;
      if (list->is_shuffle() || census_.is_multiset()) {
        count_ *= CountOf(*list);
        continue;
      }
      BigInt& known = counts_[{draw.from.size, draw.k}];
      if (known == 0) counts_.Charge(mpz_sizeinbase((known = CountOf(*list)).get_mpz_t(), 256));
      count_ *= known;
    }
    return count_;
  }

  uint8_t* Slot(size_t slot) { return row_.data() + slot * slot_bytes_; }

  // The rows of a list with a head of `rows` rows. A list that already makes a good tile takes no
  // more factors, because a table of more factors is used less often.
  uint32_t Times(uint32_t rows, const Factor* tail) const {
    return RowsOf(tail) >= enough_rows_ ? kMany : SmallProduct(rows, RowsOf(tail));
  }

  // Puts `draw` at the head of `list`, stored in `factor`; or into the row, if it has no choice.
  const Factor* Prepend(const Draw& draw, const Factor* list, Factor& factor) {
    if (draw.k == 0) return list;
    const uint32_t rows = draw.from.size == 1 ? 1 : census_.SmallCount(draw.from, draw.k);
    if (rows == 1) {
      WriteOnlyRow(draw);
      return list;
    }
    factor.draw = draw;
    factor.next = list;
    factor.rows = Times(rows, list);
    if (draw.k == 1 && !draw.from.is_item_chain()) factor.draw.from.split = Split::kHeadFirst;
    return &factor;
  }

  const Factor* Prepend(const Shuffle& shuffle, const Factor* list, Factor& factor) const {
    if (shuffle.grades.left == 0 || shuffle.grades.right == 0) return list;
    factor = {{}, shuffle, list, Times(ShuffleRows(shuffle.grades), list)};
    return &factor;
  }

  uint32_t ShuffleRows(Grades grades) const {
    const size_t slots = size_t{grades.left} + grades.right;
    return slots * slot_bytes_ > kMaxPaletteBytes ? kMany : SmallBinomial(slots, grades.right);
  }

  void WriteOnlyRow(const Draw& draw) {
    if (draw.from.size == 1 || !census_.is_multiset()) {
      return Place(draw.from.first, draw.from.size == 1 ? 0 : 1, draw.k, draw.slot);
    }
    for (uint64_t item = draw.from.first, slot = draw.slot; item < draw.from.end(); ++item) {
      const uint64_t copies = census_.Supply(item, 1);
      Place(item, 0, copies, slot);
      slot += copies;
    }
  }

  void Place(uint64_t first, uint64_t step, uint32_t count, uint32_t slot) {
    writer_.Write(first, step, count, Slot(slot));
    for (uint32_t i = 0; pruner_ != nullptr && i < count; ++i) {
      pruner_->Place(slot + i, first + i * step);
    }
  }

  static bool IsChain(const Draw& draw) { return draw.k > 1 && draw.from.is_chain(); }

  // Whether the terms of a chain start at its core, rather than end there.
  static bool GrowsFromCore(const Draw& draw) {
    return (draw.from.split == Split::kHeadFirst) == draw.reversed;
  }

  // Pushes a frame for the head of `list`, at its first term.
  Frame& Open(const Factor& list) {
    if (depth_ == stack_.size()) stack_.push_back(std::make_unique<Frame>());
    Frame& frame = *stack_[depth_++];
    frame.factor = &list;
    if (pruner_ != nullptr) frame.placed = pruner_->placed();
    const auto fits = [&](uint32_t rows) {
      return rows <= 1 || Times(rows, list.next) <= table_rows_;
    };
    const Draw& draw = list.draw;
    if (list.is_shuffle()) {
      const Grades grades = list.shuffle.grades;
      frame.link = frame.core = LastWhere(0, grades.left - 1, [&](uint32_t left) {
        return fits(ShuffleRows({left, grades.right}));
      });
      frame.moved = 0;
    } else if (IsChain(draw)) {
      const bool k_links_needed = draw.from.is_item_chain() && !census_.allows_repeats();
      frame.core =
          LastWhere(k_links_needed ? draw.k : 0, draw.from.links() - 1, [&](uint64_t links) {
            return fits(census_.SmallCount(recursion_.list.Shorten(draw.from, links), draw.k));
          });
      EnterLink(frame, GrowsFromCore(draw) ? frame.core + 1 : draw.from.links());
    } else {
      frame.halves = recursion_.Halve(draw.from, draw.k);
      frame.terms = census_.Terms(frame.halves, draw.k);
      frame.j = draw.reversed ? frame.terms.last : frame.terms.first;
    }
    return frame;
  }

  void EnterLink(Frame& frame, uint64_t link) const {
    const Draw& draw = frame.factor->draw;
    frame.link = link;
    frame.halves = recursion_.list.Halve(recursion_.list.Shorten(draw.from, link));
    frame.terms = census_.Terms(frame.halves, draw.k);
    if (link > frame.core + 1) {  // the term that ignores this link belongs to the shorter links
      if (draw.from.split == Split::kHeadFirst) {
        frame.terms.last = std::min<int64_t>(frame.terms.last, draw.k - 1);
      } else {
        frame.terms.first = std::max<int64_t>(frame.terms.first, 1);
      }
    }
    frame.j = draw.reversed ? frame.terms.last : frame.terms.first;
  }

  // Moves to the next term. After the last, leaves the row as the frame found it.
  bool Advance(Frame& frame) {
    if (frame.factor->is_shuffle()) {
      if (frame.link++ < frame.factor->shuffle.grades.left) return true;
      MoveFirstRightItem(frame, 0);
      return false;
    }
    const Draw& draw = frame.factor->draw;
    frame.j += draw.reversed ? -1 : 1;
    if (frame.j >= frame.terms.first && frame.j <= frame.terms.last) return true;
    if (!IsChain(draw)) return false;
    const bool grows = GrowsFromCore(draw);
    if (frame.link == (grows ? draw.from.links() : frame.core + 1)) return false;
    EnterLink(frame, grows ? frame.link + 1 : frame.link - 1);
    return true;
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
    uint8_t* const item = Slot(head_first ? draw.slot : draw.slot + draw.k - 1);
    uint64_t link = frame.link;
    while (grows ? link < draw.from.size : link > frame.core + 2) {
      const uint64_t next = grows ? link + 1 : link - 1;
      tile.rows = SmallProduct(SmallBinomial(next - 1, draw.k - 1), RowsOf(list->next));
      if (tile.rows > tile.table->rows) break;
      tile.first = at_end ? tile.table->rows - tile.rows : 0;
      link = next;
      writer_.Write(head_first ? draw.from.end() - link : draw.from.first + link - 1, 0, 1, item);
      if (!outlet_.Send(tile)) return false;
    }
    if (link != frame.link) EnterLink(frame, link);
    return true;
  }

  bool LeadsWithOneItem(const Factor& list) const {
    return list.draw.k == 1 && RowsOf(list.next) >= enough_rows_ &&
           RowsOf(list.next) <= table_rows_;
  }

  // The innermost loop when one item is chosen ahead of a list that makes a good tile.
  bool SendForEachItem(const Factor& list) {
    const Draw& draw = list.draw;
    const Tile tile = tables_.Join(list.next, row_.data());
    for (uint64_t i = 0; i < draw.from.size; ++i) {
      writer_.Write(draw.reversed ? draw.from.end() - 1 - i : draw.from.first + i, 0, 1,
                    Slot(draw.slot));
      if (!outlet_.Send(tile)) return false;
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
    writer_.Write(draw.from.first, 1, k, Slot(draw.slot));
    for (uint32_t step = 0; step <= k; ++step) {
      const uint32_t row = draw.reversed ? k - step : step;
      const uint32_t reflected = 2 * row <= k ? k - 2 * row : 2 * row - k - 1;
      const uint32_t next = draw.from.split == Split::kReflected ? reflected : k - row;
      const uint32_t low = std::min(omitted, next);
      writer_.Write(draw.from.first + low + (next < omitted ? 1 : 0), 1,
                    std::max(omitted, next) - low, Slot(draw.slot + low));
      omitted = next;
      if (!outlet_.Send(tables_.Join(nullptr, row_.data()))) return false;
    }
    return true;
  }

  void MoveFirstRightItem(Frame& frame, uint32_t moved) {
    const size_t home = frame.factor->shuffle.slot + frame.factor->shuffle.grades.left;
    const size_t at = home - frame.moved;
    if (moved > frame.moved) {
      std::rotate(Slot(home - moved), Slot(at), Slot(at + 1));
    } else {
      std::rotate(Slot(at), Slot(at + 1), Slot(home - moved + 1));
    }
    frame.moved = moved;
  }

  // The list in which the frame's current term replaces its factor.
  const Factor* Unfold(Frame& frame) {
    const Factor* list = frame.factor->next;
    if (pruner_ != nullptr) pruner_->KeepPlaced(frame.placed);
    if (frame.factor->is_shuffle()) {
      const auto [grades, slot] = frame.factor->shuffle;
      const auto left = static_cast<uint32_t>(frame.link);
      const uint32_t placed = frame.link == frame.core ? 0 : 1;
      MoveFirstRightItem(frame, placed * left);
      return Prepend(Shuffle{{left, grades.right - placed}, slot + grades.left - left + placed},
                     list, frame.factors[0]);
    }
    const Draw& draw = frame.factor->draw;
    const auto j = static_cast<uint32_t>(frame.j);
    if (census_.ordered()) {
      list = Prepend(Shuffle{{draw.k - j, j}, draw.slot}, list, frame.factors[2]);
    }
    list = Prepend(draw.Right(frame.halves, j), list, frame.factors[1]);
    return Prepend(draw.Left(frame.halves, j), list, frame.factors[0]);
  }

  BigInt CountOf(const Factor& factor) const {
    if (!factor.is_shuffle()) return census_.Count(factor.draw.from, factor.draw.k);
    const Grades grades = factor.shuffle.grades;
    return Binomial(uint64_t{grades.left} + grades.right, grades.right);
  }

  // Spreads `rank` over the factors from `list` up to `end`, as digits with the head's on top.
  void PushDigits(BigInt rank, const Factor* list, const Factor* end) {
    std::vector<const Factor*> factors;
    for (; list != end; list = list->next) factors.push_back(list);
    for (size_t i = factors.size(); i-- > 1;) {
      mpz_fdiv_qr(rank.get_mpz_t(), digits_.emplace_back().get_mpz_t(), rank.get_mpz_t(),
                  CountOf(*factors[i]).get_mpz_t());
    }
    if (!factors.empty()) digits_.push_back(std::move(rank));
  }

  // Moves a fresh frame to the term that holds its factor's row `rank`; returns the rank there.
  BigInt SeekTerm(Frame& frame, BigInt rank) const {
    if (frame.factor->is_shuffle()) {
      const Grades grades = frame.factor->shuffle.grades;
      const auto rows_through = [&](uint64_t link) { return Binomial(link + grades.right, link); };
      if (rank < rows_through(frame.core)) return rank;
      frame.link = 1 + LastWhereNearTop(frame.core, grades.left - 1,
                                        [&](uint64_t link) { return rows_through(link) <= rank; });
      return rank - rows_through(frame.link - 1);
    }
    const Draw& draw = frame.factor->draw;
    if (IsChain(draw)) {
      const auto rows_through = [&](uint64_t link) {
        return census_.Count(recursion_.list.Shorten(draw.from, link), draw.k);
      };
      const bool grows = GrowsFromCore(draw);
      const BigInt from_core = grows ? rank : BigInt(CountOf(*frame.factor) - 1 - rank);
      EnterLink(frame, 1 + LastWhereNearTop(frame.core, draw.from.links() - 1, [&](uint64_t link) {
                         return rows_through(link) <= from_core;
                       }));
      if (!grows) {
        rank = rows_through(frame.link) - 1 - from_core;
      } else if (frame.link > frame.core + 1) {
        rank -= rows_through(frame.link - 1);
      }
    }
    for (const int64_t last = draw.reversed ? frame.terms.first : frame.terms.last; frame.j != last;
         frame.j += draw.reversed ? -1 : 1) {
      const BigInt rows = census_.CountTerm(frame.halves, draw.k, frame.j);
      if (rank < rows) break;
      rank -= rows;
    }
    return rank;
  }

  // Descends to the tile that holds row `rank`, the only step that needs big integers. A pruned
  // walk descends to the row itself, so that it meets only whole subtrees.
  bool Seek(const BigInt& rank, const Factor*& list, uint32_t& skipped) {
    PushDigits(rank, list, nullptr);
    while (RowsOf(list) > (pruner_ != nullptr ? 1 : table_rows_)) {
      if (outlet_.Stopped()) return false;
      Frame& frame = Open(*list);
      BigInt within = SeekTerm(frame, std::move(digits_.back()));
      digits_.pop_back();
      list = Unfold(frame);
      PushDigits(std::move(within), list, frame.factor->next);
    }
    for (const Factor* factor = list; factor != nullptr; factor = factor->next) {
      skipped += digits_.back().get_ui() * RowsOf(factor->next);
      digits_.pop_back();
    }
    return true;
  }

  const Recursion& recursion_;
  const Census& census_;
  Outlet& outlet_;
  Pruner* const pruner_;
  const uint32_t table_rows_;
  const uint32_t enough_rows_;
  const size_t slot_bytes_;
  std::vector<uint8_t> row_;
  SlotWriter writer_;
  TableCache tables_;
  std::vector<Factor> roots_;
  std::vector<std::unique_ptr<Frame>> stack_;  // frames never move: lists point into them
  size_t depth_ = 0;
  std::vector<BigInt> digits_;  // while seeking, the rank within each factor of the list
  BigInt count_;
  BoundedCache<std::pair<uint64_t, uint32_t>, BigInt> counts_;  // of draws, by items and k
};

}  // namespace

void Recursion::Walk(const BigInt& from, Outlet& outlet) const { Walker(*this, outlet).Run(from); }

}  // namespace crossjoin
