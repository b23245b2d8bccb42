#include "wire/space_mapping.h"

#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

Family FamilyOf(bool permutations) {
  return permutations ? Family::kPermutations : Family::kCombinations;
}

// Reads the fields that selections and nested spaces share.
template <typename Message>
absl::StatusOr<SpaceSpec> ReadDraw(const Message& message, Family family, Order default_order) {
  if (!v1::Order_IsValid(message.order())) return Invalid("unknown order ", message.order());
  const Order orders[] = {default_order,         Order::kLex,   Order::kColex,
                          Order::kRevolvingDoor, Order::kSplit, Order::kStaged};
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
    default:
      return Invalid("the request names no space");
  }
}

}  // namespace

absl::StatusOr<Space> MakeSpace(const v1::Space& message, MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(SpaceSpec spec, ReadSpace(message));
  CJ_RETURN_IF_ERROR(memory.Require("the space", Space::MemoryBytes(spec)));
  return Space::Create(std::move(spec));
}

}  // namespace crossjoin
