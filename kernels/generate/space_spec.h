// Plain data that names a space. Space::Create checks it.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace crossjoin {

enum class Family : uint8_t {
  kCombinations,
  kPermutations,
  kProduct,
  kDerangements,   // permutations in which no item i stands at position i
  kPartitions,     // k positive parts, largest first, that add up to n
  kCompositions,   // the same in any order
  kSetPartitions,  // into k blocks; a row has each item's block, numbered by first item
  kCrossJoin,      // a row of each factor in turn
};

enum class Order : uint8_t {
  kLex,
  kColex,           // combinations only
  kRevolvingDoor,   // combinations only
  kSplit,           // the paper's divide-and-conquer order
  kStaged,          // nested spaces only: the paper's sequential nested generator
  kTrotterJohnson,  // permutations of all the items: each row swaps two neighbours
};

// Makes a space nested: its rows draw inner objects, which in turn draw from the n items.
struct Nesting {
  std::vector<uint32_t> sizes;  // D, ascending; empty for a space that is not nested
  Family family = Family::kCombinations;
  bool as_numbers = false;  // a cell holds an object's number, see InnerObjects
};

// Of partitions and compositions.
struct Parts {
  bool distinct = false;  // partitions only
  bool weak = false;      // compositions only: a part may be 0
  std::optional<uint64_t> most{};
};

// As max_k: every size that has rows.
inline constexpr uint32_t kEverySize = UINT32_MAX;

struct SpaceSpec {
  Family family = Family::kCombinations;
  Order order = Order::kLex;
  uint64_t n = 0;
  uint32_t min_k = 0;  // every size from min_k to max_k, smaller first
  uint32_t max_k = 0;
  bool repeat = false;
  std::vector<uint32_t> copies{};   // a multiset: how often each of the n items may be drawn
  std::vector<uint64_t> lengths{};  // a product: the length of each list; n and k are not used
  Nesting nesting{};
  Parts parts{};
  std::vector<uint32_t> block_sizes{};  // set partitions: instead of k, in any order
  std::vector<SpaceSpec> factors{};     // a cross-join; the last varies fastest
};

}  // namespace crossjoin
