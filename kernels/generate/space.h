// A counted, ordered set of rows, which it never holds. Immutable and thread-safe; copies share.
//
//   auto space = Space::Create({.n = 50, .min_k = 8, .max_k = 8});
//   BlockFiller filler(1 << 20, [](const RowBlock& block) { ...; return true; });
//   absl::Status status = space->Cut(space->all(), filler);
//   filler.Flush();
#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/algebra/big_int.h"
#include "kernels/generate/rank_range.h"
#include "kernels/generate/row_source.h"
#include "kernels/generate/space_spec.h"
#include "kernels/generate/tile.h"
#include "kernels/stop_check.h"

namespace crossjoin {

class Census;
class FamilyRows;

class Space : public RowSource {
 public:
  // The rows of one size.
  struct Layer {
    RowShape shape;
    RankRange ranks;
  };

  // Fails, saying why, if the spec is inconsistent or past a limit of its family.
  static absl::StatusOr<Space> Create(SpaceSpec spec);

  // About the most that Create allocates for this spec.
  static uint64_t MemoryBytes(const SpaceSpec& spec);

  // In its simplest form: sizes with no rows go, and a multiset whose limits do not bind is plain.
  const SpaceSpec& spec() const;

  // Of a space of combinations.
  const Census& census() const;

  const BigInt& count() const;
  RankRange all() const { return {0, count()}; }

  // The shapes that have rows, narrowest first.
  const std::vector<Layer>& layers() const;

  // Whether the shapes take turns, as in some cross-joins. The ranks of a layer then say only how
  // many rows it has.
  bool interleaved() const;

  // The shape that rows of size k have, whether or not there are any.
  RowShape ShapeOf(uint32_t k) const;

  const Space& space() const override { return *this; }
  bool filtered() const override { return false; }
  absl::Status Cut(const RankRange& range, TileSink& sink,
                   const StopCheck& stop = NeverStop) const override;
  std::optional<BigInt> Count(MemoryLease& /*memory*/, const StopCheck& /*stop*/) const override {
    return count();
  }
  absl::Status Sample(const RankRange& range, uint64_t rows, uint64_t seed, MemoryLease& /*memory*/,
                      TileSink& sink, const StopCheck& stop) const override {
    return SampleAfter(0, range, rows, seed, sink, stop);
  }
  absl::Status CheckRankable(absl::Span<const uint64_t> /*row*/) const override {
    return absl::OkStatus();
  }

  // A sample without its first `skip` rows.
  absl::Status SampleAfter(uint64_t skip, const RankRange& range, uint64_t rows, uint64_t seed,
                           TileSink& sink, const StopCheck& stop) const;

  // A row has one value a column.
  absl::StatusOr<std::vector<uint64_t>> Unrank(const BigInt& rank,
                                               const StopCheck& stop = NeverStop) const;
  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row,
                              const StopCheck& stop = NeverStop) const;

  // Fails unless the range lies within the space, and its rows can be listed.
  absl::Status Check(const RankRange& range) const;

  // For the library's filters, which walk a family in their own way.
  explicit Space(std::shared_ptr<const FamilyRows> family) : family_(std::move(family)) {}
  const FamilyRows& family() const { return *family_; }

 private:
  std::shared_ptr<const FamilyRows> family_;
};

}  // namespace crossjoin
