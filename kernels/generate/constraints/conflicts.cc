// Pairs of items that no row has together, so that the rows are the independent sets of a graph.
#include <algorithm>
#include <numeric>

#include "kernels/generate/constraints/constraint.h"

namespace crossjoin {
namespace {

// Immutable.
struct ConflictGraph {
  std::vector<std::vector<uint32_t>> rivals;  // of each item, ascending
  std::vector<uint32_t> involved_before;      // each item: how many have a rival
};

class ConflictConstraint final : public ConstraintOf<ConflictConstraint> {
 public:
  explicit ConflictConstraint(ConflictGraph graph)
      : graph_(std::make_shared<ConflictGraph>(std::move(graph))),
        placed_rivals_(graph_->rivals.size()) {}

  void Place(uint32_t item) override {
    clashes_ += placed_rivals_[item];
    for (const uint32_t rival : graph_->rivals[item]) ++placed_rivals_[rival];
  }

  void Remove(uint32_t item) override {
    for (const uint32_t rival : graph_->rivals[item]) --placed_rivals_[rival];
    clashes_ -= placed_rivals_[item];
  }

  bool Possible(absl::Span<const OpenDraw> /*open*/) const override { return clashes_ == 0; }

  bool Certain(absl::Span<const OpenDraw> open) const override {
    return std::all_of(open.begin(), open.end(), [&](const OpenDraw& draw) {
      return graph_->involved_before[draw.first] == graph_->involved_before[draw.first + draw.size];
    });
  }

  // Whether a suffix clashes within itself is worked out once for its table.
  void Sieve(SuffixItems& suffixes, uint32_t first, absl::Span<uint64_t> mask) override {
    std::vector<int32_t>& clashes = suffixes.notes[graph_.get()];
    for (size_t row = clashes.size(); row < suffixes.rows; ++row) {
      clashes.push_back(Clash(suffixes.row(row)) ? 1 : 0);
    }
    KeepRows(mask, [&](size_t row) {
      uint32_t found = clashes[first + row];
      for (const uint32_t item : suffixes.row(first + row)) found |= placed_rivals_[item];
      return found == 0;
    });
  }

 private:
  bool Clash(absl::Span<const uint32_t> items) const {
    for (size_t i = 0; i < items.size(); ++i) {
      const std::vector<uint32_t>& rivals = graph_->rivals[items[i]];
      for (size_t j = 0; j < i && !rivals.empty(); ++j) {
        if (std::binary_search(rivals.begin(), rivals.end(), items[j])) return true;
      }
    }
    return false;
  }

  std::shared_ptr<const ConflictGraph> graph_;
  std::vector<uint32_t> placed_rivals_;  // of each item
  uint64_t clashes_ = 0;                 // pairs of placed items
};

}  // namespace

std::unique_ptr<Constraint> MakeConflictConstraint(
    const Drawing& drawing, absl::Span<const std::pair<uint32_t, uint32_t>> pairs) {
  ConflictGraph graph{std::vector<std::vector<uint32_t>>(drawing.items()), {0}};
  for (const auto& [a, b] : pairs) {
    graph.rivals[a].push_back(b);
    if (a != b) graph.rivals[b].push_back(a);
  }
  for (std::vector<uint32_t>& rivals : graph.rivals) {
    std::sort(rivals.begin(), rivals.end());
    graph.involved_before.push_back(graph.involved_before.back() + (rivals.empty() ? 0 : 1));
  }
  return std::make_unique<ConflictConstraint>(std::move(graph));
}

}  // namespace crossjoin
