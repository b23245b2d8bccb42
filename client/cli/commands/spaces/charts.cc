#include "client/cli/commands/spaces/charts.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/commands/answers.h"
#include "client/cli/commands/solving.h"
#include "client/cli/output/plot.h"

namespace crossjoin::cli {
namespace {

double AsPlotted(const std::string& decimal) {
  return std::clamp(std::strtod(decimal.c_str(), nullptr), -1e300, 1e300);
}

std::string Caveat(const v1::Result& result) {
  if (result.verdict() == v1::VERDICT_OPTIMAL || result.verdict() == v1::VERDICT_INFEASIBLE) {
    return "";
  }
  return result.verdict() == v1::VERDICT_SAMPLED ? ", of a sample" : ", partial";
}

// Neighbouring values share a bar where there are too many. Each bar then spans equally many steps
// between values, so that those on a lattice make no stripes.
std::string HistogramSvg(const v1::Legend& legend, const v1::Result& result) {
  constexpr double kMostBars = 120;
  const v1::Tally& tally = result.solution().tally();
  std::vector<double> values;
  for (const std::string& value : tally.values()) values.push_back(AsPlotted(value));
  if (values.empty()) values = {0};
  const double span = values.back() - values[0];
  double step = span > 0 ? span : 1;
  for (size_t at = 1; at < values.size(); ++at) {
    step = std::clamp(values[at] - values[at - 1], span * 1e-9, step);
  }
  const bool binned = AsPlotted(tally.bin_width()) > 0;
  if (binned) step = AsPlotted(tally.bin_width());
  const double width = step * std::max(1.0, std::ceil(span / step / kMostBars));
  const double left = values[0] - (binned ? 0 : step / 2);
  const auto bar_of = [&](double value) {
    return static_cast<size_t>((value - values[0] + step / 2) / width);
  };

  std::vector<double> heights(bar_of(values.back()) + 1);
  for (int at = 0; at < tally.counts_size(); ++at) {
    heights[bar_of(values[at])] += AsPlotted(tally.counts(at));
  }
  Plot plot({absl::StrFormat("%.15g rows%s", AsPlotted(tally.rows()), Caveat(result)),
             NameIn(legend.formulas(), 0),
             "rows",
             Extent::Of({left, left + width * static_cast<double>(heights.size())}),
             {0, 1.05 * std::max(1.0, std::ranges::max(heights))}});
  for (size_t bar = 0; bar < heights.size(); ++bar) {
    plot.Bar(left + width * static_cast<double>(bar), width, heights[bar], Plot::Colour(0));
  }
  return plot.Svg();
}

std::string FrontSvg(const v1::Legend& legend, const v1::Result& result) {
  const auto& rows = result.solution().ranking().rows();
  std::vector<double> xs;
  std::vector<double> ys;
  for (const v1::Ranking::Row& row : rows) {
    xs.push_back(AsPlotted(row.scores(0)));
    ys.push_back(AsPlotted(row.scores(1)));
  }
  const bool flat = rows.empty() || rows[0].scores_size() == 2;
  Plot plot({absl::StrCat("Pareto front, ", rows.size(), " points",
                          flat ? "" : ", by two of the objectives", Caveat(result)),
             NameIn(legend.formulas(), 0), NameIn(legend.formulas(), 1),
             Extent::Of(xs.empty() ? std::vector{0.0} : xs),
             Extent::Of(ys.empty() ? std::vector{0.0} : ys)});
  if (flat) plot.Path(xs, ys, "#bbb");
  for (size_t at = 0; at < xs.size(); ++at) {
    plot.Dot(xs[at], ys[at], Plot::Colour(0), xs.size() > 200 ? 2 : 4);
  }
  return plot.Svg();
}

}  // namespace

std::string ReductionSvg(const v1::Legend& legend, const v1::Result& result) {
  return result.solution().has_tally() ? HistogramSvg(legend, result) : FrontSvg(legend, result);
}

}  // namespace crossjoin::cli
