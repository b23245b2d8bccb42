#include "server/http/chart.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_format.h"

namespace crossjoin {
namespace {

using Series = google::protobuf::RepeatedField<double>;

constexpr double kLeft = 66;
constexpr double kRight = 314;
constexpr double kTop = 8;
constexpr double kBottom = 72;

struct Axes {
  double X(double time) const { return kLeft + (kRight - kLeft) * time / seconds; }
  double Y(double value) const {
    return kBottom - (kBottom - kTop) * (std::clamp(value, low, high) - low) / (high - low);
  }

  double seconds;
  double low;
  double high;
};

// Each value holds until the next, so the line has steps.
std::string Line(const char* name, const Series& times, const Series& values, const Axes& axes) {
  std::string path;
  double y = 0;
  for (int at = 0; at < std::min(times.size(), values.size()); ++at) {
    if (!std::isfinite(values[at])) continue;
    y = axes.Y(values[at]);
    path += path.empty() ? absl::StrFormat("M%.1f %.1f", axes.X(times[at]), y)
                         : absl::StrFormat("H%.1fV%.1f", axes.X(times[at]), y);
  }
  if (path.empty()) return "";
  return absl::StrFormat(
      R"(<path class="%s" d="%sH%.1f"/><circle class="%s" cx="%.1f" cy="%.1f" r="2.5"/>)", name,
      path, kRight, name, kRight, y);
}

}  // namespace

std::string ShortDuration(double seconds) {
  if (seconds < 100) return absl::StrFormat("%.2g s", std::min(seconds, 99.0));
  if (seconds < 99 * 60) return absl::StrFormat("%.2g min", seconds / 60);
  if (seconds < 48 * 3600) return absl::StrFormat("%.2g h", seconds / 3600);
  return absl::StrFormat("%.0f days", seconds / 86400);
}

std::string Chart(const v1::History& history) {
  // The first values are far off, and would flatten the rest; so they do not set the scale.
  std::vector<double> shown;
  for (const Series* series : {&history.objectives(), &history.bounds()}) {
    const int first = series->size() / 8;
    std::copy_if(series->begin() + first, series->end(), std::back_inserter(shown),
                 [](double value) { return std::isfinite(value); });
  }
  if (shown.empty() || history.seconds().empty()) return "";
  const auto [low, high] = std::ranges::minmax(shown);
  const bool flat = high - low <= 1e-9 * std::abs(high);  // but for rounding
  const double margin = !flat ? 0 : std::max(std::abs(low) / 100, 1e-9);
  const Axes axes{std::max(*history.seconds().rbegin(), 1e-3), low - margin, high + margin};
  return absl::StrFormat(
      R"(<svg viewBox="0 0 320 90" role="img" aria-label="the best and the bound against time">)"
      R"(<path class="axis" d="M%g %gV%gH%g"/>%s%s<g text-anchor="end"><text x="62" y="12">%.5g</text>)"
      R"(<text x="62" y="74">%.5g</text><text x="%g" y="86">%s</text></g><text x="%g" y="86">0</text></svg>)",
      kLeft, kTop, kBottom, kRight, Line("bound", history.seconds(), history.bounds(), axes),
      Line("objective", history.seconds(), history.objectives(), axes), axes.high, axes.low, kRight,
      ShortDuration(axes.seconds), kLeft);
}

}  // namespace crossjoin
