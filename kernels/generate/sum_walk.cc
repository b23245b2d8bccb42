#include "kernels/generate/sum_walk.h"

#include <algorithm>

#include "kernels/generate/literal_rows.h"
#include "kernels/generate/recursion.h"

namespace crossjoin {
namespace {

// A list of factors still to be drawn, with the rows and sums of their product.
struct Pending {
  const SumNode* node;
  Draw draw;
  const Pending* next;
  const Sums* sums;
};

// Each method returns false when the walk is over, and otherwise leaves `rank_` past what it saw.
class SumWalker {
 public:
  SumWalker(const Space& space, const Space::Layer& layer, const SumTree& tree,
            const std::vector<Wide>& weights, const RankRange& range, TileSink& sink,
            const StopCheck& stop)
      : space_(space),
        tree_(tree),
        weights_(weights),
        range_(range),
        sink_(sink),
        stop_(stop),
        cell_bytes_(layer.shape.cell_bytes),
        row_(layer.shape.row_bytes() + 1),
        literals_(layer.shape, sink),
        rank_(layer.ranks.begin) {}

  bool Run(uint32_t k, SumWindow window) {
    VisitWith(tree_.root(), {tree_.root().segment, k}, nullptr, window,
              [&](const Pending* list, SumWindow rest) { return Visit(list, rest); });
    return !refused_ && literals_.Flush();
  }

 private:
  bool Sent(bool accepted) { return !(refused_ = !accepted); }

  // Puts a draw at the head of the list, or into the row if it has no choice, and goes on.
  template <typename Continuation>
  bool VisitWith(const SumNode& node, const Draw& draw, const Pending* list, SumWindow window,
                 const Continuation& go_on) {
    if (draw.k == 0) return go_on(list, window);
    const Sums& own = node.by_size[draw.k];
    if (node.left == nullptr) {
      for (uint32_t i = 0; i < draw.k; ++i) Write(draw.slot + i, node.segment.first);
      return go_on(list, {window.least - own.least, window.most - own.least});
    }
    Pending head{&node, draw, list, &own};
    if (list == nullptr) return go_on(&head, window);
    const Sums product{own.rows * list->sums->rows, own.least + list->sums->least,
                       own.most + list->sums->most};
    head.sums = &product;
    return go_on(&head, window);
  }

  void Write(size_t slot, uint64_t item) {
    StoreCell(item, &row_[slot * cell_bytes_], cell_bytes_);
  }

  static bool CanQualify(const Pending& list, SumWindow window) {
    if (list.sums->most < window.least || list.sums->least > window.most) return false;
    if (list.next != nullptr || list.node->reachable.empty() || list.sums->least >= window.least) {
      return true;
    }
    const SumPolynomial& sums = list.node->reachable[list.draw.k];
    const mp_bitcnt_t found =
        mpz_scan1(sums.packed.get_mpz_t(), static_cast<mp_bitcnt_t>(window.least - sums.lowest));
    return Wide{found} + sums.lowest <= window.most;
  }

  bool Visit(const Pending* list, SumWindow window) {
    constexpr uint64_t kVisitsPerReport = 1 << 14;
    constexpr uint64_t kRowsWorthTables = 4096;
    if (rank_ >= range_.end) return false;
    if (++visits_ >= kVisitsPerReport) {
      visits_ = 0;
      if (!Sent(!stop_() && (rank_ <= range_.begin || literals_.Reach(rank_)))) return false;
    }
    if (list == nullptr) {
      const bool wanted = rank_++ >= range_.begin && window.least <= 0 && window.most >= 0;
      return !wanted || Sent(literals_.Add(row_.data()));
    }
    const Sums& sums = *list->sums;
    if (!CanQualify(*list, window) || (rank_ < range_.begin && rank_ + sums.rows <= range_.begin)) {
      rank_ += sums.rows;
      return true;
    }
    if (sums.least >= window.least && sums.most <= window.most && sums.rows >= kRowsWorthTables) {
      const BigInt begin = std::max(rank_, range_.begin);
      rank_ += sums.rows;
      visits_ = kVisitsPerReport;
      return Sent(literals_.Flush() &&
                  space_.Cut({begin, std::min(rank_, range_.end)}, sink_, stop_).ok());
    }
    if (list->draw.k == 1 && list->next == nullptr) return VisitLastCell(list->draw, window);
    return list->draw.from.is_chain() ? VisitLinks(*list, window)
                                      : VisitTerms(*list->node, *list, window, 0, list->draw.k);
  }

  bool VisitLastCell(const Draw& draw, SumWindow window) {
    const uint64_t size = draw.from.size;
    const uint64_t first = rank_ < range_.begin ? Clamp(range_.begin - rank_, size) : 0;
    rank_ += size;
    const uint64_t end = rank_ > range_.end ? size - Clamp(rank_ - range_.end, size) : size;
    visits_ += size / 16;
    for (uint64_t at = first; at < end; ++at) {
      const uint64_t item = draw.from.first + (draw.reversed ? size - 1 - at : at);
      if (weights_[item] < window.least || weights_[item] > window.most) continue;
      Write(draw.slot, item);
      if (!Sent(literals_.Add(row_.data()))) return false;
    }
    return true;
  }

  // The terms of the head's convolution at `node`, with j from `first` to `last`.
  bool VisitTerms(const SumNode& node, const Pending& list, SumWindow window, int64_t first,
                  int64_t last) {
    const Draw& draw = list.draw;
    const Halves halves{node.left->segment, node.right->segment};
    const TermRange terms =
        TermsOf(draw.k, node.left->by_size.size() - 1, node.right->by_size.size() - 1);
    first = std::max(first, terms.first);
    last = std::min(last, terms.last);
    for (int64_t step = 0; step <= last - first; ++step) {
      const auto j = static_cast<uint32_t>(draw.reversed ? last - step : first + step);
      const auto then_left = [&](const Pending* tail, SumWindow rest) {
        return VisitWith(
            *node.left, draw.Left(halves, j), tail, rest,
            [&](const Pending* all, SumWindow left_over) { return Visit(all, left_over); });
      };
      if (!VisitWith(*node.right, draw.Right(halves, j), list.next, window, then_left)) {
        return false;
      }
    }
    return true;
  }

  // A chain is too deep to descend, so this loops over the terms that use each link's own item.
  bool VisitLinks(const Pending& list, SumWindow window) {
    const Draw& draw = list.draw;
    const bool head_first = draw.from.split == Split::kHeadFirst;
    const uint64_t links = draw.from.size;
    for (uint64_t step = 2; step <= links; ++step) {
      const uint64_t link = head_first == draw.reversed ? step : links + 2 - step;
      const uint32_t unused = link == 2 ? 0 : 1;  // the shortest also has the terms that do not
      if (!VisitTerms(tree_.Chain(link), list, window, head_first ? 0 : unused,
                      draw.k - (head_first ? unused : 0))) {
        return false;
      }
    }
    return true;
  }

  const Space& space_;
  const SumTree& tree_;
  const std::vector<Wide>& weights_;
  const RankRange& range_;
  TileSink& sink_;
  const StopCheck& stop_;
  const uint32_t cell_bytes_;
  std::vector<uint8_t> row_;
  LiteralRows literals_;
  BigInt rank_;
  uint64_t visits_ = 0;  // since the last report
  bool refused_ = false;
};

}  // namespace

absl::Status WalkSums(const Space& space, const Space::Layer& layer, const SumTree& tree,
                      const std::vector<Wide>& weights, SumWindow window, const RankRange& range,
                      TileSink& sink, const StopCheck& stop) {
  if (SumWalker(space, layer, tree, weights, range, sink, stop).Run(layer.shape.size, window)) {
    return absl::OkStatus();
  }
  return absl::CancelledError("the walk was cancelled");
}

}  // namespace crossjoin
