#include "kernels/score/items.h"

#include <tuple>
#include <utility>

#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

absl::StatusOr<uint64_t> CountItems(SpaceSpec spec) {
  if (spec.family == Family::kPartitions || spec.family == Family::kCompositions) {
    return std::min({spec.n, spec.parts.most.value_or(spec.n), kMaxTerms}) + 1;
  }
  if (spec.family == Family::kSetPartitions) {
    return spec.block_sizes.empty() ? std::min<uint64_t>(spec.n, spec.max_k)
                                    : spec.block_sizes.size();
  }
  if (spec.nesting.as_numbers) {
    spec.min_k = spec.max_k = 1;
    CJ_ASSIGN_OR_RETURN(const Space objects, Space::Create(spec));
    return Clamp(objects.count(), kMaxTerms + 1);
  }
  if (spec.nesting.sizes.size() > 1) {
    return Invalid("formulas and constraints need inner objects of one size");
  }
  return spec.n;
}

std::pair<uint32_t, uint32_t> WidthsOf(const Space& space) {
  const auto& layers = space.layers();
  const uint32_t asked = space.ShapeOf(space.spec().min_k).columns;
  return layers.empty() ? std::pair(asked, asked)
                        : std::pair(layers.front().shape.columns, layers.back().shape.columns);
}

}  // namespace

std::vector<SpaceSpec> FactorsOf(const SpaceSpec& spec) {
  if (spec.family != Family::kCrossJoin) return {spec};
  std::vector<SpaceSpec> factors;
  for (const SpaceSpec& factor : spec.factors) {
    for (SpaceSpec& each : FactorsOf(factor)) factors.push_back(std::move(each));
  }
  return factors;
}

absl::StatusOr<Items> Items::Of(const Space& space) {
  const Family family = space.spec().family;
  Items items{.blocks = family == Family::kSetPartitions,
              .parts = family == Family::kPartitions || family == Family::kCompositions};
  std::tie(items.min_k, items.max_k) = WidthsOf(space);
  uint64_t count = 0;
  const auto add_list = [&](uint64_t length, uint32_t places) {
    items.lists.push_back(count);
    items.firsts.insert(items.firsts.end(), places, count);
    items.ends.insert(items.ends.end(), places, count += std::min(length, kMaxTerms + 1));
  };
  bool varies = false;
  for (const SpaceSpec& factor : FactorsOf(space.spec())) {
    if (varies) {
      return Invalid(
          "with formulas or constraints on a cross-join, only its last factor may have rows of "
          "several sizes");
    }
    for (const uint64_t length : factor.lengths) add_list(length, 1);
    if (factor.family == Family::kProduct) continue;
    CJ_ASSIGN_OR_RETURN(const Space own,
                        family == Family::kCrossJoin ? Space::Create(factor) : space);
    CJ_ASSIGN_OR_RETURN(const uint64_t length, CountItems(factor));
    add_list(length, WidthsOf(own).second);
    varies = own.layers().size() > 1;
  }
  if (items.firsts.empty()) add_list(0, 1);
  if (items.max_k > kMaxFilteredK || count * std::max(items.max_k, 1U) > kMaxTerms) {
    return Invalid("with formulas, K may be at most ", kMaxFilteredK, " and N times K at most ",
                   kMaxTerms);
  }
  items.count = count;
  return items;
}

bool Items::Fits(size_t rows) const {
  if (rows == count || (parts && rows > count)) return true;
  if (rows == 0 || count % rows != 0) return false;
  const auto starts_list = [&](size_t item) {
    return std::binary_search(lists.begin(), lists.end(), item);
  };
  return std::all_of(lists.begin(), lists.end(), [&](size_t first) {
    return starts_list(first % rows) && (first + rows >= count || starts_list(first + rows));
  });
}

}  // namespace crossjoin::score
