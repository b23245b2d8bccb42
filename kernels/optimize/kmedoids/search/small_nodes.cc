#include "kernels/optimize/kmedoids/search/small_nodes.h"

#include <algorithm>
#include <utility>

#include "kernels/optimize/kmedoids/exhaustive/subset_scan.h"

namespace crossjoin::kmedoids {
namespace {

// About what one round takes for each point.
constexpr double kRoundWork = 600;

// The scan holds a column for each of a set's medoids, and a byte for each pair.
constexpr size_t kMostScanPairs = 1 << 22;

}  // namespace

// The regions do not count here; visiting other sets too does no harm.
bool FinishSmallNode(const Node& node, double work_saved, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  std::vector<uint32_t> fixed;
  std::vector<uint32_t> free;
  for (const Candidate& candidate : node.candidates) {
    const bool needed = candidate.fixed || node.candidates.size() == instance.count.fewest;
    (needed ? fixed : free).push_back(candidate.id);
  }
  if (free.empty() || fixed.size() == instance.count.most) {
    ledger.Offer({instance.CostOf(fixed), fixed});
    return true;
  }
  const size_t points = instance.costs.points();
  if (!instance.openings.empty() || !ledger.best.exists() ||
      points * node.candidates.size() > kMostScanPairs) {
    return false;
  }
  const double affordable = std::min(work_saved + kRoundWork * static_cast<double>(points),
                                     instance.settings.search.most_scan_work);
  const uint32_t drawn = instance.count.most - fixed.size();
  double work = SubsetScan::SetWork(points);
  for (size_t i = 0; i < std::min<size_t>(drawn, free.size() - drawn) && work <= affordable; ++i) {
    work *= static_cast<double>(free.size() - i) / static_cast<double>(i + 1);
  }
  if (work > affordable) return false;
  absl::StatusOr<Space> prefixes = SubsetScan::PrefixSpace(free.size(), drawn);
  if (!prefixes.ok()) return false;
  ledger.work += work + 10 * static_cast<double>(points * node.candidates.size());
  const SubsetScan scan(instance.costs, std::move(fixed), std::move(free), *std::move(prefixes),
                        ledger.best, ledger.context.stop);
  Incumbent found = ledger.best;
  const bool whole = scan.Scan(scan.prefixes().all(), found, {ledger.context.stop})->prefixes ==
                     scan.prefixes().count();
  ledger.Offer(std::move(found));
  return whole;
}

}  // namespace crossjoin::kmedoids
