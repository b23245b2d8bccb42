// The states of the dynamic program in table.cc. A grade holds the total of each limit but the
// first, for as long as it matters.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "kernels/generate/constraints/counting/stages.h"

namespace crossjoin {

// The grades after each stage, and the steps between them. It does not depend on the counts.
class GradeGraph {
 public:
  static constexpr uint32_t kDead = UINT32_MAX;

  // Empty if it would have more steps than this.
  static std::optional<GradeGraph> Of(const Stages& stages, double most_steps,
                                      const StopCheck& stop) {
    GradeGraph graph;
    std::vector<Grade> grades = {{}};
    std::vector<uint32_t> open;  // the limit at each place of a grade
    for (const Stage& stage : stages.stages) {
      const size_t steps = grades.size() * stage.options.size() * (1 + open.size() / 8);
      graph.steps_ += static_cast<double>(steps);
      // A grade of the newest layer takes as much room as several steps.
      const auto newest = static_cast<double>(8 * steps);
      if (graph.steps_ + newest > most_steps || stop()) return std::nullopt;
      grades = graph.AddStage(stage, grades, open);
    }
    return graph;
  }

  double steps() const { return steps_; }
  size_t widest() const { return *std::max_element(grades_.begin(), grades_.end()); }
  size_t grades(size_t layer) const { return grades_[layer]; }

  // For each option, the grade that it leads to, or kDead.
  absl::Span<const uint32_t> Next(size_t stage, size_t grade) const {
    const size_t options = next_[stage].size() / grades_[stage];
    return {&next_[stage][grade * options], options};
  }

 private:
  using Grade = absl::InlinedVector<int64_t, 4>;
  static constexpr int64_t kSafe = INT64_MIN;

  std::vector<Grade> AddStage(const Stage& stage, const std::vector<Grade>& grades,
                              std::vector<uint32_t>& open) {
    std::vector<std::pair<const Stage::Effect*, size_t>> places;
    for (const Stage::Effect& effect : stage.effects) {
      if (effect.limit == 0) continue;
      auto place = std::find(open.begin(), open.end(), effect.limit);
      if (place == open.end()) place = std::find(open.begin(), open.end(), 0);
      if (place == open.end()) place = open.insert(place, 0);
      *place = effect.limit;
      places.emplace_back(&effect, place - open.begin());
    }
    std::vector<Grade> later;
    absl::flat_hash_map<Grade, uint32_t> numbers;
    std::vector<uint32_t>& next = next_.emplace_back();
    for (const Grade& before : grades) {
      for (size_t option = 0; option < stage.options.size(); ++option) {
        Grade grade = before;
        grade.resize(open.size());
        const bool alive = std::all_of(places.begin(), places.end(), [&](const auto& place) {
          return Apply(*place.first, option, grade[place.second]);
        });
        next.push_back(alive ? numbers.try_emplace(grade, later.size()).first->second : kDead);
        if (next.back() == later.size()) later.push_back(std::move(grade));
      }
    }
    for (const auto& [effect, place] : places) {
      if (effect->last) open[place] = 0;
    }
    grades_.push_back(later.size());
    return later;
  }

  static bool Apply(const Stage::Effect& effect, size_t option, int64_t& total) {
    if (total != kSafe) {
      total += effect.adds[option];
      if (total < effect.low || total > effect.high) return false;
      if (total >= effect.safe_low && total <= effect.safe_high) total = kSafe;
    }
    if (effect.last) total = 0;
    return true;
  }

  std::vector<size_t> grades_ = {1};
  std::vector<std::vector<uint32_t>> next_;  // [stage][grade][option]
  double steps_ = 0;
};

}  // namespace crossjoin
