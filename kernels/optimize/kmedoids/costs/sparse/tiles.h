// A sparse cost matrix by blocks of points, for vector kernels. A block's tile has the costs of
// each candidate that is below the cap of at least one of its points. Takes 132 bytes for each of
// those.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/cpu/distances.h"
#include "kernels/optimize/kmedoids/costs/sparse/rows.h"

namespace crossjoin::kmedoids {

// Stands in a tile for a cost that is above its cap. Unlike infinity, it can be subtracted.
inline constexpr double kOutOfReach = 1e300;

// A tile's costs stay where they are when this moves.
class Tiles {
  struct Page {
    std::vector<uint32_t> candidates;
    AlignedVector<double> costs;
  };

 public:
  struct Tile {
    absl::Span<const uint32_t> candidates;  // positions in the list that the tiles were made for
    const double* costs;                    // [candidates][kPointBlock], aligned
  };

  // A tile has at most `widest` candidates. Where there are more, its caps come down.
  Tiles(absl::Span<const double> caps, size_t widest);

  size_t size() const { return tiles_.size(); }
  const Tile& operator[](size_t block) const { return tiles_[block]; }
  const double* caps(size_t block) const { return &caps_[block * kPointBlock]; }  // 0 for padding

  // The pairs that are below their caps, by points.
  Rows AsRows(size_t points) const;

  // Of all the tiles together.
  size_t Width() const;

  // Fills tiles. Several may work at once, on different blocks.
  class Writer {
   public:
    // `shelf` is below kShelves, and no other writer has it.
    Writer(Tiles& tiles, size_t shelf) : tiles_(tiles), pages_(tiles.shelves_[shelf]) {}

    // Room for the costs of up to `count` more candidates of the tile, in a row.
    double* Room(size_t count);

    // Keeps those of the candidates just written there that are below a cap.
    void Keep(size_t block, absl::Span<const uint32_t> candidates);

    void EndTile(size_t block);

   private:
    double* CostsAt(size_t at) { return pages_.back().costs.data() + at * kPointBlock; }
    void Move(size_t from, size_t to);
    void Narrow(size_t block);

    Tiles& tiles_;
    std::vector<Page>& pages_;
    std::vector<uint16_t> masks_;
    size_t first_ = 0;  // of the tile, in the last page
    size_t end_ = 0;
  };

  static constexpr size_t kShelves = 64;

 private:
  AlignedVector<double> caps_;
  size_t widest_;
  std::vector<Tile> tiles_;
  std::vector<std::vector<Page>> shelves_{kShelves};
};

}  // namespace crossjoin::kmedoids
