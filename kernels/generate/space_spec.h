// Plain data that names a space. Space::Create checks it.
#pragma once

#include <cstdint>
#include <vector>

namespace crossjoin {

enum class Family : uint8_t { kCombinations, kPermutations, kProduct };

enum class Order : uint8_t {
  kLex,
  kColex,          // combinations only
  kRevolvingDoor,  // combinations only
  kSplit,          // the paper's divide-and-conquer order
  kStaged,         // nested spaces only: the paper's sequential nested generator
};

// Makes a space nested: its rows draw inner objects, which in turn draw from the n items.
struct Nesting {
  std::vector<uint32_t> sizes;  // D, ascending; empty for a space that is not nested
  Family family = Family::kCombinations;
  bool as_numbers = false;  // a cell holds an object's number, see InnerObjects
};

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
};

}  // namespace crossjoin
