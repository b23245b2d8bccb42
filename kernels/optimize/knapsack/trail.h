// How partial subsets came about: a tree of flips, in which each points to the one before it. Not
// thread-safe.
#pragma once

#include <cstdint>
#include <vector>

namespace crossjoin::knapsack {

struct Trail {
  struct Link {
    uint32_t flip;  // its position in the plan
    uint32_t before;
  };

  uint32_t Extend(uint32_t end, uint32_t flip) {
    links.push_back({flip, end});
    return links.size() - 1;
  }

  void AppendFlips(uint32_t end, std::vector<uint32_t>& flips) const {
    for (; end != 0; end = links[end].before) flips.push_back(links[end].flip);
  }

  // Mark and compact: keeps the links that lead to some state's `end`, and renumbers those ends.
  template <typename States>
  void Collect(States& states) {
    std::vector<uint32_t> renumbered(links.size());
    for (const auto& state : states) renumbered[state.end] = 1;
    for (size_t at = links.size(); at-- > 1;) renumbered[links[at].before] |= renumbered[at];
    renumbered[0] = 0;
    uint32_t kept = 1;
    for (size_t at = 1; at < links.size(); ++at) {
      if (renumbered[at] == 0) continue;
      links[kept] = {links[at].flip, renumbered[links[at].before]};
      renumbered[at] = kept++;
    }
    links.resize(kept);
    for (auto& state : states) state.end = renumbered[state.end];
  }

  std::vector<Link> links = {{}};  // the first stands for no flip
};

}  // namespace crossjoin::knapsack
