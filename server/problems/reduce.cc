#include <algorithm>
#include <memory>
#include <optional>
#include <utility>

#include "kernels/score/score.h"
#include "kernels/status_macros.h"
#include "server/problems/rows.h"
#include "server/problems/solver.h"
#include "wire/space_mapping.h"

namespace crossjoin {
namespace {

absl::StatusOr<score::Query> ReadQuery(const v1::Reduce& message) {
  if (!v1::Reduction_IsValid(message.reduction())) {
    return Invalid("unknown reduction ", message.reduction());
  }
  score::Query query{
      .reduction = static_cast<score::Query::Reduction>(std::max<int>(message.reduction(), 1) - 1),
      .top = std::max(message.top(), 1U),
      .per_size = message.per_size(),
      .bins = message.bins(),
      .shown = {message.show().begin(), message.show().end()},
      .prune = !message.exhaustive()};
  for (const auto& objective : message.objectives()) {
    query.objectives.push_back({objective.formula(), objective.minimize()});
  }
  if (message.has_max_overlap()) query.max_overlap = message.max_overlap();
  if (message.has_max_uses()) query.max_uses = message.max_uses();
  if (message.has_sample_rows()) query.sample = {message.sample_rows(), message.sample_seed()};
  return query;
}

void WriteRanking(const score::Answer& answer, v1::Ranking& ranking) {
  for (const auto& [scores, shown, cells] : answer.best) {
    v1::Ranking::Row& row = *ranking.add_rows();
    row.set_score(scores[0]);
    row.mutable_cells()->Assign(cells.begin(), cells.end());
    if (scores.size() > 1) row.mutable_scores()->Assign(scores.begin(), scores.end());
    row.mutable_shown()->Assign(shown.begin(), shown.end());
  }
}

void WriteTally(const score::Answer& answer, v1::Tally& tally) {
  tally.set_rows(answer.rows.get_str());
  tally.set_bin_width(answer.bin_width);
  for (const auto& [value, count] : answer.histogram) {
    tally.add_values(value);
    tally.add_counts(count.get_str());
  }
  for (const BigInt& count : answer.item_counts) tally.add_counts(count.get_str());
}

}  // namespace

absl::StatusOr<Solver> MakeSolver(const v1::Reduce& message, const Resources& resources) {
  CJ_ASSIGN_OR_RETURN(const score::Query query, ReadQuery(message));
  CJ_ASSIGN_OR_RETURN(const score::Model model, ReadFormulaModel(message.rows()));
  CJ_ASSIGN_OR_RETURN(auto rows, MakeRows(message.rows().space(), resources.memory));
  CJ_ASSIGN_OR_RETURN(const std::shared_ptr<const score::Scoring> problem,
                      score::Scoring::Create(std::move(rows), model, query, resources));
  const bool counts = message.reduction() >= v1::REDUCTION_COUNT;
  const auto describe = [problem, counts, reduction = message.reduction()](const Incumbent& best,
                                                                           v1::Solution& solution) {
    if (counts) solution.mutable_tally()->set_reduction(reduction);
    counts ? WriteTally(problem->Describe(best), *solution.mutable_tally())
           : WriteRanking(problem->Describe(best), *solution.mutable_ranking());
    return best.cost;
  };
  const bool least = !counts && query.objectives[0].minimize;
  return Solver{problem,
                describe,
                counts  ? "rows counted"
                : least ? "least score"
                        : "greatest score",
                least ? 1.0 : -1.0,
                std::nullopt,
                query.sample.has_value()};
}

}  // namespace crossjoin
