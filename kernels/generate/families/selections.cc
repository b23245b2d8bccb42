// The ways to draw k of n items: once each, with repetition, or from a multiset.
//
//   combinations, n = 4, k = 2:   01 02 03 12 13 23
//   permutations, n = 3, k = 2:   01 02 10 12 20 21
#include <algorithm>
#include <numeric>

#include "kernels/generate/convolution/graded.h"
#include "kernels/generate/families/lex_permutations.h"
#include "kernels/generate/families/product.h"
#include "kernels/generate/families/registry.h"
#include "kernels/generate/recursion.h"

namespace crossjoin {
namespace {

constexpr uint64_t kMaxMultisetWork = 1 << 20;  // usable copies of all items, times K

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

class Selections final : public SizedFamily {
 public:
  Selections(const SpaceSpec& spec, uint32_t cell_bytes)
      : SizedFamily(spec, std::max(cell_bytes, CellBytesFor(spec.n))),
        lex_permutations_(spec.family == Family::kPermutations && spec.order == Order::kLex) {
    const bool ordered = spec.family == Family::kPermutations;
    if (spec.copies.empty()) {
      census_ = std::make_shared<Census>(ordered, spec.repeat);
    } else if (!lex_permutations_) {
      census_ = std::make_shared<Census>(ordered, spec.copies, SplitOf(spec.order), spec.max_k);
    }
  }

  const Census* census() const override { return census_.get(); }

  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const override {
    if (lex_permutations_ && spec().repeat) {
      return ProductOf(ShapeOf(k), std::vector<uint64_t>(k, spec().n));
    }
    if (lex_permutations_ && !spec().copies.empty()) {
      return std::make_unique<Graded<MultisetPrefix>>(ShapeOf(k),
                                                      MultisetPrefix(spec().copies, ShapeOf(k)));
    }
    if (lex_permutations_) {
      return std::make_unique<Graded<PermutationPrefix>>(ShapeOf(k),
                                                         PermutationPrefix(spec().n, ShapeOf(k)));
    }
    auto recursion = std::make_unique<Recursion>();
    recursion->shape = ShapeOf(k);
    recursion->census = census_;
    recursion->roots = {{{0, spec().n, 0, SplitOf(spec().order)}, k}};
    return recursion;
  }

 private:
  const bool lex_permutations_;
  std::shared_ptr<const Census> census_;
};

absl::StatusOr<FamilyPointer> MakeSelections(SpaceSpec spec, uint32_t cell_bytes) {
  CJ_RETURN_IF_ERROR(CheckItemsAndSizes(spec));
  if (spec.order == Order::kStaged) return Invalid("only nested spaces come in staged order");
  if (!spec.copies.empty()) CJ_RETURN_IF_ERROR(SimplifyMultiset(spec));
  const bool supply_binds = spec.copies.empty() && (!spec.repeat || spec.n == 0);
  CJ_RETURN_IF_ERROR(LimitSizes(supply_binds ? spec.n : spec.max_k, 1, spec));
  return SizedFamily::Counted(std::make_unique<Selections>(spec, cell_bytes));
}

}  // namespace

absl::StatusOr<FamilyPointer> MakeCombinations(SpaceSpec spec, uint32_t cell_bytes) {
  if (spec.order == Order::kTrotterJohnson) {
    return Invalid("only permutations come in Trotter-Johnson order");
  }
  return MakeSelections(std::move(spec), cell_bytes);
}

absl::StatusOr<FamilyPointer> MakePermutations(SpaceSpec spec, uint32_t cell_bytes) {
  if (spec.order == Order::kColex || spec.order == Order::kRevolvingDoor) {
    return Invalid("permutations come in lex or split order, or in Trotter-Johnson order");
  }
  return MakeSelections(std::move(spec), cell_bytes);
}

uint64_t MultisetBytes(const SpaceSpec& spec) {
  const uint64_t tallies =
      std::min(spec.copies.size() * (spec.max_k + uint64_t{2}), 2 * kMaxMultisetWork);
  return tallies * (100 + std::min(spec.max_k, 1024U));
}

}  // namespace crossjoin
