#include "kernels/generate/space_limits.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "kernels/generate/inner_objects.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

absl::Status CheckProduct(SpaceSpec& spec) {
  if (spec.order != Order::kLex) return Invalid("a product comes in lex order only");
  if (spec.lengths.size() > kMaxColumns) {
    return Invalid("a product takes at most ", kMaxColumns, " lists");
  }
  spec.min_k = spec.max_k = spec.lengths.size();
  spec.n = spec.lengths.empty() ? 0 : *std::max_element(spec.lengths.begin(), spec.lengths.end());
  return absl::OkStatus();
}

absl::Status CheckNesting(const SpaceSpec& spec) {
  const std::vector<uint32_t>& sizes = spec.nesting.sizes;
  if (spec.order != Order::kStaged && spec.order != Order::kSplit) {
    return Invalid("a nested space comes in staged or split order");
  }
  if (spec.repeat || !spec.copies.empty()) return Invalid("a nested space cannot repeat items");
  if (spec.family == Family::kProduct || spec.nesting.family == Family::kProduct) {
    return Invalid("only combinations and permutations nest");
  }
  if (sizes.size() > kMaxInnerSizes) return Invalid("at most ", kMaxInnerSizes, " inner sizes");
  if (sizes.front() == 0 || sizes.back() > kMaxColumns ||
      std::adjacent_find(sizes.begin(), sizes.end(), std::greater_equal<>()) != sizes.end()) {
    return Invalid("inner sizes must ascend, without repeats, from 1 to at most ", kMaxColumns);
  }
  return absl::OkStatus();
}

absl::Status CheckOrder(const SpaceSpec& spec) {
  if (spec.order == Order::kStaged) return Invalid("only nested spaces come in staged order");
  if (spec.family == Family::kPermutations && spec.order != Order::kLex &&
      spec.order != Order::kSplit) {
    return Invalid("permutations come in lex or split order");
  }
  return absl::OkStatus();
}

absl::Status SimplifyMultiset(SpaceSpec& spec) {
  std::vector<uint32_t>& copies = spec.copies;
  if (copies.size() != spec.n) {
    return Invalid("a multiset of ", spec.n, " items lists ", copies.size(), " numbers of copies");
  }
  const auto [fewest, most] = std::minmax_element(copies.begin(), copies.end());
  if (*fewest == 0) return Invalid("item ", fewest - copies.begin(), " has no copies");
  if (spec.repeat || *fewest >= spec.max_k || *most == 1) {
    spec.repeat = spec.repeat || *most > 1;
    copies.clear();
    return absl::OkStatus();
  }
  for (uint32_t& each : copies) each = std::min(each, spec.max_k);
  const uint64_t total = std::accumulate(copies.begin(), copies.end(), uint64_t{0});
  if (spec.min_k > total) {  // no rows, as with the distinct items alone
    copies.clear();
    return absl::OkStatus();
  }
  spec.max_k = std::min<uint64_t>(spec.max_k, total);
  if (total > kMaxMultisetWork / spec.max_k) {
    return Invalid("a multiset's items times K may be at most ", kMaxMultisetWork, ", not ", total,
                   " times ", spec.max_k);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckAndSimplify(SpaceSpec& spec) {
  const bool nested = !spec.nesting.sizes.empty();
  if (spec.family == Family::kProduct) CJ_RETURN_IF_ERROR(CheckProduct(spec));
  if (spec.n > kMaxItems) return Invalid("N may be at most ", kMaxItems, ", not ", spec.n);
  if (spec.min_k > spec.max_k) {
    return Invalid("the range of sizes ", spec.min_k, "..", spec.max_k, " runs backwards");
  }
  CJ_RETURN_IF_ERROR(nested ? CheckNesting(spec) : CheckOrder(spec));
  if (spec.family == Family::kProduct) return absl::OkStatus();
  if (!spec.copies.empty()) CJ_RETURN_IF_ERROR(SimplifyMultiset(spec));

  if (spec.copies.empty() && (!spec.repeat || spec.n == 0)) {
    const BigInt items = nested ? CountInnerObjects(spec.n, spec.nesting) : BigInt(spec.n);
    if (spec.min_k > items) {
      spec.max_k = spec.min_k;
      return absl::OkStatus();
    }
    spec.max_k = Clamp(items, spec.max_k);
  }
  const uint64_t cells =
      uint64_t{spec.max_k} * (nested && !spec.nesting.as_numbers ? spec.nesting.sizes.back() : 1);
  if (cells > kMaxColumns) {
    return Invalid("a row may have at most ", kMaxColumns, " cells, not ", cells);
  }
  if (spec.max_k - spec.min_k >= kMaxSizes) {
    return Invalid("one request may cover at most ", kMaxSizes, " sizes");
  }
  return absl::OkStatus();
}

}  // namespace crossjoin
