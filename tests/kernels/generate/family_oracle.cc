// The families that split a number or a set, by their definitions: list more, then keep some.
#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <set>

#include "tests/kernels/generate/list_oracle.h"

namespace crossjoin::oracle {
namespace {

// Every row of length k, in lexicographic order, whose cells each lie below `bound(prefix)`.
Rows Strings(size_t k, const std::function<uint64_t(const Row&)>& bound) {
  Rows rows = {{}};
  for (size_t length = 0; length < k; ++length) {
    Rows longer;
    for (const Row& row : rows) {
      for (uint64_t cell = 0; cell < bound(row); ++cell) longer.emplace_back(row).push_back(cell);
    }
    rows = std::move(longer);
  }
  return rows;
}

uint64_t Total(const Row& row) { return std::accumulate(row.begin(), row.end(), uint64_t{0}); }

Rows ListParts(const SpaceSpec& spec, size_t k) {
  const bool descending = spec.family == Family::kPartitions;
  Rows rows = Strings(k, [&](const Row& row) -> uint64_t {
    if (!spec.parts.weak && !row.empty() && row.back() == 0) return 0;
    return 1 + std::min(spec.n - Total(row), descending && !row.empty() ? row.back() : spec.n);
  });
  std::erase_if(rows, [&](const Row& row) {
    const auto bad = [&](uint64_t part) {
      return (part == 0 && !spec.parts.weak) || part > spec.parts.most.value_or(part);
    };
    return Total(row) != spec.n || std::any_of(row.begin(), row.end(), bad) ||
           (spec.parts.distinct && std::set(row.begin(), row.end()).size() < k);
  });
  return rows;
}

Rows ListSetPartitions(const SpaceSpec& spec, size_t k) {
  Rows rows = Strings(spec.n, [&](const Row& row) {
    return std::min(k, std::set(row.begin(), row.end()).size() + 1);
  });
  std::erase_if(rows, [&](const Row& row) {
    std::map<uint64_t, uint32_t> members;
    for (const uint64_t block : row) ++members[block];
    std::multiset<uint32_t> sizes;
    for (const auto& [block, size] : members) sizes.insert(size);
    return sizes.size() != k ||
           (!spec.block_sizes.empty() &&
            sizes != std::multiset(spec.block_sizes.begin(), spec.block_sizes.end()));
  });
  return rows;
}

Rows ListDerangements(const SpaceSpec& spec, uint32_t k) {
  Rows rows = List({.family = Family::kPermutations, .n = spec.n, .min_k = k, .max_k = k});
  std::erase_if(rows, [](const Row& row) {
    size_t position = 0;
    return std::any_of(row.begin(), row.end(), [&](uint64_t item) { return item == position++; });
  });
  return rows;
}

}  // namespace

Rows ListPlainChanges(uint64_t n) {
  if (n == 0) return {{}};
  Rows rows;
  bool leftward = true;
  for (const Row& shorter : ListPlainChanges(n - 1)) {
    for (uint64_t step = 0; step < n; ++step) {
      Row& row = rows.emplace_back(shorter);
      row.insert(row.begin() + (leftward ? n - 1 - step : step), n - 1);
    }
    leftward = !leftward;
  }
  return rows;
}

Rows ListCrossJoin(const std::vector<Rows>& factors) {
  Rows rows = {{}};
  for (const Rows& factor : factors) {
    Rows longer;
    for (const Row& x : rows) {
      for (const Row& y : factor) {
        Row& row = longer.emplace_back(x);
        row.insert(row.end(), y.begin(), y.end());
      }
    }
    rows = std::move(longer);
  }
  return rows;
}

Rows ListByDefinition(const SpaceSpec& spec) {
  if (!spec.block_sizes.empty()) return ListSetPartitions(spec, spec.block_sizes.size());
  Rows rows;
  for (uint32_t k = spec.min_k; k <= spec.max_k; ++k) {
    const Rows more = spec.family == Family::kDerangements    ? ListDerangements(spec, k)
                      : spec.family == Family::kSetPartitions ? ListSetPartitions(spec, k)
                                                              : ListParts(spec, k);
    rows.insert(rows.end(), more.begin(), more.end());
  }
  return rows;
}

}  // namespace crossjoin::oracle
