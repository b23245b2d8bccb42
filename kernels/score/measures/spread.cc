// spread: the greatest sum of a block of a set partition, less the least. Blocks are numbered by
// their first members, so those in use are the first few.

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "kernels/score/measures/catalogue.h"

namespace crossjoin::score {
namespace {

class BlockSums final : public RowByRow<BlockSums> {
 public:
  BlockSums(const Terms& terms, const Slots& slots) : terms_(terms), sums_(slots.size() + 1) {
    estimate = terms.numbers.OfSum(2.0 * slots.size());
    estimate.absolute += std::exchange(estimate.relative, 0) * estimate.size;
    lane_work = 10 + 2 * slots.items();
  }

  void Place(Path path) override {
    std::vector<double>& sums = sums_[path.size()] = sums_[path.size() - 1];
    sums.resize(std::max<size_t>(sums.size(), path.back() + 1));
    sums[path.back()] += terms_.numbers.lanes[terms_.At(path.size() - 1, path.back())];
  }

  double Finish(Path start, uint32_t last) {
    const std::vector<double>& sums = sums_[start.size()];
    const double own =
        (last < sums.size() ? sums[last] : 0) + terms_.numbers.lanes[terms_.At(start.size(), last)];
    Interval range{own, own};
    double unknown = 0;
    for (uint32_t block = 0; block < sums.size(); ++block) {
      if (block != last) range = range.Hull({sums[block], sums[block]});
      unknown += 0 * sums[block];
    }
    return range.high - range.low + unknown;
  }

  Interval Bound(Path /*path*/, uint32_t /*next*/, Sides /*sides*/) override {
    return {0, estimate.size};
  }

 private:
  const Terms& terms_;
  std::vector<std::vector<double>> sums_;  // of each block, for each start of the path
};

class SpreadMeasure final : public Measure {
 public:
  explicit SpreadMeasure(Terms terms) : terms_(std::move(terms)) {}

  Number Exact(Path row) const override {
    std::vector<Rational> sums;
    for (size_t place = 0; place < row.size(); ++place) {
      const Number& term = terms_.numbers.exact[terms_.At(place, row[place])];
      if (!term.has_value()) return std::nullopt;
      sums.resize(std::max<size_t>(sums.size(), row[place] + 1));
      sums[row[place]] += *term;
    }
    if (sums.empty()) return std::nullopt;
    return std::ranges::max(sums) - std::ranges::min(sums);
  }

  std::unique_ptr<Tracker> Track(const Slots& slots) const override {
    return std::make_unique<BlockSums>(terms_, slots);
  }

 private:
  const Terms terms_;
};

}  // namespace

MadeMeasure MakeSpread(Arguments arguments) {
  return std::make_unique<SpreadMeasure>(*std::move(arguments.terms));
}

}  // namespace crossjoin::score
