#include "kernels/score/task.h"

#include <algorithm>
#include <utility>

#include "kernels/score/formula/linear.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

// With a value for every item in each column that has any. Formulas check their own.
Constraints ForEveryItem(Constraints constraints, const Items& items) {
  const auto is_named = [&](const std::string& name) {
    const auto among = [&](const auto& rules) {
      return std::ranges::any_of(rules, [&](const auto& rule) { return rule.column == name; });
    };
    return among(constraints.sums) || among(constraints.quotas) || among(constraints.slots);
  };
  for (auto& [name, values, lists] : constraints.columns) {
    const size_t given = values.size();
    if (!is_named(name)) values.assign(items.count, "");
    if (!is_named(name) || !items.Fits(given)) continue;
    values.resize(items.count);
    for (size_t item = given; item < items.count; ++item) values[item] = values[item % given];
  }
  return constraints;
}

bool IsLexicographic(const Space& space) {
  const std::vector<SpaceSpec> factors = FactorsOf(space.spec());
  return (factors.size() == 1 || space.layers().size() <= 1) &&
         std::ranges::all_of(factors, [](const SpaceSpec& spec) {
           return spec.order == Order::kLex && spec.nesting.sizes.empty() &&
                  (spec.family != Family::kSetPartitions || spec.min_k == spec.max_k);
         });
}

}  // namespace

bool HasRules(const Constraints& constraints) {
  return constraints.sums.size() + constraints.quotas.size() + constraints.conflicts.size() +
             constraints.included.size() + constraints.slots.size() >
         0;
}

absl::StatusOr<Task> Task::Of(std::shared_ptr<const RowSource> rows, const Model& model,
                              absl::Span<const Objective> objectives,
                              absl::Span<const std::string> shown, bool keep_conditions,
                              MemoryLease& memory) {
  Task task{rows->space(), rows};
  CJ_RETURN_IF_ERROR(task.space.Check(task.space.all()));
  if (rows->ShapeFor({}) != RowShape{}) {
    return Invalid("the cells of an arrangement take neither formulas nor constraints");
  }
  CJ_ASSIGN_OR_RETURN(task.items, Items::Of(task.space));
  task.lexicographic = IsLexicographic(task.space);

  const absl::StatusOr<Drawing> own = Drawing::Of(task.space);
  task.native = own.ok();
  task.rules.drawing = own.value_or(task.items.Relaxed());
  if (HasRules(model.constraints)) {
    if (task.items.blocks) {
      return Invalid(
          "a row of a set partition has every item, so it takes formulas, but no other "
          "constraints");
    }
    if (!task.native &&
        uint64_t{task.items.count} * task.items.max_k * (1 + task.items.max_k / 16) >
            kMaxFilterWork) {
      return Invalid("with constraints, N times K may be at most ", kMaxFilterWork);
    }
    CJ_ASSIGN_OR_RETURN(
        task.rules,
        Rules::Parse(task.rules.drawing, ForEveryItem(model.constraints, task.items), memory));
  }

  std::vector<std::string> values;
  for (const Objective& objective : objectives) values.push_back(objective.formula);
  values.insert(values.end(), shown.begin(), shown.end());
  CJ_ASSIGN_OR_RETURN(Formulas formulas,
                      Formulas::Check(values, model.where, model, task.items, memory));
  for (size_t at = 0; at < values.size(); ++at) {
    const Ref value = formulas.values[at];
    if (at >= objectives.size()) task.shown.push_back(value);
    if (at < objectives.size()) {
      task.scores.push_back(objectives[at].minimize ? formulas.program.Negate(value) : value);
    }
  }
  for (const Ref condition : formulas.conditions) {
    const bool moves = task.native && !keep_conditions;
    for (const Ref rest :
         moves ? Linearity(formulas, task.items.count).MoveInto(task.rules.sums, condition)
               : std::vector{condition}) {
      task.where = task.where.has_value() ? formulas.program.And(*task.where, rest) : rest;
    }
  }
  task.formulas = std::make_shared<Formulas>(std::move(formulas));
  return task;
}

absl::StatusOr<Task> Task::Fused(MemoryLease& memory) const {
  Task fused = *this;
  if (!fuses() || rules.empty()) return fused;
  CJ_ASSIGN_OR_RETURN(fused.rows, MakeConstrained(space, rules, memory));
  fused.rules = {rules.drawing};
  return fused;
}

std::vector<Ref> Task::Roots() const {
  std::vector<Ref> roots = scores;
  if (where.has_value()) roots.push_back(*where);
  return roots;
}

std::vector<uint64_t> Task::CellsOf(Path row) const {
  std::vector<uint64_t> cells;
  for (const uint32_t item : row) cells.push_back(item - items.FirstAt(cells.size()));
  return cells;
}

uint64_t Task::WalkBytes() const {
  const uint64_t k = items.max_k;
  const uint64_t measures = formulas->MeasuresOf(Roots()).size();
  return 9 * kMostLanes * (formulas->program.Needed(Roots()).size() + 2 * k) +
         (measures + 1) * (40 * k * items.count + 16 * k * k);
}

}  // namespace crossjoin::score
