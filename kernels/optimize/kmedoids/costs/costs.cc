#include "kernels/optimize/kmedoids/costs/costs.h"

#include <numeric>
#include <utility>

namespace crossjoin::kmedoids {

std::vector<Column> Costs::Columns(absl::Span<const uint32_t> candidates, bool keep) const {
  std::vector<Column> columns = cache_.Find(candidates);
  std::vector<uint32_t> missing;
  std::vector<std::shared_ptr<Blocked>> made;
  std::vector<double*> values;
  for (size_t j = 0; j < columns.size(); ++j) {
    if (columns[j] != nullptr) continue;
    missing.push_back(candidates[j]);
    columns[j] = made.emplace_back(std::make_shared<Blocked>(blocks()));
    values.push_back(made.back()->data());
  }
  if (!missing.empty()) WriteColumns(missing, values);
  for (size_t j = 0; j < made.size(); ++j) {
    made[j]->NoteMinima();
    if (keep) cache_.Keep(missing[j], std::move(made[j]));
  }
  return columns;
}

double Assignment::Cost() const { return std::accumulate(first.begin(), first.end(), 0.0); }

}  // namespace crossjoin::kmedoids
