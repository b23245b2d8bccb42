#include "kernels/generate/families/cross_join.h"

#include <algorithm>
#include <map>

#include "kernels/generate/families/registry.h"
#include "kernels/generate/tiles/join_tiles.h"

namespace crossjoin {
namespace {

class CrossJoinFamily final : public FamilyRows {
 public:
  CrossJoinFamily(Space left, Space right)
      : FamilyRows({.family = Family::kCrossJoin, .factors = {left.spec(), right.spec()}},
                   left.family().cell_bytes()),
        left_(std::move(left)),
        right_(std::move(right)) {}

  // The convolution of the factors' counts, graded by length.
  absl::Status CountLayers() {
    constexpr size_t kMaxPairs = 1 << 18;
    if (left_.layers().size() * right_.layers().size() > kMaxPairs) {
      return Invalid("a cross-join may pair at most ", kMaxPairs, " sizes");
    }
    std::map<uint32_t, BigInt> by_columns;
    for (const Space::Layer& x : left_.layers()) {
      for (const Space::Layer& y : right_.layers()) {
        by_columns[x.shape.columns + y.shape.columns] += x.ranks.size() * y.ranks.size();
      }
    }
    for (const auto& [columns, rows] : by_columns) {
      if (columns > kMaxColumns) {
        return Invalid("a row may have at most ", kMaxColumns, " cells, not ", columns);
      }
      CJ_RETURN_IF_ERROR(AddRows({columns, columns, cell_bytes()}, rows));
    }
    return absl::OkStatus();
  }

  bool interleaved() const override {
    return left_.interleaved() || right_.interleaved() ||
           (left_.count() > 1 && right_.layers().size() > 1);
  }

  // Whatever k is, that of the narrowest rows.
  RowShape ShapeOf(uint32_t /*k*/) const override {
    const auto columns = [](const Space& space) {
      return space.layers().empty() ? space.ShapeOf(space.spec().min_k).columns
                                    : space.layers()[0].shape.columns;
    };
    return FamilyRows::ShapeOf(columns(left_) + columns(right_));
  }

  absl::Status CheckListable() const override {
    CJ_RETURN_IF_ERROR(left_.family().CheckListable());
    return right_.family().CheckListable();
  }

  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop) const override {
    const auto cut = [&stop](const Space& space) {
      return [&](const RankRange& part, TileSink& to) { return space.Cut(part, to, stop); };
    };
    return JoinTiles({cut(left_), cut(right_), right_.count()}, range, sink);
  }

  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row,
                              const StopCheck& stop) const override {
    absl::StatusOr<BigInt> best = Invalid("not a row: none has ", row.size(), " cells");
    for (const Space::Layer& layer : left_.layers()) {
      if (layer.shape.columns > row.size() ||
          !HasRowsOf(right_, row.size() - layer.shape.columns)) {
        continue;
      }
      absl::StatusOr<BigInt> rank = RankSplitAt(row, layer.shape.columns, stop);
      if (absl::IsCancelled(rank.status())) return rank;
      if (!best.ok() || (rank.ok() && *rank < *best)) best = std::move(rank);
      if (best.ok() && !left_.interleaved()) break;
    }
    return best;
  }

 private:
  static bool HasRowsOf(const Space& space, size_t columns) {
    return std::any_of(space.layers().begin(), space.layers().end(),
                       [&](const Space::Layer& layer) { return layer.shape.columns == columns; });
  }

  absl::StatusOr<BigInt> RankSplitAt(absl::Span<const uint64_t> row, size_t columns,
                                     const StopCheck& stop) const {
    CJ_ASSIGN_OR_RETURN(const BigInt x, left_.Rank(row.first(columns), stop));
    CJ_ASSIGN_OR_RETURN(const BigInt y, right_.Rank(row.subspan(columns), stop));
    return BigInt(x * right_.count() + y);
  }

  const Space left_;
  const Space right_;
};

absl::StatusOr<FamilyPointer> Join(Space left, Space right) {
  auto family = std::make_unique<CrossJoinFamily>(std::move(left), std::move(right));
  CJ_RETURN_IF_ERROR(family->CountLayers());
  return family;
}

// The cross-join is associative, so one within another gives up its factors.
void Flatten(const std::vector<SpaceSpec>& specs, std::vector<SpaceSpec>& flat) {
  for (const SpaceSpec& spec : specs) {
    if (spec.family == Family::kCrossJoin) {
      Flatten(spec.factors, flat);
    } else {
      flat.push_back(spec);
    }
  }
}

}  // namespace

absl::StatusOr<std::vector<Space>> MakeFactors(const std::vector<SpaceSpec>& specs,
                                               uint32_t cell_bytes) {
  if (specs.size() > kMaxFactors) {
    return Invalid("a cross-join takes at most ", kMaxFactors, " spaces");
  }
  std::vector<Space> factors;
  for (const SpaceSpec& spec : specs) {
    CJ_ASSIGN_OR_RETURN(FamilyPointer family, MakeFamily(spec, cell_bytes));
    if (family->cell_bytes() > cell_bytes) return MakeFactors(specs, family->cell_bytes());
    factors.emplace_back(std::move(family));
  }
  return factors;
}

absl::StatusOr<Space> CrossJoin(Space left, Space right) {
  CJ_ASSIGN_OR_RETURN(FamilyPointer family, Join(std::move(left), std::move(right)));
  return Space(std::move(family));
}

// From the right, so that small factors at the end make one table together.
absl::StatusOr<FamilyPointer> MakeCrossJoin(SpaceSpec spec, uint32_t cell_bytes) {
  std::vector<SpaceSpec> flat;
  Flatten(spec.factors, flat);
  while (flat.size() < 2) flat.insert(flat.begin(), {.family = Family::kProduct});  // one empty row
  CJ_ASSIGN_OR_RETURN(std::vector<Space> factors, MakeFactors(flat, cell_bytes));
  Space rest = factors.back();
  for (size_t i = factors.size() - 2; i > 0; --i) {
    CJ_ASSIGN_OR_RETURN(rest, CrossJoin(factors[i], rest));
  }
  return Join(factors.front(), rest);
}

}  // namespace crossjoin
