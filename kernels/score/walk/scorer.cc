#include "kernels/score/walk/scorer.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace crossjoin::score {
namespace {

// Not a power of two, so that the registers fall in different sets of the cache.
constexpr size_t kRegisterLanes = kMostLanes + 72;

Interval BoundOf(Tracker& tracker, Path path, uint32_t next, Sides sides) {
  const Estimate& estimate = tracker.estimate;
  const Interval bound =
      tracker.Bound(path, next, sides).Widened(2 * estimate.relative, 2 * estimate.absolute);
  return estimate.exact() ? Interval{std::ceil(bound.low), std::floor(bound.high)} : bound;
}

}  // namespace

Scorer::Scorer(const Task& task, Slots slots, Conjunction constraints, bool bounds_scores)
    : task_(task),
      slots_(std::move(slots)),
      reordered_(!std::ranges::is_sorted(slots_.order)),
      constraints_(std::move(constraints)),
      trackers_(task.formulas->measures.size()) {
  std::vector<Sides> sides(task.scores.size(), {.high = bounds_scores});
  sides.push_back({.high = true});
  plan_ = Plan::Of(task.formulas->program, task.Roots(), sides,
                   [this](uint32_t input) { return Track(input); });

  registers_.resize(plan_.steps.size() * kRegisterLanes, 0);
  for (const Plan::Step& step : plan_.steps) {
    intervals_.push_back(step.estimate.range);
    lanes_.push_back({registers_.data(), step.constant});  // the first register stays zero
    lane_work += step.op > Op::kInput && !step.shifts ? (step.op >= Op::kLog ? 1 : 0.06) : 0;
    bound_work += step.op > Op::kInput ? 10 : 0;
  }
}

Plan::Input Scorer::Track(uint32_t input) {
  if (input == Formulas::kSize) return Number(slots_.size());
  const Measure& measure = *task_.formulas->measures[input];
  if (slots_.size() == 0) return measure.Exact({});
  Tracker& tracker = *used_.emplace_back((trackers_[input] = measure.Track(slots_)).get());
  if (!(tracker.estimate.size < kEndless)) tracker.estimate.absolute = kEndless;
  tracker.estimate.range = BoundOf(tracker, {}, slots_[0].first, {});
  lane_work += tracker.lane_work;
  bound_work += tracker.bound_work;
  return tracker.estimate;
}

void Scorer::Place(uint32_t position) {
  constraints_.Place(position);
  path_.push_back(slots_.order[position]);
  for (Tracker* tracker : used_) tracker->Place(path_);
  work += 20;
}

void Scorer::KeepPlaced(size_t count) {
  constraints_.KeepPlaced(count);
  path_.resize(count);
}

Verdict Scorer::Judge(uint32_t next) {
  if (constraints_.size() == 0) return verdict_ = Verdict::kAll;
  const Drawing& drawing = task_.rules.drawing;
  const uint32_t depth = path_.size();
  open_.clear();
  for (uint32_t slot = depth; drawing.is_product() && slot < slots_.size(); ++slot) {
    open_.push_back({slots_[slot].first, slots_[slot].end - slots_[slot].first, 1, slot});
  }
  if (!drawing.is_product() && depth < slots_.size()) {
    const uint32_t first =
        slots_.AreOne(Slot::Kind::kSet) || slots_.AreOne(Slot::Kind::kMultiset) ? next : 0;
    open_.push_back({first, drawing.items() - first, slots_.size() - depth, depth});
  }
  work += 20 * constraints_.size();
  return verdict_ = constraints_.Judge(open_);
}

bool Scorer::Bound(uint32_t next) {
  next_ = next;
  work += bound_work;
  for (size_t at = 0; at < plan_.steps.size(); ++at) {
    const Plan::Step& step = plan_.steps[at];
    if (!step.sides.low && !step.sides.high) continue;
    intervals_[at] = step.op == Op::kInput
                         ? BoundOf(*trackers_[step.input], path_, next, step.sides)
                         : Plan::Bound(step, intervals_);
  }
  return !task_.where.has_value() || IntervalOf(task_.scores.size()).high > 0;
}

const std::vector<uint32_t>& Scorer::LeastRow() {
  row_ = path_;
  row_.resize(slots_.size());
  if (!reordered_) {
    row_[path_.size()] = next_;
    return row_;
  }
  std::partial_sort_copy(slots_.order.begin() + next_, slots_.order.end(),
                         row_.begin() + path_.size(), row_.end());
  std::ranges::sort(row_);
  return row_;
}

void Scorer::Load(Suffixes& table, uint32_t first, uint32_t rows) {
  batch_ = {path_, &table, first, rows};
  work += 50 + rows * lane_work;
  std::ranges::fill(mask(), ~uint64_t{0});
  if (rows % 64 != 0) mask().back() >>= 64 - rows % 64;
  for (size_t at = 0; at < plan_.steps.size(); ++at) {
    const Plan::Step& step = plan_.steps[at];
    double* const own = &registers_[at * kRegisterLanes];
    if (step.op == Op::kInput) {
      lanes_[at] = trackers_[step.input]->Lanes(batch_, own);
    } else if (step.shifts) {
      const Operand a = Read(step.a);
      lanes_[at] = {a.lanes, a.offset + step.b.scale};
    } else if (step.op == Op::kPower) {
      lanes_[at] = lanes_[step.condition.slot];
    } else if (step.op != Op::kConstant) {
      ApplyToLanes(step.op, Read(step.a), Read(step.b), Read(step.condition), step.margin, rows,
                   own);
      lanes_[at] = {own};
    }
  }
}

void Scorer::Qualify() {
  const Mask rows = mask();
  const size_t condition = task_.scores.size();
  if (task_.where.has_value() && !KeepAtLeast(Lanes(condition), 1, rows.size(), rows.data())) {
    return;
  }
  if (verdict_ == Verdict::kSome) {
    work += batch_.rows * constraints_.size();
    constraints_.Sieve(batch_.table->positions, batch_.first, rows);
  }
  std::array doubtful = mask_;  // only a NaN passes for more than truth
  if (!task_.where.has_value() || !KeepAtLeast(Lanes(condition), 2, rows.size(), doubtful.data())) {
    return;
  }
  ForEachLane({doubtful.data(), rows.size()}, [&](size_t lane) {
    if (Evaluate({*task_.where}, lane)[0] != 1) rows[lane / 64] ^= uint64_t{1} << lane % 64;
  });
}

Path Scorer::Row(size_t lane) {
  const Path suffix = batch_.table->row(batch_.first + lane);
  row_ = path_;
  row_.insert(row_.end(), suffix.begin(), suffix.end());
  if (reordered_) std::ranges::sort(row_);
  return row_;
}

std::vector<Number> Scorer::Evaluate(absl::Span<const Ref> roots, size_t lane) {
  work += 1000 * slots_.size() * (1 + lane_work);
  return task_.formulas->Evaluate(roots, Row(lane));
}

std::optional<Leader> Scorer::Exact(size_t lane) {
  Leader leader;
  work += 300;
  for (size_t score = 0; score < task_.scores.size(); ++score) {
    const double value = Lanes(score)[lane];
    const Number exact = estimate(score).exact() && !std::isnan(value)
                             ? Number(value * estimate(score).unit)
                             : Evaluate({task_.scores[score]}, lane)[0];
    if (!exact.has_value()) return std::nullopt;
    leader.scores.push_back(*exact);
  }
  const Path row = Row(lane);
  leader.items.assign(row.begin(), row.end());
  return leader;
}

void Scorer::SetRank(Leader& leader) {
  if (task_.lexicographic) return;
  work += 2000;
  leader.rank = task_.space.Rank(task_.CellsOf(leader.items)).value_or(0);
}

}  // namespace crossjoin::score
