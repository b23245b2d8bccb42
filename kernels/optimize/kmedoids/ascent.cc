#include "kernels/optimize/kmedoids/ascent.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace crossjoin::kmedoids {
namespace {

// The pace is the length of a step, as a share of the one that would reach the target if the bound
// were linear. It rises after a step that gains, and falls after several that do not.
constexpr double kFirstPace = 0.3;
constexpr double kSlowestPace = 1e-7;
constexpr double kSpeedUp = 1.2;
constexpr double kSlowDown = 0.66;
constexpr int kSetbacksToSlowDown = 5;

// The weight of a new subgradient in the running average.
constexpr double kLeastMix = 0.01;
constexpr double kMostMix = 0.1;

}  // namespace

Ascent::Ascent(const ColumnCache& columns, uint32_t k, const Node& node)
    : columns_(columns),
      k_(k),
      points_(node.prices.size()),
      centre_(columns.costs().blocks()),
      trial_(columns.costs().blocks()),
      scales_(centre_.size()),
      direction_(centre_.size()),
      subgradient_(centre_.size(), 0.0),
      shares_(columns.costs().candidates()),
      pace_(node.pace > 0 ? node.pace : kFirstPace) {
  std::fill(std::copy(node.prices.begin(), node.prices.end(), centre_.data()),
            centre_.data() + centre_.size(), 0);
  centre_.NoteMaxima();
}

void Ascent::Save(Node& node) const {
  node.prices.assign(centre_.data(), centre_.data() + points_);
  node.pace = pace_;
}

double Ascent::Evaluate(const std::vector<Candidate>& shortlist, uint32_t groups, Blocked& prices) {
  prices.NoteMaxima();
  for (size_t j = 0; j < held_.size(); ++j) savings_[j] = Saving(*held_[j], prices);
  relaxation_.Solve(shortlist, groups, k_, savings_, prices);
  std::fill_n(subgradient_.begin(), points_, 1.0);
  latest_.clear();
  for (const uint32_t j : relaxation_.chosen()) {
    CountServed(*held_[j], prices, subgradient_.data());
    latest_.push_back(shortlist[j].id);
  }
  return relaxation_.value();
}

// Prices span orders of magnitude when the data has heavy tails, so dear points take longer steps.
void Ascent::Rescale(double target) {
  const double mean = target / static_cast<double>(points_);
  for (size_t i = 0; i < points_; ++i) {
    scales_[i] = std::sqrt(centre_[i] / mean + 0.1);
  }
}

// Folds the latest subgradient into the direction. Returns how well the two agreed.
double Ascent::Absorb(const std::vector<Candidate>& shortlist) {
  const size_t size = centre_.size();
  const double* g = subgradient_.data();
  const double* s = scales_.data();
  double* d = direction_.data();
  const double gg = SumOver(size, [=](size_t i) { return s[i] * g[i] * g[i]; });
  const double gd = SumOver(size, [=](size_t i) { return s[i] * g[i] * d[i]; });
  const double dd = SumOver(size, [=](size_t i) { return s[i] * d[i] * d[i]; });
  const double apart = gg - 2 * gd + dd;
  const double shortest = apart > 0 ? (dd - gd) / apart : 1;  // the mix of least norm
  const double mix = steps_ == 0 || gg == 0
                         ? 1
                         : std::max(std::clamp(shortest, kLeastMix, kMostMix), 0.5 / (steps_ + 1));
  ++steps_;
  for (size_t i = 0; i < size; ++i) d[i] += mix * (g[i] - d[i]);
  norm_ = mix * mix * gg + 2 * mix * (1 - mix) * gd + (1 - mix) * (1 - mix) * dd;
  for (const Candidate& candidate : shortlist) shares_[candidate.id] *= static_cast<float>(1 - mix);
  for (const uint32_t id : latest_) shares_[id] += static_cast<float>(mix);
  return gd;
}

double Ascent::Climb(const std::vector<Candidate>& shortlist, uint32_t groups, int steps,
                     double target, double enough, const StopCheck& stop, uint64_t& work) {
  held_.clear();
  for (const Candidate& candidate : shortlist) held_.push_back(columns_.Get(candidate.id));
  savings_.resize(held_.size());
  Rescale(target);
  double value = Evaluate(shortlist, groups, centre_);
  Absorb(shortlist);
  for (int step = 0; step < steps && value < enough && norm_ > 1e-12 && !stop(); ++step) {
    work += points_ * (8 + held_.size() / 16 + held_.size() / 2 / k_) + 30 * held_.size();
    const double length = pace_ * (target - value) / norm_;
    for (size_t i = 0; i < centre_.size(); ++i) {
      const double price = centre_[i] + length * scales_[i] * direction_[i];
      const double positive = price > 0 ? price : 0;
      trial_[i] = positive < target ? positive : target;
    }
    const double tried = Evaluate(shortlist, groups, trial_);
    const double agreement = Absorb(shortlist);
    if (tried > value) {
      value = tried;
      std::swap(centre_, trial_);
      setbacks_ = 0;
      if (agreement >= 0) pace_ = std::min(kFastestPace, pace_ * kSpeedUp);
    } else if (++setbacks_ >= kSetbacksToSlowDown) {
      setbacks_ = 0;
      pace_ = std::max(kSlowestPace, pace_ * kSlowDown);
    }
  }
  return value;
}

}  // namespace crossjoin::kmedoids
