#include "kernels/optimize/kmedoids/costs/dense_costs.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "kernels/optimize/kmedoids/costs/selection.h"
#include "kernels/optimize/parallel.h"

namespace crossjoin::kmedoids {
namespace {

// The candidates of one tile. Its costs and their partial sums stay in the first-level cache.
constexpr size_t kTileWidth = 64;

// Cuts a range as a BoxTree does.
void CutBlocks(BlockRange blocks, size_t points, size_t most, std::vector<BlockRange>& ranges) {
  if (blocks.size() <= most) return ranges.push_back(blocks);
  CutBlocks({blocks.first, blocks.middle(points)}, points, most, ranges);
  CutBlocks({blocks.middle(points), blocks.end}, points, most, ranges);
}

}  // namespace

double DenseCosts::At(size_t point, uint32_t candidate) const {
  alignas(64) double tile[kPointBlock];
  Tile(point / kPointBlock, {candidate}, tile);
  return tile[point % kPointBlock];
}

double DenseCosts::PricingWork(size_t count, size_t /*k*/) const {
  return static_cast<double>(count) * (50 + static_cast<double>(points()) * PairWork());
}

void DenseCosts::WriteColumns(absl::Span<const uint32_t> candidates,
                              absl::Span<double* const> columns) const {
  const double work = static_cast<double>(candidates.size() * points()) * (PairWork() + 1);
  ForEachRun(candidates.size(), kTileWidth, work, [&](size_t first, size_t count) {
    alignas(64) double tile[kTileWidth * kPointBlock];
    for (size_t block = 0; block < blocks(); ++block) {
      Tile(block, candidates.subspan(first, count), tile);
      for (size_t j = 0; j < count; ++j) {
        std::copy_n(tile + j * kPointBlock, kPointBlock, columns[first + j] + block * kPointBlock);
      }
    }
  });
}

std::vector<Column> DenseCosts::Hold(absl::Span<const uint32_t> candidates,
                                     const StopCheck& stop) const {
  if (!WorthCaching() || !cache().MayHold(candidates.size())) return {};
  std::vector<Column> held;
  for (size_t at = 0; at < candidates.size(); at += 4 * kTileWidth) {
    if (stop()) return {};
    for (Column& column : Columns(candidates.subspan(at, 4 * kTileWidth))) {
      held.push_back(std::move(column));
    }
  }
  return held;
}

void DenseCosts::ForEachNear(const BoxTree* tree, absl::Span<const uint32_t> candidates,
                             const BoxTree::Radii& radii, BlockRange within, NearVisitor visit) {
  if (tree != nullptr) return tree->ForEachNear(candidates, radii, within, visit);
  const std::vector<uint32_t> all = FirstIds(candidates.size());
  constexpr uint32_t kRun = 16;
  for (uint32_t first = within.first; first < within.end; first += kRun) {
    if (!visit({first, std::min(within.end, first + kRun)}, all)) return;
  }
}

absl::Span<const uint32_t> DenseCosts::Fetch(size_t block, absl::Span<const uint32_t> candidates,
                                             const std::vector<Column>& held,
                                             absl::Span<const uint32_t> near, const double* limits,
                                             uint32_t* kept, double* out) const {
  if (held.empty()) {
    std::array<uint32_t, kTileWidth> ids;
    for (size_t j = 0; j < near.size(); ++j) ids[j] = candidates[kept[j] = near[j]];
    Tile(block, {ids.data(), near.size()}, out);
    return {kept, near.size()};
  }
  const double highest = *std::max_element(limits, limits + kPointBlock);
  size_t width = 0;
  for (const uint32_t j : near) {
    kept[width] = j;
    width += held[j]->extremes()[block] < highest ? 1 : 0;
  }
  for (size_t j = 0; j < width; ++j) {
    std::memcpy(out + j * kPointBlock, held[kept[j]]->data() + block * kPointBlock,
                kPointBlock * sizeof(double));
  }
  return {kept, width};
}

// Each range starts from all the candidates, so there are few of them.
std::vector<BlockRange> DenseCosts::SharedRanges(double work) const {
  constexpr double kRangeWork = 1e6;
  const size_t wanted = std::clamp<double>(work / kRangeWork, 1, Tiles::kShelves / 4.0);
  std::vector<BlockRange> ranges;
  CutBlocks({0, static_cast<uint32_t>(blocks())}, points(), blocks() / wanted + 2, ranges);
  return ranges;
}

absl::StatusOr<Tiles> DenseCosts::TilesOf(absl::Span<const uint32_t> candidates,
                                          absl::Span<const double> limits, size_t widest,
                                          const StopCheck& stop) const {
  const std::vector<Column> held = Hold(candidates, stop);
  const BoxTree* const boxes = held.empty() ? tree() : nullptr;
  const BoxTree::Radii radii = boxes != nullptr ? boxes->RadiiOf(limits) : BoxTree::Radii();
  const double work = 3 * PricingWork(candidates.size(), candidates.size() / 4 + 1);
  const std::vector<BlockRange> ranges = SharedRanges(work);
  Tiles tiles(limits, widest);
  ForEachRun(ranges.size(), 1, work, [&](size_t index, size_t /*count*/) {
    Tiles::Writer writer(tiles, index);
    SparingStop stopped(stop);
    std::array<uint32_t, kTileWidth> kept;
    const auto add = [&](BlockRange range, absl::Span<const uint32_t> near) {
      for (size_t block = range.first; block < range.end; ++block) {
        for (size_t at = 0; at < near.size(); at += kTileWidth) {
          const absl::Span<const uint32_t> some = near.subspan(at, kTileWidth);
          writer.Keep(block, Fetch(block, candidates, held, some, tiles.caps(block), kept.data(),
                                   writer.Room(some.size())));
        }
        writer.EndTile(block);
      }
      return !stopped.After(range.size() * near.size());
    };
    if (!stop()) ForEachNear(boxes, candidates, radii, ranges[index], add);
  });
  if (stop()) return Stopped();
  return tiles;
}

absl::StatusOr<Assignment> DenseCosts::Assign(absl::Span<const uint32_t> medoids,
                                              const StopCheck& stop) const {
  const std::vector<Column> held = Hold(medoids, stop);
  constexpr size_t kWorthATree = 12;  // medoids
  const BoxTree* const boxes = held.empty() && medoids.size() >= kWorthATree ? tree() : nullptr;
  const double work = 3 * PricingWork(medoids.size(), medoids.size() + 1);
  const std::vector<BlockRange> ranges = SharedRanges(work);
  Assignment assignment{std::vector(points(), kInfinity), std::vector(points(), kInfinity),
                        std::vector(points(), kNobody)};
  ForEachRun(ranges.size(), 1, work, [&](size_t index, size_t /*count*/) {
    SparingStop stopped(stop);
    std::array<uint32_t, kTileWidth> kept;
    alignas(64) double tile[kTileWidth * kPointBlock];
    const auto assign = [&](BlockRange range, absl::Span<const uint32_t> near) {
      for (size_t block = range.first; block < range.end; ++block) {
        TwoNearest nearest;
        std::fill_n(nearest.first, kPointBlock, kInfinity);
        std::fill_n(nearest.second, kPointBlock, kInfinity);
        std::fill_n(nearest.owner, kPointBlock, kNobody);
        for (size_t at = 0; at < near.size(); at += kTileWidth) {
          nearest.Add(tile, Fetch(block, medoids, held, near.subspan(at, kTileWidth),
                                  nearest.second, kept.data(), tile));
        }
        const size_t first = block * kPointBlock;
        const size_t count = std::min(kPointBlock, points() - first);
        std::copy_n(nearest.first, count, &assignment.first[first]);
        std::copy_n(nearest.second, count, &assignment.second[first]);
        std::copy_n(nearest.owner, count, &assignment.owners[first]);
      }
      return !stopped.After(range.size() * near.size());
    };
    if (!stop()) ForEachNear(boxes, medoids, {}, ranges[index], assign);
  });
  if (stop()) return Stopped();
  return assignment;
}

void DenseCosts::SumSavings(absl::Span<const uint32_t> candidates, const Blocked& prices,
                            const BoxTree::Radii& radii, const StopCheck& stop,
                            double* savings) const {
  alignas(64) double partial_sums[kTileWidth * kPointBlock] = {};
  alignas(64) double tile[kTileWidth * kPointBlock];
  SparingStop stopped(stop);
  const auto add = [&](BlockRange range, absl::Span<const uint32_t> near) {
    std::array<uint32_t, kTileWidth> ids;
    for (size_t j = 0; j < near.size(); ++j) ids[j] = candidates[near[j]];
    for (size_t block = range.first; block < range.end; ++block) {
      Tile(block, {ids.data(), near.size()}, tile);
      AddTileSavings(tile, prices.data() + block * kPointBlock, near, partial_sums);
    }
    return !stopped.After(range.size() * near.size());
  };
  ForEachNear(tree(), candidates, radii, {0, static_cast<uint32_t>(blocks())}, add);
  for (size_t j = 0; j < candidates.size(); ++j) {
    savings[j] = FoldSavings(partial_sums + j * kPointBlock);
  }
}

absl::StatusOr<std::vector<double>> DenseCosts::Savings(const SavingsQuery& query,
                                                        const RunContext& context) const {
  Blocked prices(blocks());
  std::fill(std::copy(query.prices.begin(), query.prices.end(), prices.data()),
            prices.data() + prices.size(), 0);
  prices.NoteMaxima();
  const std::vector<Column> held = Hold(query.candidates, context.stop);
  const BoxTree::Radii radii =
      tree() != nullptr && held.empty() ? tree()->RadiiOf(query.prices) : BoxTree::Radii();
  std::vector<double> savings(query.candidates.size());
  const auto work = static_cast<double>(savings.size() * points()) / 4;
  ForEachRun(savings.size(), kTileWidth, work, [&](size_t first, size_t count) {
    if (context.stop()) return;
    if (held.empty()) {
      SumSavings(query.candidates.subspan(first, count), prices, radii, context.stop,
                 &savings[first]);
    }
    for (size_t j = first; j < first + count; ++j) {
      savings[j] =
          RoundedUp(held.empty() ? savings[j] : Saving(*held[j], prices), blocks() + kPointBlock);
    }
  });
  if (context.stop()) return Stopped();
  return savings;
}

}  // namespace crossjoin::kmedoids
