// The number of rows in each of some bins of equal width. A lane near an edge takes the exact path.

#include <algorithm>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/score/reductions/reduction.h"

namespace crossjoin::score {
namespace {

class Bins final : public Counting {
 public:
  Bins(Rational least, Rational width, uint32_t bins)
      : least_(std::move(least)), width_(std::move(width)), counts_(bins) {}

  void Add(Scorer& scorer) override {
    const Estimate& estimate = scorer.estimate(0);
    const Operand lanes = scorer.Lanes(0);
    const std::vector<Interval>& within = Within(scorer);
    const double origin = ToDouble(least_ / estimate.unit);
    const double per_lane = width_ == 0 ? 0 : ToDouble(estimate.unit / width_);
    const auto last = static_cast<double>(counts_.size() - 1);
    scorer.work += 500 + 2 * scorer.batch().rows;
    ForEachLane(CountRows(scorer), [&](size_t lane) {
      const double value = lanes[lane];
      const double guess = (value - origin) * per_lane;
      const auto bin = static_cast<int64_t>(guess > 0 ? std::min(guess, last) : 0);
      if (value >= within[bin].low && value <= within[bin].high) {
        ++counts_[bin];
      } else if (const std::optional<Leader> row = scorer.Exact(lane)) {
        ++counts_[width_ == 0
                      ? 0
                      : Clamp(Floor((row->scores[0] - least_) / width_), counts_.size() - 1)];
      }
    });
  }

  Findings Finish() override {
    for (size_t bin = 0; bin < counts_.size(); ++bin) found_.counts[Edge(bin)] += counts_[bin];
    return Counting::Finish();
  }

 private:
  Rational Edge(size_t bin) const { return least_ + width_ * bin; }

  // The lanes that are surely in each bin.
  const std::vector<Interval>& Within(const Scorer& scorer) {
    const Estimate& estimate = scorer.estimate(0);
    std::vector<Interval>& within = within_[scorer.slots().size()];
    const double step = estimate.exact() ? 1 : 0;
    for (size_t bin = within.size(); bin < counts_.size(); ++bin) {
      within.push_back(
          {-estimate.Threshold(-Edge(bin), true) + step,
           bin + 1 < counts_.size() ? estimate.Threshold(Edge(bin + 1)) - step : kEndless});
    }
    return within;
  }

  const Rational least_;
  const Rational width_;
  std::vector<uint64_t> counts_;
  std::map<uint32_t, std::vector<Interval>> within_;  // for each size
};

}  // namespace

std::unique_ptr<Reduction> MakeBins(Rational least, Rational width, uint32_t bins) {
  return std::make_unique<Bins>(std::move(least), std::move(width), bins);
}

}  // namespace crossjoin::score
