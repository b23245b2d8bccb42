#include "kernels/score/measures/measure.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

namespace crossjoin::score {

Numbers::Numbers(std::vector<Number> values) : exact(std::move(values)) {
  Rational common = 0;
  Rational largest = 0;
  for (size_t at = 0; at < exact.size() && whole; ++at) {
    if (!exact[at].has_value()) continue;
    common = CommonUnit(common, *exact[at]);
    largest = std::max<Rational>(largest, abs(*exact[at]));
    whole = largest <= common * kMostWhole;
  }
  if (whole && common != 0) unit = common;
  for (const Number& value : exact) {
    lanes.push_back(!value ? kUnknown : whole ? Rational(*value / unit).get_d() : ToDouble(*value));
    if (!value || *value == 0) continue;
    const bool in_reach = std::abs(lanes.back()) > 1e-140 && std::abs(lanes.back()) < 1e140;
    range = range.Hull(in_reach ? Interval{lanes.back(), lanes.back()} : Interval{});
  }
}

Estimate Numbers::OfSum(double terms) const {
  const double size = terms * range.greatest();
  if (whole && size < kMostWhole) return {unit, size};
  const double error = (terms + 1) * kRounding;
  return range.sign() != 0 ? Estimate{unit, size, error} : Estimate{unit, size, 0, error * size};
}

double SumOfGreatest(absl::Span<double> values, size_t count, bool repeats) {
  if (values.empty() || count == 0) return 0;
  if (repeats || count > values.size()) {
    return static_cast<double>(count) * *std::max_element(values.begin(), values.end());
  }
  std::partial_sort(values.begin(), values.begin() + count, values.end(), std::greater<>());
  return std::accumulate(values.begin(), values.begin() + count, 0.0);
}

}  // namespace crossjoin::score
