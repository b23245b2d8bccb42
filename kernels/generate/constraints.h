// The rows of a space that meet constraints on their items, in the order and with the ranks of the
// whole space. The constraints are fused into the recursion: a subtree in which no row can qualify
// is never generated, and one in which all do goes out as whole tiles.
//
//   Constraints wanted{.columns = {{"salary", salaries}, {"club", clubs}},
//                      .sums = {{.column = "salary", .most = "50000"}},
//                      .quotas = {{.column = "club", .most = 3}}};
//   auto filter = MakeConstrained(space, wanted, memory);
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "kernels/generate/row_filter.h"

namespace crossjoin {

// The items of a product are those of its lists in turn. Every range includes both its ends.
struct Constraints {
  struct Column {
    std::string name;
    std::vector<std::string> values;  // of each item
    bool lists = false;  // a value is several, split by / , ; or |, and its item counts under each
  };

  // The items' values, which are decimals, add up to within the range.
  struct Sum {
    std::string column;
    std::optional<std::string> least{};
    std::optional<std::string> most{};
  };

  // So many of the items have this value; or, without one, each value that is not empty.
  struct Quota {
    std::string column;
    std::optional<std::string> value{};
    uint32_t least = 0;
    std::optional<uint32_t> most{};
  };

  // The items can fill these slots, one each. A slot takes the items that have one of its values
  // in the column. Both may have several, split as in a list.
  struct Slots {
    std::string column;
    std::vector<std::string> slots;
  };

  std::vector<Column> columns{};
  std::vector<Sum> sums{};
  std::vector<Quota> quotas{};

  // Items that no row has together. One paired with itself is not drawn twice.
  std::vector<std::pair<uint32_t, uint32_t>> conflicts{};

  std::vector<uint32_t> included{};  // items that every row has
  std::vector<Slots> slots{};
};

inline constexpr uint32_t kMaxFilteredK = 1000;
inline constexpr uint64_t kMaxFilterWork = 1 << 22;  // N times K

// `space` holds combinations, permutations, derangements or a product, and is not nested.
absl::StatusOr<std::unique_ptr<RowFilter>> MakeConstrained(const Space& space,
                                                           const Constraints& constraints,
                                                           MemoryLease& memory);

}  // namespace crossjoin
