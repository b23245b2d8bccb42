// The number of rows with each score. Where the lanes are integers they are the keys; any other row
// takes the exact path.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "kernels/score/reductions/reduction.h"
#include "kernels/status_macros.h"

namespace crossjoin::score {
namespace {

class Histogram final : public Counting {
 public:
  void Add(Scorer& scorer) override {
    constexpr double kMostDense = 1 << 20;
    const Estimate& estimate = scorer.estimate(0);
    const double span = estimate.range.high - estimate.range.low;
    if (estimate.unit != unit_ || estimate.range.low != lowest_ || span != span_) {
      Flush();
      std::tie(unit_, lowest_, span_) = std::tuple(estimate.unit, estimate.range.low, span);
      dense_.assign(estimate.exact() && span < kMostDense ? static_cast<size_t>(span) + 1 : 0, 0);
    }
    const Operand lanes = scorer.Lanes(0);
    const bool exact = estimate.exact();
    scorer.work += scorer.batch().rows * (dense_.empty() ? 10 : 1);
    ForEachLane(CountRows(scorer), [&](size_t lane) {
      if (const double value = lanes[lane]; exact && !std::isnan(value)) {
        ++(dense_.empty() ? sparse_[value + 0.0] : dense_[static_cast<int64_t>(value - lowest_)]);
      } else if (const std::optional<Leader> row = scorer.Exact(lane)) {
        ++found_.counts[row->scores[0]];
      }
    });
  }

  Findings Finish() override {
    Flush();
    return Counting::Finish();
  }

  Findings Hint(const Findings& all) const override { return {.rows = all.counts.size()}; }
  void Heed(Findings hint) override { known_ = hint.rows.get_ui(); }

  absl::Status status() const override {
    if (std::max({known_, sparse_.size(), found_.counts.size()}) <= kMaxHistogram) {
      return absl::OkStatus();
    }
    return Invalid("the histogram has more than ", kMaxHistogram,
                   " different values; group them into bins");
  }

 private:
  void Flush() {
    for (size_t at = 0; at < dense_.size(); ++at) {
      if (dense_[at] > 0) found_.counts[(lowest_ + static_cast<double>(at)) * unit_] += dense_[at];
    }
    for (const auto& [value, count] : sparse_) found_.counts[value * unit_] += count;
    dense_.clear();
    sparse_.clear();
  }

  // The counts by lane, for the size in hand.
  Rational unit_;
  double lowest_ = 0;
  double span_ = 0;
  std::vector<uint64_t> dense_;
  absl::flat_hash_map<double, uint64_t> sparse_;

  size_t known_ = 0;  // values that the whole search has
};

}  // namespace

std::unique_ptr<Reduction> MakeHistogram() { return std::make_unique<Histogram>(); }

}  // namespace crossjoin::score
