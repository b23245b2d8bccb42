#include "kernels/optimize/kmedoids/bound/shortlist.h"

#include <algorithm>
#include <utility>

#include "kernels/optimize/kmedoids/costs/selection.h"

namespace crossjoin::kmedoids {

size_t ShortlistLength(const Node& node, const Instance& instance) {
  const AscentSettings& settings = instance.settings.ascent;
  return settings.shortlist_base + node.pulse.extra_shortlist +
         settings.shortlist_per_medoid * node.TypicalCount(instance.count);
}

std::vector<uint32_t> Shortlist(const Node& node, absl::Span<const double> gains, size_t length) {
  const size_t size = node.candidates.size();
  if (size <= length + length / 4) return FirstIds(size);
  std::vector<bool> listed(size);
  for (size_t j = 0; j < size; ++j) {
    listed[j] = node.candidates[j].fixed || node.candidates[j].share > 0;
  }
  for (const Region& region : node.regions) {
    std::pair<double, uint32_t> best{-kInfinity, 0};
    for (const uint32_t id : region.members) {
      if (const uint32_t j = node.Find(id); j != kNobody) best = std::max(best, {gains[j], j});
    }
    listed[best.second] = true;
  }
  // Without the best of every neighbourhood, prices run away wherever the shortlist is blind. Near
  // candidates have near positions.
  const size_t held = std::count(listed.begin(), listed.end(), true);
  const size_t room = std::max(length / 2, length - std::min(length, held));
  for (size_t part = 0, parts = room / 2; part < parts; ++part) {
    listed[std::max_element(gains.begin() + size * part / parts,
                            gains.begin() + size * (part + 1) / parts) -
           gains.begin()] = true;
  }
  std::vector<uint32_t> shortlist;
  std::vector<std::pair<double, uint32_t>> others;
  for (uint32_t j = 0; j < size; ++j) {
    if (!listed[j]) others.emplace_back(-gains[j], j);
  }
  const size_t more = std::min(others.size(), held + room - (size - others.size()));
  std::nth_element(others.begin(), others.begin() + more, others.end());
  for (size_t at = 0; at < more; ++at) listed[others[at].second] = true;
  for (uint32_t j = 0; j < size; ++j) {
    if (listed[j]) shortlist.push_back(j);
  }
  return shortlist;
}

}  // namespace crossjoin::kmedoids
