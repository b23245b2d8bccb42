#include "wire/space_mapping.h"

#include "kernels/generate/sum_filter.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

template <typename Value>
std::optional<Value> IfSet(bool set, const Value& value) {
  return set ? std::optional(value) : std::nullopt;
}

std::vector<std::string> Strings(const google::protobuf::RepeatedPtrField<std::string>& field) {
  return {field.begin(), field.end()};
}

Family FamilyOf(bool permutations) {
  return permutations ? Family::kPermutations : Family::kCombinations;
}

// Reads the fields that selections and nested spaces share.
template <typename Message>
absl::StatusOr<SpaceSpec> ReadDraw(const Message& message, Family family, Order default_order) {
  if (!v1::Order_IsValid(message.order())) return Invalid("unknown order ", message.order());
  const Order orders[] = {default_order,         Order::kLex,   Order::kColex,
                          Order::kRevolvingDoor, Order::kSplit, Order::kStaged,
                          Order::kTrotterJohnson};
  return SpaceSpec{.family = family,
                   .order = orders[message.order()],
                   .n = message.n(),
                   .min_k = message.k(),
                   .max_k = message.has_max_k() ? message.max_k() : message.k()};
}

absl::StatusOr<SpaceSpec> ReadSelection(const v1::Selection& message, Family family) {
  CJ_ASSIGN_OR_RETURN(SpaceSpec spec, ReadDraw(message, family, Order::kLex));
  spec.repeat = message.repeat();
  spec.copies.assign(message.copies().begin(), message.copies().end());
  return spec;
}

absl::StatusOr<SpaceSpec> ReadNested(const v1::Nested& message) {
  if (message.d().empty()) return Invalid("a nested space needs an inner size");
  CJ_ASSIGN_OR_RETURN(SpaceSpec spec,
                      ReadDraw(message, FamilyOf(message.outer_permutations()), Order::kStaged));
  spec.nesting = {{message.d().begin(), message.d().end()},
                  FamilyOf(message.inner_permutations()),
                  message.ranks()};
  return spec;
}

template <typename Message>
SpaceSpec ReadSizes(const Message& message, Family family) {
  const uint32_t last = message.has_k() ? message.k() : kEverySize;
  return {.family = family,
          .n = message.n(),
          .min_k = message.k(),
          .max_k = message.has_max_k() ? message.max_k() : last};
}

SpaceSpec ReadParts(const v1::Parts& message, Family family) {
  SpaceSpec spec = ReadSizes(message, family);
  spec.parts = {message.distinct(), message.weak()};
  if (message.has_max_part()) spec.parts.most = message.max_part();
  return spec;
}

absl::StatusOr<SpaceSpec> ReadSetPartitions(const v1::SetPartitions& message) {
  if (!message.sizes().empty() && (message.has_k() || message.has_max_k())) {
    return Invalid("give either the number of blocks or their sizes");
  }
  SpaceSpec spec = ReadSizes(message, Family::kSetPartitions);
  spec.block_sizes.assign(message.sizes().begin(), message.sizes().end());
  return spec;
}

absl::Status CheckUnconstrained(const v1::Space& space) {
  for (const v1::Space& factor : space.cross_join().factors()) {
    CJ_RETURN_IF_ERROR(CheckUnconstrained(factor));
  }
  const bool has_sums = space.combinations().has_sums() || space.permutations().has_sums() ||
                        space.derangements().has_sums();
  return space.has_constrained() || has_sums
             ? Invalid("give all the constraints of a space together")
             : absl::OkStatus();
}

absl::StatusOr<SpaceSpec> ReadCrossJoin(const v1::CrossJoin& message) {
  SpaceSpec spec{.family = Family::kCrossJoin};
  for (const v1::Space& factor : message.factors()) {
    CJ_ASSIGN_OR_RETURN(spec.factors.emplace_back(), ReadSpace(factor));
  }
  return spec;
}

}  // namespace

absl::StatusOr<SpaceSpec> ReadSpace(const v1::Space& message) {
  switch (message.family_case()) {
    case v1::Space::kCombinations:
      return ReadSelection(message.combinations(), Family::kCombinations);
    case v1::Space::kPermutations:
      return ReadSelection(message.permutations(), Family::kPermutations);
    case v1::Space::kProduct:
      return SpaceSpec{
          .family = Family::kProduct,
          .lengths = {message.product().lengths().begin(), message.product().lengths().end()}};
    case v1::Space::kNested:
      return ReadNested(message.nested());
    case v1::Space::kDerangements:
      return ReadSelection(message.derangements(), Family::kDerangements);
    case v1::Space::kPartitions:
      return ReadParts(message.partitions(), Family::kPartitions);
    case v1::Space::kCompositions:
      return ReadParts(message.compositions(), Family::kCompositions);
    case v1::Space::kSetPartitions:
      return ReadSetPartitions(message.set_partitions());
    case v1::Space::kCrossJoin:
      return ReadCrossJoin(message.cross_join());
    case v1::Space::kConstrained:
      return ReadSpace(message.constrained().space());
    case v1::Space::kCells:
      return Invalid("the cells of an arrangement cannot be a part of another space");
    default:
      return Invalid("the request names no space");
  }
}

absl::StatusOr<Constraints> ReadConstraints(const v1::Constrained& message) {
  CJ_RETURN_IF_ERROR(CheckUnconstrained(message.space()));
  if (!message.where().empty()) return Invalid("formulas go in a Reduce problem");
  CJ_ASSIGN_OR_RETURN(score::Model model, ReadFormulaModel(message));
  return std::move(model.constraints);
}

absl::StatusOr<score::Model> ReadFormulaModel(const v1::Constrained& message) {
  if (message.conflicts_size() % 2 != 0) return Invalid("conflicts come in pairs");
  Constraints constraints;
  for (const v1::Constrained::Column& column : message.columns()) {
    if (column.name() == kVersionFence) continue;
    constraints.columns.push_back(
        {column.name(), {column.values().begin(), column.values().end()}, column.lists()});
  }
  for (const v1::Constrained::Sum& sum : message.sums()) {
    constraints.sums.push_back(
        {sum.column(), IfSet(sum.has_least(), sum.least()), IfSet(sum.has_most(), sum.most())});
  }
  for (const v1::Constrained::Quota& quota : message.quotas()) {
    constraints.quotas.push_back({quota.column(), IfSet(quota.has_value(), quota.value()),
                                  quota.least(), IfSet(quota.has_most(), quota.most())});
  }
  for (int at = 0; at < message.conflicts_size(); at += 2) {
    constraints.conflicts.emplace_back(message.conflicts(at), message.conflicts(at + 1));
  }
  constraints.included.assign(message.included().begin(), message.included().end());
  for (const v1::Constrained::Slots& slots : message.slots()) {
    constraints.slots.push_back({slots.column(), Strings(slots.slots())});
  }
  score::Model model{
      std::move(constraints), {}, Strings(message.item_names()), Strings(message.where())};
  for (const v1::NamedMatrix& matrix : message.matrices()) {
    model.matrices.push_back({matrix.name(), ReadDecimals(matrix.values()),
                              Strings(matrix.column_labels()), Strings(matrix.row_labels())});
  }
  return model;
}

absl::StatusOr<std::optional<score::Model>> ConstraintsOf(const v1::Space& message) {
  if (message.has_constrained()) {
    CJ_RETURN_IF_ERROR(CheckUnconstrained(message.constrained().space()));
    return ReadFormulaModel(message.constrained());
  }
  if (message.permutations().has_sums() || message.derangements().has_sums()) {
    return Invalid(
        "only combinations take limits on their sums; for others, use a constrained space");
  }
  if (!message.combinations().has_sums()) return std::nullopt;
  const v1::SumLimits& sums = message.combinations().sums();
  return score::Model{AsConstraints({{sums.weights().begin(), sums.weights().end()},
                                     IfSet(sums.has_min_sum(), sums.min_sum()),
                                     IfSet(sums.has_max_sum(), sums.max_sum())})};
}

absl::StatusOr<Space> MakeSpace(const v1::Space& message, MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(SpaceSpec spec, ReadSpace(message));
  CJ_RETURN_IF_ERROR(memory.Require("the space", Space::MemoryBytes(spec)));
  return Space::Create(std::move(spec));
}

}  // namespace crossjoin
