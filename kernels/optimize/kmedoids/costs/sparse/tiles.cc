#include "kernels/optimize/kmedoids/costs/sparse/tiles.h"

#include <algorithm>
#include <utility>

#include "kernels/cpu/savings.h"

namespace crossjoin::kmedoids {

Tiles::Tiles(absl::Span<const double> caps, size_t widest)
    : caps_(RoundUp(caps.size(), kPointBlock), 0.0),
      widest_(widest),
      tiles_(caps_.size() / kPointBlock) {
  std::copy(caps.begin(), caps.end(), caps_.begin());
}

Rows Tiles::AsRows(size_t points) const {
  Rows rows;
  std::vector<Entry> row;
  for (size_t i = 0; i < points; ++i) {
    const auto [candidates, costs] = tiles_[i / kPointBlock];
    for (size_t at = 0; at < candidates.size() && caps_[i] > 0; ++at) {
      const double cost = costs[at * kPointBlock + i % kPointBlock];
      if (cost < caps_[i]) row.push_back({cost, candidates[at]});
    }
    std::sort(row.begin(), row.end());
    rows.AddAll(row);
    rows.EndRow(caps_[i]);
    row.clear();
  }
  return rows;
}

size_t Tiles::Width() const {
  size_t width = 0;
  for (const Tile& tile : tiles_) width += tile.candidates.size();
  return width;
}

// A tile lies within one page, so one that outgrows its page moves to the next.
double* Tiles::Writer::Room(size_t count) {
  if (pages_.empty() || end_ + count > pages_.back().candidates.size()) {
    constexpr size_t kLeastPage = 500;
    const size_t width = end_ - first_;
    const size_t size = std::max(kLeastPage, 3 * (width + count));
    Page page{std::vector<uint32_t>(size), AlignedVector<double>(size * kPointBlock)};
    if (width > 0) {
      std::copy_n(&pages_.back().candidates[first_], width, page.candidates.data());
      std::copy_n(CostsAt(first_), width * kPointBlock, page.costs.data());
    }
    if (first_ == 0 && !pages_.empty()) pages_.pop_back();
    pages_.push_back(std::move(page));
    first_ = 0;
    end_ = width;
  }
  return CostsAt(end_);
}

void Tiles::Writer::Move(size_t from, size_t to) {
  pages_.back().candidates[to] = pages_.back().candidates[from];
  if (from != to) std::copy_n(CostsAt(from), kPointBlock, CostsAt(to));
}

void Tiles::Writer::Keep(size_t block, absl::Span<const uint32_t> candidates) {
  masks_.resize(candidates.size());
  MarkBelow(CostsAt(end_), tiles_.caps(block), absl::MakeSpan(masks_));
  const size_t first = end_;
  std::copy(candidates.begin(), candidates.end(), pages_.back().candidates.data() + first);
  for (size_t j = 0; j < candidates.size(); ++j) {
    if (masks_[j] != 0) Move(first + j, end_++);
  }
}

// Keeps the candidates that come nearest to a point, as a share of its cap.
void Tiles::Writer::Narrow(size_t block) {
  double* const caps = &tiles_.caps_[block * kPointBlock];
  std::vector<std::pair<double, size_t>> ranked;
  for (size_t at = first_; at < end_; ++at) {
    double nearest = 1;
    for (size_t i = 0; i < kPointBlock; ++i) {
      if (CostsAt(at)[i] < caps[i]) nearest = std::min(nearest, CostsAt(at)[i] / caps[i]);
    }
    ranked.emplace_back(nearest, at);
  }
  std::vector<std::pair<double, size_t>> sorted = ranked;
  std::nth_element(sorted.begin(), sorted.begin() + tiles_.widest_, sorted.end());
  end_ = first_;
  for (const auto& rank : ranked) {
    if (rank < sorted[tiles_.widest_]) {
      Move(rank.second, end_++);
      continue;
    }
    for (size_t i = 0; i < kPointBlock; ++i) caps[i] = std::min(caps[i], CostsAt(rank.second)[i]);
  }
}

void Tiles::Writer::EndTile(size_t block) {
  if (end_ == first_) return;
  if (end_ - first_ > tiles_.widest_) Narrow(block);
  tiles_.tiles_[block] = {{&pages_.back().candidates[first_], end_ - first_}, CostsAt(first_)};
  first_ = end_;
}

}  // namespace crossjoin::kmedoids
