// Where a walk stands in a recursion: the term that it has reached in each factor on its way down,
// and the cells that those terms decide. The stack is explicit because it grows with K.
// Not thread-safe.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "kernels/algebra/bisect.h"
#include "kernels/generate/convolution/factor.h"
#include "kernels/generate/convolution/pruner.h"
#include "kernels/generate/convolution/slot_writer.h"
#include "kernels/generate/recursion.h"

namespace crossjoin {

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

inline bool IsChain(const Draw& draw) { return draw.k > 1 && draw.from.is_chain(); }

// Whether the terms of a chain start at its core, rather than end there.
inline bool GrowsFromCore(const Draw& draw) {
  return (draw.from.split == Split::kHeadFirst) == draw.reversed;
}

class TermStack {
 public:
  // `pruner`, which may be null, hears of each item that goes into the row.
  TermStack(const Recursion& recursion, SlotWriter& writer, Pruner* pruner, uint32_t table_rows)
      : recursion_(recursion),
        census_(*recursion.census),
        writer_(writer),
        pruner_(pruner),
        table_rows_(table_rows),
        enough_rows_(EnoughRows(recursion, table_rows)),
        slot_bytes_(recursion.slot_bytes()),
        row_(recursion.shape.row_bytes() + kPadding),
        roots_(recursion.roots.size()) {}

  uint32_t enough_rows() const { return enough_rows_; }
  Frame& top() { return *stack_[depth_ - 1]; }
  uint8_t* row() { return row_.data(); }
  uint8_t* Slot(size_t slot) { return row_.data() + slot * slot_bytes_; }

  // The list of the whole space. Call it once, first.
  const Factor* Start() {
    const Factor* list = nullptr;
    for (size_t i = roots_.size(); i-- > 0;) list = Prepend(recursion_.roots[i], list, roots_[i]);
    return list;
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

  // The list that follows the last one unfolded. Requires that there is one.
  const Factor* NextTerm() {
    while (!Advance(top())) --depth_;
    return Unfold(top());
  }

 private:
  // The rows that make a good tile. Spelled items have no anchor, so their tables are shared less;
  // and one that holds both items of a pair is used only once.
  static uint32_t EnoughRows(const Recursion& recursion, uint32_t table_rows) {
    const uint32_t part = recursion.spelling == nullptr ? 4 : recursion.shape.size > 2 ? 64 : 1024;
    return std::max(2U, table_rows / part);
  }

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

  const Recursion& recursion_;
  const Census& census_;
  SlotWriter& writer_;
  Pruner* const pruner_;
  const uint32_t table_rows_;
  const uint32_t enough_rows_;
  const size_t slot_bytes_;
  std::vector<uint8_t> row_;
  std::vector<Factor> roots_;
  std::vector<std::unique_ptr<Frame>> stack_;  // frames never move: lists point into them
  size_t depth_ = 0;
};

}  // namespace crossjoin
