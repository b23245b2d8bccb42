#include "kernels/generate/constraints/rules.h"

#include <algorithm>
#include <map>
#include <set>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"

namespace crossjoin {
namespace {

constexpr size_t kMaxConstraints = 1000;  // sums and quotas

std::string InQuotes(absl::string_view name) {
  return absl::StrCat("\"", absl::Utf8SafeCHexEscape(name.substr(0, 60)), "\"");
}

absl::StatusOr<const Constraints::Column*> FindColumn(const Constraints& constraints,
                                                      const std::string& name) {
  std::vector<std::string> names;
  for (const Constraints::Column& column : constraints.columns) {
    if (column.name == name) return &column;
    if (names.size() < 20) names.push_back(InQuotes(column.name));
  }
  return Invalid("there is no column ", InQuotes(name), names.empty() ? "" : "; the table has ",
                 absl::StrJoin(names, ", "));
}

absl::StatusOr<Decimal> ParseLimit(const std::string& text, absl::string_view which) {
  absl::StatusOr<Decimal> limit = Decimal::Parse(text);
  if (limit.ok()) return limit;
  return Invalid("the ", which, " sum: ", limit.status().message());
}

absl::StatusOr<SumRule> ParseSum(const Constraints& constraints, const Constraints::Sum& sum) {
  CJ_ASSIGN_OR_RETURN(const Constraints::Column* column, FindColumn(constraints, sum.column));
  absl::StatusOr<SumRule> rule = SumRule::Parse(column->values, sum.least, sum.most);
  if (!rule.ok()) return Invalid("column ", InQuotes(sum.column), ": ", rule.status().message());
  if (sum.least && sum.most && *Decimal::Parse(*sum.most) < *Decimal::Parse(*sum.least)) {
    return Invalid("the range ", *sum.least, "..", *sum.most, " for the sum of ",
                   InQuotes(sum.column), " is empty");
  }
  return rule;
}

absl::StatusOr<QuotaRule> ParseQuotas(const Constraints::Column& column,
                                      const std::vector<const Constraints::Quota*>& quotas) {
  QuotaRule rule{.ranges = {{}}};
  absl::flat_hash_map<absl::string_view, uint32_t> groups;
  const auto add_group = [&](absl::string_view value) {
    if (groups.try_emplace(value, rule.ranges.size()).second) rule.ranges.emplace_back();
  };
  const bool every_value =
      std::any_of(quotas.begin(), quotas.end(), [](auto* quota) { return !quota->value; });
  for (const std::string& value : column.values) {
    if (every_value && !value.empty()) add_group(value);
  }
  const size_t values_end = rule.ranges.size();
  for (const Constraints::Quota* quota : quotas) {
    const uint32_t most = quota->most.value_or(UINT32_MAX);
    if (quota->least > most) {
      return Invalid("the range ", quota->least, "..", most, " for the quota on ",
                     InQuotes(column.name), " is empty");
    }
    if (quota->value) add_group(*quota->value);
    const size_t first = quota->value ? groups[*quota->value] : 1;
    for (size_t group = first; group < (quota->value ? first + 1 : values_end); ++group) {
      QuotaRule::Range& range = rule.ranges[group];
      range = {std::max(range.least, quota->least), std::min(range.most, most)};
    }
  }
  for (const std::string& value : column.values) {
    const auto group = groups.find(value);
    rule.group_of.push_back(group == groups.end() ? 0 : group->second);
  }
  return rule;
}

// As the quotas of a column with a row for each value of each item.
absl::Status AddListQuotas(const Constraints::Column& column,
                           const std::vector<const Constraints::Quota*>& quotas,
                           std::vector<CountRule>& counts) {
  Constraints::Column flat{column.name, {}};
  std::vector<uint32_t> owners;
  for (uint32_t item = 0; item < column.values.size(); ++item) {
    for (std::string& value : SplitList(column.values[item])) {
      flat.values.push_back(std::move(value));
    }
    owners.resize(flat.values.size(), item);
  }
  CJ_ASSIGN_OR_RETURN(const QuotaRule rule, ParseQuotas(flat, quotas));
  const size_t first = counts.size();
  for (const auto [least, most] : rule.ranges) counts.push_back({{}, least, most});
  for (size_t at = 0; at < owners.size(); ++at) {
    if (rule.group_of[at] > 0) counts[first + rule.group_of[at]].items.push_back(owners[at]);
  }
  return absl::OkStatus();
}

template <typename Value>
std::vector<Value> InOrder(const std::vector<Value>& values, const std::vector<uint32_t>& order) {
  std::vector<Value> ordered;
  ordered.reserve(order.size());
  for (const uint32_t item : order) ordered.push_back(values[item]);
  return ordered;
}

}  // namespace

std::vector<std::string> SplitList(absl::string_view cell) {
  std::set<std::string> values;
  for (const absl::string_view value :
       absl::StrSplit(cell, absl::ByAnyChar("/,;|"), absl::SkipWhitespace())) {
    values.emplace(absl::StripAsciiWhitespace(value));
  }
  return {values.begin(), values.end()};
}

absl::StatusOr<Drawing> Drawing::Of(const Space& space) {
  const SpaceSpec& spec = space.spec();
  if (spec.family > Family::kDerangements || !spec.nesting.sizes.empty()) {
    return Invalid("only combinations, permutations and products take constraints");
  }
  Drawing drawing;
  if (!space.layers().empty()) {
    drawing.min_k = space.layers().front().shape.size;
    drawing.max_k = space.layers().back().shape.size;
  }
  const bool product = spec.family == Family::kProduct;
  const uint64_t k = drawing.max_k;
  uint64_t items = product ? 0 : spec.n;
  for (size_t list = 0; product && list <= spec.lengths.size(); ++list) {
    drawing.list_starts.push_back(items);
    if (list < spec.lengths.size()) items += spec.lengths[list];
  }
  const uint64_t terms = items * (product ? 1 : std::max<uint64_t>(k, 1)) *
                         (spec.repeat || spec.order == Order::kSplit ? 1 + k / 16 : 1);
  if (k > kMaxFilteredK || terms > kMaxFilterWork) {
    return Invalid("with constraints, K may be at most ", kMaxFilteredK, " and N times K at most ",
                   kMaxFilterWork, "; less with repetition or in split order");
  }
  drawing.copies = spec.copies;
  drawing.copies.resize(items, spec.repeat ? std::max<uint64_t>(k, 1) : 1);
  drawing.split = SplitOf(spec.order);
  drawing.draws_hold_placed = !product && spec.family != Family::kCombinations &&
                              spec.order != Order::kSplit && !spec.repeat;
  return drawing;
}

absl::StatusOr<SumRule> SumRule::Parse(absl::Span<const std::string> weights,
                                       const std::optional<std::string>& least,
                                       const std::optional<std::string>& most) {
  CJ_ASSIGN_OR_RETURN(const ScaledDecimals scaled, ScaledDecimals::Parse(weights));
  SumRule rule{.places = scaled.places};
  CJ_ASSIGN_OR_RETURN(rule.weights, scaled.Narrow("weights"));
  if (least.has_value()) {
    CJ_ASSIGN_OR_RETURN(const Decimal limit, ParseLimit(*least, "least"));
    rule.least = ToWide(limit.Ceiling(scaled.places));
  }
  if (most.has_value()) {
    CJ_ASSIGN_OR_RETURN(const Decimal limit, ParseLimit(*most, "greatest"));
    rule.most = ToWide(limit.Floor(scaled.places));
  }
  return rule;
}

absl::StatusOr<SumRule> ParseColumn(const Constraints& constraints, const std::string& name) {
  return ParseSum(constraints, {name});
}

absl::StatusOr<Rules> Rules::Parse(const Space& space, const Constraints& constraints,
                                   MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(Drawing drawing, Drawing::Of(space));
  return Parse(std::move(drawing), constraints, memory);
}

absl::StatusOr<Rules> Rules::Parse(Drawing drawing, const Constraints& constraints,
                                   MemoryLease& memory) {
  Rules rules{std::move(drawing)};
  const uint64_t items = rules.drawing.items();
  const uint64_t count =
      constraints.sums.size() + constraints.quotas.size() + constraints.slots.size();
  if (count > kMaxConstraints) {
    return Invalid("there may be at most ", kMaxConstraints, " sums and quotas");
  }
  CJ_RETURN_IF_ERROR(memory.Require("the constraints",
                                    200 * ((count + 1) * items + constraints.conflicts.size())));
  for (const Constraints::Column& column : constraints.columns) {
    if (column.values.size() != items) {
      return Invalid("column ", InQuotes(column.name), " has ", column.values.size(),
                     " values for ", items, " items");
    }
  }
  for (const Constraints::Sum& sum : constraints.sums) {
    CJ_ASSIGN_OR_RETURN(rules.sums.emplace_back(), ParseSum(constraints, sum));
  }
  std::map<std::string, std::vector<const Constraints::Quota*>> by_column;
  for (const Constraints::Quota& quota : constraints.quotas) {
    by_column[quota.column].push_back(&quota);
  }
  for (const auto& [name, quotas] : by_column) {
    CJ_ASSIGN_OR_RETURN(const Constraints::Column* column, FindColumn(constraints, name));
    if (column->lists) {
      CJ_RETURN_IF_ERROR(AddListQuotas(*column, quotas, rules.counts));
      continue;
    }
    CJ_ASSIGN_OR_RETURN(rules.quotas.emplace_back(), ParseQuotas(*column, quotas));
  }
  for (const Constraints::Slots& slots : constraints.slots) {
    CJ_ASSIGN_OR_RETURN(const Constraints::Column* column, FindColumn(constraints, slots.column));
    if (slots.slots.size() < rules.drawing.min_k || slots.slots.size() > rules.drawing.max_k) {
      return Invalid("there are ", slots.slots.size(), " slots, but no row has so many items");
    }
    CJ_ASSIGN_OR_RETURN(const std::vector<CountRule> counts,
                        RulesOfSlots(column->values, slots.slots));
    rules.counts.insert(rules.counts.end(), counts.begin(), counts.end());
  }
  for (const uint32_t item : constraints.included) {
    if (item >= items) {
      return Invalid("item ", item, " is included, but there are ", items, " items");
    }
    rules.counts.push_back({{item}, 1});
  }
  for (const auto& [a, b] : constraints.conflicts) {
    if (std::max(a, b) >= items) {
      return Invalid("a conflict names item ", std::max(a, b), ", but there are ", items, " items");
    }
    rules.conflicts.emplace_back(std::minmax(a, b));
  }
  std::sort(rules.conflicts.begin(), rules.conflicts.end());
  rules.conflicts.erase(std::unique(rules.conflicts.begin(), rules.conflicts.end()),
                        rules.conflicts.end());
  return rules;
}

Rules Rules::Reordered(const std::vector<uint32_t>& order) const {
  Rules rules = *this;
  rules.drawing.copies = InOrder(drawing.copies, order);
  for (SumRule& sum : rules.sums) sum.weights = InOrder(sum.weights, order);
  for (QuotaRule& quota : rules.quotas) quota.group_of = InOrder(quota.group_of, order);
  std::vector<uint32_t> renamed(order.size());
  for (uint32_t at = 0; at < order.size(); ++at) renamed[order[at]] = at;
  for (CountRule& count : rules.counts) {
    for (uint32_t& item : count.items) item = renamed[item];
    std::sort(count.items.begin(), count.items.end());
  }
  for (auto& pair : rules.conflicts) pair = {renamed[pair.first], renamed[pair.second]};
  return rules;
}

std::vector<LinearLimit> Rules::Linear() const {
  std::vector<LinearLimit> limits;
  for (const SumRule& sum : sums) {
    LinearLimit& limit = limits.emplace_back(LinearLimit{{}, sum.least, sum.most});
    for (uint32_t item = 0; item < sum.weights.size(); ++item) {
      limit.weights.emplace_back(item, sum.weights[item]);
    }
  }
  for (const QuotaRule& quota : quotas) {
    const size_t first = limits.size() - 1;
    for (size_t group = 1; group < quota.ranges.size(); ++group) {
      const auto [least, most] = quota.ranges[group];
      limits.push_back(
          {{}, least > 0 ? least : -kBeyondSums, most < drawing.max_k ? most : kBeyondSums});
    }
    for (uint32_t item = 0; item < quota.group_of.size(); ++item) {
      if (quota.group_of[item] > 0) {
        limits[first + quota.group_of[item]].weights.emplace_back(item, 1);
      }
    }
  }
  for (const auto& [items, least, most] : counts) {
    limits.push_back(
        {{}, least > 0 ? least : -kBeyondSums, most < drawing.max_k ? most : kBeyondSums});
    for (const uint32_t item : items) limits.back().weights.emplace_back(item, 1);
  }
  for (const auto& [a, b] : conflicts) {
    limits.push_back({.weights = {{a, 1}}, .most = 1, .once = a != b});
    if (a != b) limits.back().weights.emplace_back(b, 1);
  }
  return limits;
}

}  // namespace crossjoin
