#include "kernels/optimize/kmedoids/costs/sparse/row_costs.h"

#include <algorithm>
#include <utility>

namespace crossjoin::kmedoids {

RowCosts::RowCosts(Rows rows, size_t candidates, std::vector<double> weights, CacheShare cache)
    : Costs(rows.size(), candidates, cache), rows_(std::move(rows)), weights_(std::move(weights)) {
  for (size_t i = 0; i < points(); ++i) caps_.push_back(rows_.cap(i));
}

std::unique_ptr<RowCosts> RowCosts::Of(const SparseCosts& sparse, const Selection& selection,
                                       double unreachable, CacheShare cache) {
  std::vector<uint32_t> positions(sparse.candidates, kNobody);
  for (uint32_t j = 0; j < selection.candidates.size(); ++j) positions[selection.candidates[j]] = j;
  std::vector<std::vector<Entry>> by_point(sparse.points);
  for (const auto& [point, candidate, cost] : sparse.pairs) {
    if (positions[candidate] != kNobody) by_point[point].push_back({cost, positions[candidate]});
  }
  Rows rows;
  rows.Reserve(selection.points.size(), sparse.pairs.size());
  for (size_t i = 0; i < selection.points.size(); ++i) {
    std::vector<Entry> row = std::move(by_point[selection.points[i]]);
    for (Entry& entry : row) entry.cost *= selection.weights.empty() ? 1 : selection.weights[i];
    std::sort(row.begin(), row.end());
    rows.AddAll(row);
    rows.EndRow(unreachable);
  }
  return std::make_unique<RowCosts>(std::move(rows), selection.candidates.size(), selection.weights,
                                    cache);
}

std::vector<uint32_t> RowCosts::PositionsIn(absl::Span<const uint32_t> list) const {
  std::vector<uint32_t> positions(candidates(), kNobody);
  for (uint32_t j = 0; j < list.size(); ++j) positions[list[j]] = j;
  return positions;
}

double RowCosts::At(size_t point, uint32_t candidate) const {
  for (const Entry& entry : rows_[point]) {
    if (entry.candidate == candidate) return entry.cost;
  }
  return caps_[point];
}

absl::StatusOr<Assignment> RowCosts::Assign(absl::Span<const uint32_t> medoids,
                                            const StopCheck& stop) const {
  const std::vector<uint32_t> positions = PositionsIn(medoids);
  Assignment assignment{caps_, caps_, std::vector(points(), kNobody)};
  for (size_t i = 0; i < points(); ++i) {
    for (const auto [cost, candidate] : rows_[i]) {
      if (positions[candidate] == kNobody) continue;
      if (assignment.owners[i] != kNobody) {
        assignment.second[i] = cost;
        break;
      }
      assignment.first[i] = cost;
      assignment.owners[i] = positions[candidate];
    }
  }
  if (stop()) return Stopped();
  return assignment;
}

absl::StatusOr<Tiles> RowCosts::TilesOf(absl::Span<const uint32_t> candidates,
                                        absl::Span<const double> limits, size_t widest,
                                        const StopCheck& stop) const {
  const std::vector<uint32_t> positions = PositionsIn(candidates);
  std::vector<double> caps(points());
  for (size_t i = 0; i < points(); ++i) caps[i] = std::min(caps_[i], limits[i]);
  Tiles tiles(caps, widest);
  Tiles::Writer writer(tiles, 0);
  std::vector<uint32_t> places(candidates.size(), kNobody);  // in the tile
  std::vector<uint32_t> near;
  for (size_t block = 0; block < blocks(); ++block) {
    const auto for_each_entry = [&](const auto& visit) {
      for (size_t i = block * kPointBlock; i < std::min(points(), (block + 1) * kPointBlock); ++i) {
        for (const Entry* entry = rows_[i].data(); entry->cost < caps[i]; ++entry) {
          const uint32_t j = positions[entry->candidate];
          if (j != kNobody) visit(i % kPointBlock, j, entry->cost);
        }
      }
    };
    for_each_entry([&](size_t /*lane*/, uint32_t j, double /*cost*/) {
      if (places[j] != kNobody) return;
      places[j] = near.size();
      near.push_back(j);
    });
    double* const costs = writer.Room(near.size());
    std::fill_n(costs, near.size() * kPointBlock, kOutOfReach);
    for_each_entry([&](size_t lane, uint32_t j, double cost) {
      costs[places[j] * kPointBlock + lane] = cost;
    });
    writer.Keep(block, near);
    writer.EndTile(block);
    for (const uint32_t j : near) places[j] = kNobody;
    near.clear();
  }
  if (stop()) return Stopped();
  return tiles;
}

absl::StatusOr<std::vector<double>> RowCosts::Savings(const SavingsQuery& query,
                                                      const RunContext& context) const {
  // Sums of runs of points, and then of those sums, pass through few roundings.
  constexpr size_t kRun = 1 << 14;
  std::vector<double> savings(query.candidates.size());
  for (size_t first = 0; first < points(); first += kRun) {
    if (context.stop()) return Stopped();
    std::vector<double> sums(candidates());
    for (size_t i = first; i < std::min(points(), first + kRun); ++i) {
      const double price = std::min(query.prices[i], caps_[i]);
      for (const Entry* entry = rows_[i].data(); entry->cost < price; ++entry) {
        sums[entry->candidate] += price - entry->cost;
      }
    }
    for (size_t j = 0; j < savings.size(); ++j) savings[j] += sums[query.candidates[j]];
  }
  for (double& saving : savings) {
    saving = RoundedUp(saving, std::min(points(), kRun) + points() / kRun);
  }
  return savings;
}

// One pass finds the savings of all the candidates.
double RowCosts::PricingWork(size_t /*count*/, size_t k) const {
  return static_cast<double>(10 * points() +
                             2 * std::min(rows_.entries(), 4 * points() * (candidates() / k + 1)));
}

std::unique_ptr<Costs> RowCosts::OfPoints(absl::Span<const uint32_t> points) const {
  Rows rows;
  std::vector<double> weights;
  for (const uint32_t point : points) {
    rows.AddAll(rows_[point]);
    rows.EndRow(caps_[point]);
    weights.push_back(weight(point));
  }
  return std::make_unique<RowCosts>(std::move(rows), candidates(), std::move(weights));
}

void RowCosts::WriteColumns(absl::Span<const uint32_t> candidates,
                            absl::Span<double* const> columns) const {
  for (double* column : columns) {
    std::fill(std::copy(caps_.begin(), caps_.end(), column), column + blocks() * kPointBlock, 0);
  }
  const std::vector<uint32_t> positions = PositionsIn(candidates);
  for (size_t i = 0; i < points(); ++i) {
    for (const auto [cost, candidate] : rows_[i]) {
      if (positions[candidate] != kNobody) columns[positions[candidate]][i] = cost;
    }
  }
}

}  // namespace crossjoin::kmedoids
