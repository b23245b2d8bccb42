#include "kernels/score/score.h"

#include <algorithm>
#include <map>
#include <set>

#include "kernels/generate/families/family.h"
#include "kernels/score/rounds.h"
#include "kernels/score/sources.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

using Asked = Query::Reduction;
using MadePass = absl::StatusOr<std::unique_ptr<Pass>>;

bool IsDiverse(const Query& query) {
  return query.max_overlap.has_value() || query.max_uses.has_value();
}

absl::Status CheckQuery(const Query& query) {
  constexpr uint32_t kMostDiverse = 2000;
  constexpr uint32_t kMostBins = 10'000;
  const size_t given = query.objectives.size();
  const bool seeks = query.reduction == Asked::kBest || query.reduction == Asked::kPareto;
  if (query.reduction == Asked::kPareto
          ? given < 2 || given > 16
          : given != (seeks || query.reduction == Asked::kHistogram ? 1 : 0)) {
    return Invalid(
        "the best rows and a histogram take one formula, a Pareto front 2 to 16, and a count none; "
        "not ",
        given);
  }
  if (query.reduction != Asked::kBest && (query.top != 1 || query.per_size || IsDiverse(query))) {
    return Invalid("top, per-size, max-overlap and max-uses go with the best rows of one formula");
  }
  const uint32_t most = IsDiverse(query) ? kMostDiverse : kMaxBestRows;
  if (query.top == 0 || query.top > most) {
    return Invalid("the number of best rows must be from 1 to ", most, ", not ", query.top);
  }
  if (query.per_size && IsDiverse(query)) {
    return Invalid("per-size goes with neither max-overlap nor max-uses");
  }
  if (query.max_uses == 0) return Invalid("max-uses must be at least 1");
  if (query.bins > 0 && query.reduction != Asked::kHistogram) {
    return Invalid("bins go with a histogram");
  }
  if (query.bins > kMostBins) return Invalid("there may be at most ", kMostBins, " bins");
  if (!seeks && !query.shown.empty()) return Invalid("only rows can show a formula");
  return absl::OkStatus();
}

std::vector<std::string> TextsOf(const std::vector<Number>& numbers) {
  std::vector<std::string> texts;
  for (const Number& number : numbers) texts.push_back(number ? ToText(*number) : "");
  return texts;
}

// The passes of one query, and its answer.
class Passes {
 public:
  Passes(Task task, Query query, int threads)
      : task_(std::move(task)), query_(std::move(query)), threads_(threads) {
    const auto* family = dynamic_cast<const SizedFamily*>(&task_.space.family());
    for (size_t at = 0;
         at < (family != nullptr ? family->sizes().size() : task_.space.layers().size()); ++at) {
      sizes_.push_back(family != nullptr ? family->sizes()[at].k
                                         : task_.space.layers()[at].shape.size);
    }
  }

  RoundPlan::Kind kind() const {
    if (query_.bins > 0) return RoundPlan::Kind::kPreparatory;
    if (IsDiverse(query_)) return RoundPlan::Kind::kWorsening;
    return query_.per_size && sizes_.size() > 1 ? RoundPlan::Kind::kIndependent
                                                : RoundPlan::Kind::kSingle;
  }

  MadePass Make(uint32_t round, const std::vector<Leader>& settled, MemoryLease& memory) const {
    Task task = task_;
    const auto is_row = [&](const Leader& row) {
      return row.scores.size() == 1 && row.items.size() <= task.items.max_k &&
             std::ranges::all_of(row.items, [&](uint32_t item) { return item < task.items.count; });
    };
    if (!std::ranges::all_of(settled, is_row)) return nullptr;
    switch (kind()) {
      case RoundPlan::Kind::kPreparatory:
        return settled.size() == round ? Binned(std::move(task), settled, memory) : nullptr;
      case RoundPlan::Kind::kWorsening:
        return settled.size() == round && round < query_.top
                   ? Unlike(std::move(task), settled, memory)
                   : nullptr;
      case RoundPlan::Kind::kIndependent:
        if (round >= sizes_.size()) return nullptr;
        task.size = sizes_[round];
        break;
      default:
        break;
    }
    switch (query_.reduction) {
      case Asked::kBest:
        return BestOf(std::move(task), query_.top, memory);
      case Asked::kPareto:
        return MakeWalkingPass(std::move(task), MakePareto, memory, threads_);
      case Asked::kCount:
        return MakeWalkingPass(std::move(task), MakeCount, memory, threads_);
      case Asked::kHistogram:
        return MakeWalkingPass(std::move(task), MakeHistogram, memory, threads_);
      default:
        return MakeWalkingPass(
            std::move(task), [items = task_.items.count] { return MakeItemCounts(items); }, memory,
            threads_);
    }
  }

  Answer Describe(std::vector<Leader> leaders, const Findings& last) const {
    Answer answer{.rows = last.rows};
    if (query_.reduction == Asked::kHistogram) {
      if (query_.bins > 0 && leaders.size() == 2) answer.bin_width = ToText(WidthOf(leaders));
      for (const auto& [value, count] : last.counts) {
        std::string text = ToText(value);
        if (answer.histogram.empty() || answer.histogram.back().first != text) {
          answer.histogram.emplace_back(std::move(text), 0);
        }
        answer.histogram.back().second += count;
      }
      return answer;
    }
    for (uint32_t item = 0; query_.reduction == Asked::kItemCounts && item < task_.items.count;
         ++item) {
      answer.item_counts.push_back(last.counts.contains(item) ? last.counts.at(item) : 0);
    }
    leaders.insert(leaders.end(), last.leaders.begin(), last.leaders.end());
    for (const Leader& leader : leaders) {
      Answer::Row& row = answer.best.emplace_back(
          Answer::Row{{},
                      TextsOf(task_.formulas->Evaluate(task_.shown, leader.items)),
                      task_.CellsOf(leader.items)});
      for (size_t at = 0; at < leader.scores.size(); ++at) {
        row.scores.push_back(ToText(leader.scores[at] * (query_.objectives[at].minimize ? -1 : 1)));
      }
    }
    return answer;
  }

 private:
  MadePass BestOf(Task task, uint32_t top, MemoryLease& memory) const {
    CJ_ASSIGN_OR_RETURN(std::unique_ptr<Pass> linear, MakeLinearPass(task, top, memory, threads_));
    if (linear != nullptr) return linear;
    return MakeWalkingPass(std::move(task), [top] { return MakeBest(top); }, memory, threads_);
  }

  // The best row that keeps its distance from the settled ones.
  MadePass Unlike(Task task, const std::vector<Leader>& settled, MemoryLease& memory) const {
    const Drawing& drawing = task.rules.drawing;
    const bool are_sets =
        task.native && drawing.min_k == drawing.max_k && drawing.max_k > 0 && !drawing.repeats() &&
        (drawing.is_product() || task.space.spec().family == Family::kCombinations);
    const uint32_t overlap =
        std::min(query_.max_overlap.value_or(UINT32_MAX), drawing.max_k - (are_sets ? 1 : 0));
    std::set<std::vector<uint32_t>> rows;
    std::map<uint32_t, uint32_t> uses;
    for (const Leader& row : settled) {
      const std::set<uint32_t> items(row.items.begin(), row.items.end());
      task.rules.counts.push_back({{items.begin(), items.end()}, 0, overlap});
      rows.insert(row.items);
      for (const uint32_t item : items) ++uses[item];
    }
    CountRule used_up{{}, 0, 0};
    for (const auto& [item, times] : uses) {
      if (times >= query_.max_uses.value_or(UINT32_MAX)) used_up.items.push_back(item);
    }
    if (!used_up.items.empty()) task.rules.counts.push_back(std::move(used_up));

    // Only among sets of one size does the overlap itself keep a row from coming twice.
    if (are_sets) return BestOf(std::move(task), 1, memory);
    return MakeWalkingPass(std::move(task), [rows] { return MakeBest(1, rows); }, memory, threads_);
  }

  // The greatest score, the greatest of its negation, and then the bins between them.
  MadePass Binned(Task task, const std::vector<Leader>& settled, MemoryLease& memory) const {
    if (settled.size() > 2) return nullptr;
    task.scores = {task.scores[settled.size() == 1 ? 1 : 0]};
    if (settled.size() < 2) return BestOf(std::move(task), 1, memory);
    const Rational least = -settled[1].scores[0];
    const Rational width = WidthOf(settled);
    return MakeWalkingPass(
        std::move(task),
        [=, bins = width == 0 ? 1 : query_.bins] { return MakeBins(least, width, bins); }, memory,
        threads_);
  }

  Rational WidthOf(const std::vector<Leader>& extremes) const {
    return (extremes[0].scores[0] + extremes[1].scores[0]) / query_.bins;
  }

  const Task task_;
  const Query query_;
  const int threads_;
  std::vector<uint32_t> sizes_;
};

absl::StatusOr<Task> TaskOf(std::shared_ptr<const RowSource> rows, const Model& model,
                            const Query& query, MemoryLease& memory) {
  if (query.reduction == Asked::kCount && !rows->filtered() && !query.sample &&
      model.where.empty() && !HasRules(model.constraints)) {
    return Task{.space = rows->space(),
                .rows = rows,
                .formulas = std::make_shared<Formulas>()};  // whatever its size
  }
  std::vector<Objective> objectives = query.objectives;
  if (query.reduction == Asked::kHistogram) objectives[0].minimize = false;
  if (query.bins > 0) objectives.push_back({objectives[0].formula, true});
  const bool estimates_share = query.sample.has_value() && query.reduction == Asked::kCount;
  CJ_ASSIGN_OR_RETURN(Task task, Task::Of(std::move(rows), model, objectives, query.shown,
                                          estimates_share || !query.prune, memory));
  if (task.items.blocks && (IsDiverse(query) || query.reduction == Asked::kItemCounts ||
                            (query.per_size && query.sample))) {
    return Invalid(
        "a row of a set partition has every item, so it takes none of max-overlap, max-uses and "
        "item-counts, nor per-size with a sample");
  }
  task.prune = query.prune;
  if (!query.sample.has_value()) return task;

  Task drawn = task;
  (estimates_share ? drawn : task).where.reset();
  CJ_ASSIGN_OR_RETURN(std::shared_ptr<const RowSource> qualifying, QualifyingRows(drawn, memory));
  CJ_ASSIGN_OR_RETURN(task.rows, SampledRows(std::move(qualifying), *query.sample, memory));
  task.rules = {task.rules.drawing};
  task.sampled = true;
  return task;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Scoring>> Scoring::Create(std::shared_ptr<const RowSource> rows,
                                                         const Model& model, const Query& query,
                                                         const Resources& resources) {
  CJ_RETURN_IF_ERROR(CheckQuery(query));
  CJ_ASSIGN_OR_RETURN(Task task, TaskOf(std::move(rows), model, query, resources.memory));
  const uint64_t entries = query.reduction == Asked::kHistogram && query.bins == 0
                               ? Clamp(task.space.count(), kMaxHistogram / 8)
                           : query.reduction == Asked::kPareto
                               ? Clamp(task.space.count(), kMaxFront)
                               : std::max(query.top, query.bins);
  CJ_RETURN_IF_ERROR(resources.memory.Require(
      "the reduction", (resources.threads + 2) * entries * (200 + 8 * task.items.max_k)));
  const auto passes = std::make_shared<const Passes>(std::move(task), query, resources.threads);
  return InRounds({std::bind_front(&Passes::Make, passes),
                   std::bind_front(&Passes::Describe, passes), passes->kind()},
                  resources.memory);
}

absl::StatusOr<std::shared_ptr<const RowSource>> Qualifying(std::shared_ptr<const RowSource> rows,
                                                            const Model& model,
                                                            MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(const Task task, Task::Of(std::move(rows), model, {}, {}, false, memory));
  return QualifyingRows(task, memory);
}

absl::StatusOr<RowScores> ScoresOf(const Space& space, const Model& model,
                                   absl::Span<const std::string> formulas, MemoryLease& memory) {
  CJ_ASSIGN_OR_RETURN(Task task,
                      Task::Of(std::make_shared<Space>(space), model, {}, formulas, true, memory));
  return [task = std::move(task)](absl::Span<const uint64_t> cells) {
    std::vector<uint32_t> row;
    bool valid = cells.size() <= task.items.max_k;
    for (const uint64_t cell : cells) {
      valid = valid && cell < task.items.EndAt(row.size()) - task.items.FirstAt(row.size());
      row.push_back(task.items.FirstAt(row.size()) + cell);
    }
    return TextsOf(valid ? task.formulas->Evaluate(task.shown, row)
                         : std::vector<Number>(task.shown.size()));
  };
}

}  // namespace crossjoin::score
