#include "kernels/optimize/kmedoids/bound/relaxation.h"

#include <algorithm>
#include <cmath>

#include "kernels/algebra/compensated_sum.h"
#include "kernels/optimize/kmedoids/costs/selection.h"
#include "kernels/status_macros.h"

namespace crossjoin::kmedoids {

absl::StatusOr<std::vector<double>> Gains(const Node& node, absl::Span<const uint32_t> positions,
                                          Precision precision, Ledger& ledger) {
  const Instance& instance = ledger.instance;
  const std::vector<uint32_t> ids = node.IdsAt(positions);
  std::vector<double> gains(ids.size());  // at first, from the regions alone
  for (const Region& region : node.regions) {
    for (const uint32_t id : region.members) {
      if (const uint32_t j = PositionIn(ids, id); j != kNobody) gains[j] += region.price;
    }
  }

  SavingsQuery query{ids, node.prices};
  std::vector<double> enough;
  const size_t k = node.TypicalCount(instance.count);
  if (const Pulse& pulse = node.pulse; precision != Precision::kExact) {
    // A candidate that falls short by more than the gap is dropped, and the gap may prove a few
    // times wider than it seems. One that falls short by a tenth is far from the shortlist.
    const double gap = std::max(0.0, ledger.closing_bound() - pulse.climbed);
    const bool rough = precision == Precision::kRough;
    const PricingSettings& settings = instance.settings.pricing;
    const double margin = rough ? -settings.rough_margin * pulse.scale
                                : std::clamp(2 * gap, settings.least_margin * pulse.scale,
                                             settings.most_margin * pulse.scale);
    for (size_t j = 0; j < ids.size(); ++j) {
      const bool counts = node.candidates[positions[j]].fixed;  // whatever its gain
      enough.push_back(counts ? 0 : pulse.threshold - margin - gains[j] + instance.opening(ids[j]));
    }
    query.enough = enough;
    query.resolution =
        rough ? settings.rough_resolution * pulse.scale : gap / static_cast<double>(16 * k);
  }
  CJ_ASSIGN_OR_RETURN(const auto savings, instance.costs.Savings(query, ledger.context));
  ledger.work += instance.costs.PricingWork(ids.size(), k);
  for (size_t j = 0; j < ids.size(); ++j) {
    const double opening = instance.opening(ids[j]);
    gains[j] = RoundedUp(gains[j] + savings[j], node.regions.size() + 2) -
               (opening - 0x1p-51 * std::abs(opening));
  }
  return gains;
}

absl::StatusOr<std::vector<double>> Gains(const Node& node, Precision precision, Ledger& ledger) {
  return Gains(node, FirstIds(node.candidates.size()), precision, ledger);
}

Relaxation::Relaxation(const Node& node, CountRange count, absl::Span<const double> gains)
    : chosen_(gains.size()) {
  std::vector<std::pair<double, uint32_t>> free;  // the negated gain, and the position
  size_t worthwhile = 0;
  for (uint32_t j = 0; j < gains.size(); ++j) {
    chosen_[j] = node.candidates[j].fixed;
    if (!chosen_[j]) free.emplace_back(-gains[j], j);
    if (chosen_[j] || gains[j] > 0) ++worthwhile;
  }
  const size_t size = std::clamp<size_t>(worthwhile, count.fewest, count.most);
  const size_t drawn = size - (gains.size() - free.size());
  displaced_ = size < count.most ? 0 : kInfinity;
  replacement_ = size > count.fewest ? 0 : -kInfinity;
  if (drawn < free.size()) {
    std::nth_element(free.begin(), free.begin() + drawn, free.end());
    replacement_ = std::max(replacement_, -free[drawn].first);
  }
  for (size_t at = 0; at < drawn; ++at) {
    chosen_[free[at].second] = true;
    displaced_ = std::min(displaced_, -free[at].first);
  }

  CompensatedSum value;
  for (const double price : node.prices) value.Add(price);
  for (const Region& region : node.regions) value.Add(region.price);
  for (size_t j = 0; j < gains.size(); ++j) {
    if (chosen_[j]) value.Add(-gains[j]);
  }
  bound_ = value.value() - 0x1p-49 * value.magnitude();
}

}  // namespace crossjoin::kmedoids
