// A counted, ordered set of rows, which it never holds. Immutable and thread-safe; copies share.
//
//   auto space = Space::Create({.n = 50, .min_k = 8, .max_k = 8});
//   BlockFiller filler(1 << 20, [](const RowBlock& block) { ...; return true; });
//   absl::Status status = space->Cut(space->all(), filler);
//   filler.Flush();
#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "kernels/algebra/big_int.h"
#include "kernels/generate/rank_range.h"
#include "kernels/generate/space_spec.h"
#include "kernels/generate/tile.h"
#include "kernels/stop_check.h"

namespace crossjoin {

class Census;
class Generator;

class Space {
 public:
  // The rows of one size.
  struct Layer {
    RowShape shape;
    RankRange ranks;
  };

  // Fails, saying why, if the spec is inconsistent or past a limit in space_limits.h.
  static absl::StatusOr<Space> Create(SpaceSpec spec);

  // About the most that Create allocates for this spec.
  static uint64_t MemoryBytes(const SpaceSpec& spec);

  // As simplified; see CheckAndSimplify.
  const SpaceSpec& spec() const { return spec_; }

  // Of a space of combinations.
  const Census& census() const { return *census_; }

  const BigInt& count() const { return count_; }
  RankRange all() const { return {0, count_}; }

  // The sizes that have rows, ascending.
  const std::vector<Layer>& layers() const { return layers_; }

  // The shape that rows of size k have, whether or not there are any.
  RowShape ShapeOf(uint32_t k) const { return {k, k * slot_cells_, cell_bytes_}; }

  // Sends the rows of `range` to `sink` as tiles. Returns kCancelled if the sink refuses one or
  // `stop` interrupts the seek.
  absl::Status Cut(const RankRange& range, TileSink& sink, const StopCheck& stop = NeverStop) const;

  // A row has one value a column.
  absl::StatusOr<std::vector<uint64_t>> Unrank(const BigInt& rank,
                                               const StopCheck& stop = NeverStop) const;
  absl::StatusOr<BigInt> Rank(absl::Span<const uint64_t> row,
                              const StopCheck& stop = NeverStop) const;

  // Fails unless the range lies within the space, and its rows can be listed.
  absl::Status Check(const RankRange& range) const;

 private:
  Space() = default;

  absl::Status CountLayers();
  std::unique_ptr<Generator> GeneratorOf(uint32_t k) const;

  SpaceSpec spec_;
  std::shared_ptr<const Census> census_;
  BigInt items_;  // that a row draws from: n, or the inner objects
  uint32_t slot_cells_ = 1;
  uint32_t cell_bytes_ = 1;
  std::vector<Layer> layers_;
  BigInt count_;
};

}  // namespace crossjoin
