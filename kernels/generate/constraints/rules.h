// Constraints as numbers: checked, with their columns looked up. Plain data.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kernels/algebra/decimal.h"
#include "kernels/generate/constraints.h"
#include "kernels/generate/segment.h"
#include "kernels/status_macros.h"

namespace crossjoin {

// How a space draws its items.
struct Drawing {
  static absl::StatusOr<Drawing> Of(const Space& space);

  uint32_t items() const { return copies.size(); }
  bool is_product() const { return !list_starts.empty(); }
  bool repeats() const {
    return std::any_of(copies.begin(), copies.end(), [](uint32_t each) { return each > 1; });
  }
  uint32_t EndOfList(uint32_t slot) const { return is_product() ? list_starts[slot + 1] : items(); }
  uint32_t ItemAt(uint32_t slot, uint64_t cell) const {
    return (is_product() ? list_starts[slot] : 0) + cell;
  }

  std::vector<uint32_t> copies;       // how often a row may have each item, at most max_k
  std::vector<uint32_t> list_starts;  // of a product: each list's first item, and then the end
  uint32_t min_k = 0;
  uint32_t max_k = 0;
  Split split = Split::kHeadFirst;
  bool draws_hold_placed =
      false;  // an open draw spans the placed items too, though it cannot take them
};

// Weights and limits in the smallest decimal place of the weights.
struct SumRule {
  static absl::StatusOr<SumRule> Parse(absl::Span<const std::string> weights,
                                       const std::optional<std::string>& least = {},
                                       const std::optional<std::string>& most = {});

  std::vector<Wide> weights;
  Wide least = -kBeyondSums;
  Wide most = kBeyondSums;
  int places = 0;
};

// All the quotas on one column. A group is the items with one value. Group 0 has no limit.
struct QuotaRule {
  struct Range {
    uint32_t least = 0;
    uint32_t most = UINT32_MAX;
  };

  std::vector<uint32_t> group_of;  // each item
  std::vector<Range> ranges;       // of each group
};

// So many of a row's cells hold one of these items.
struct CountRule {
  std::vector<uint32_t> items;  // ascending
  uint32_t least = 0;
  uint32_t most = UINT32_MAX;
};

// Every rule is some of these: least <= the sum of weight times copies drawn <= most.
struct LinearLimit {
  std::vector<std::pair<uint32_t, Wide>> weights;  // of the items that have one
  Wide least = -kBeyondSums;
  Wide most = kBeyondSums;
  bool once = false;  // more copies of an item count as one
};

struct Rules {
  static absl::StatusOr<Rules> Parse(const Space& space, const Constraints& constraints,
                                     MemoryLease& memory);
  static absl::StatusOr<Rules> Parse(Drawing drawing, const Constraints& constraints,
                                     MemoryLease& memory);

  bool empty() const {
    return sums.empty() && quotas.empty() && counts.empty() && conflicts.empty();
  }

  // The same rules, with item order[i] renamed i.
  Rules Reordered(const std::vector<uint32_t>& order) const;

  // The sums come first.
  std::vector<LinearLimit> Linear() const;

  Drawing drawing;
  std::vector<SumRule> sums;
  std::vector<QuotaRule> quotas;
  std::vector<CountRule> counts;
  std::vector<std::pair<uint32_t, uint32_t>> conflicts;
};

// The filter of constraints.h. `space` has the rules' drawing.
absl::StatusOr<std::unique_ptr<RowFilter>> MakeConstrained(const Space& space, Rules rules,
                                                           MemoryLease& memory);

// The values in a cell of a list, each once.
std::vector<std::string> SplitList(absl::string_view cell);

// What it takes for the items with these values to fill the slots.
absl::StatusOr<std::vector<CountRule>> RulesOfSlots(absl::Span<const std::string> values,
                                                    absl::Span<const std::string> slots);

// The decimals of a named column, with no limits.
absl::StatusOr<SumRule> ParseColumn(const Constraints& constraints, const std::string& name);

}  // namespace crossjoin
