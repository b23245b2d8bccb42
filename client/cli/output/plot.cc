#include "client/cli/output/plot.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "client/cli/output/quoting.h"

namespace crossjoin::cli {
namespace {

// The area within the axes, and the whole picture.
constexpr double kLeft = 90;
constexpr double kTop = 50;
constexpr double kWidth = 780;
constexpr double kHeight = 500;
constexpr double kFullWidth = kLeft + kWidth + 30;
constexpr double kFullHeight = kTop + kHeight + 60;

std::vector<double> Ticks(Extent extent, bool whole) {
  const double rough = (extent.high - extent.low) / 8;
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
  if (whole) step = std::max(1.0, step);
  std::vector<double> ticks;
  const double first = std::ceil(extent.low / step);
  for (int i = 0; i < 20 && (first + i) * step <= extent.high; ++i) {
    ticks.push_back((first + i) * step + 0.0);
  }
  return ticks;
}

void Widen(Extent& extent, double length) {
  const double middle = (extent.low + extent.high) / 2;
  extent = {middle - length / 2, middle + length / 2};
}

}  // namespace

Extent Extent::Of(const std::vector<double>& values) {
  const auto [low, high] = std::minmax_element(values.begin(), values.end());
  const double margin = *high > *low ? (*high - *low) / 16 : std::max(1.0, std::abs(*low) / 16);
  return {*low - margin, *high + margin};
}

Plot::Plot(Frame frame) : frame_(std::move(frame)) {
  if (!frame_.same_scale) return;
  const double unit =
      std::max((frame_.x.high - frame_.x.low) / kWidth, (frame_.y.high - frame_.y.low) / kHeight);
  Widen(frame_.x, unit * kWidth);
  Widen(frame_.y, unit * kHeight);
}

std::string Plot::Colour(size_t index) {
  constexpr const char* kColours[] = {"#2b6cb0", "#e8770e", "#2f9e55", "#c92a3a", "#8250b8",
                                      "#12a5b8", "#d65ba8", "#8a5a3c", "#a3a315", "#5c6670"};
  return kColours[index % std::size(kColours)];
}

double Plot::X(double x) const {
  return kLeft + kWidth * (x - frame_.x.low) / (frame_.x.high - frame_.x.low);
}
double Plot::Y(double y) const {
  return kTop + kHeight * (frame_.y.high - y) / (frame_.y.high - frame_.y.low);
}

void Plot::Dot(double x, double y, const std::string& colour, double radius) {
  absl::StrAppendFormat(&marks_, "<circle cx='%.1f' cy='%.1f' r='%.1f' fill='%s' opacity='.7'/>\n",
                        X(x), Y(y), radius, colour);
}

void Plot::Bar(double left, double width, double height, const std::string& colour) {
  absl::StrAppendFormat(
      &marks_,
      R"(<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s" stroke="white" stroke-width="0.4"/>)",
      X(left), Y(height), X(left + width) - X(left), Y(0) - Y(height), colour);
}

void Plot::Marker(double x, double y, const std::string& colour) {
  absl::StrAppendFormat(
      &marks_, "<path d='M%.1f %.1fm0-9l9 9-9 9-9-9z' fill='%s' stroke='#000' stroke-width='2'/>\n",
      X(x), Y(y), colour);
}

void Plot::Regions(absl::FunctionRef<std::vector<uint32_t>(const Matrix&)> colours) {
  const auto width = static_cast<size_t>(kWidth);
  marks_ += "<g opacity='.18' shape-rendering='crispEdges'>\n";
  for (int top = 0; top < kHeight; ++top) {  // a line of pixels at a time, in runs of one colour
    Matrix points{width, 2, {}};
    for (size_t x = 0; x < width; ++x) {
      points.values.push_back(
          std::lerp(frame_.x.low, frame_.x.high, (static_cast<double>(x) + 0.5) / kWidth));
      points.values.push_back(std::lerp(frame_.y.high, frame_.y.low, (top + 0.5) / kHeight));
    }
    const std::vector<uint32_t> line = colours(points);
    for (size_t x = 0, end = 0; x < width; x = end) {
      while (end < width && line[end] == line[x]) ++end;
      absl::StrAppendFormat(&marks_, "<rect x='%.0f' y='%.0f' width='%d' height='1' fill='%s'/>\n",
                            kLeft + static_cast<double>(x), kTop + top, end - x, Colour(line[x]));
    }
  }
  marks_ += "</g>\n";
}

void Plot::Path(const std::vector<double>& xs, const std::vector<double>& ys,
                const std::string& colour) {
  absl::StrAppendFormat(&marks_, "<polyline fill='none' stroke='%s' stroke-width='2' points='",
                        colour);
  for (size_t i = 0; i < xs.size(); ++i) {
    absl::StrAppendFormat(&marks_, "%.1f,%.1f ", X(xs[i]), Y(ys[i]));
  }
  marks_ += "'/>\n";
}

void Plot::Label(double x, double y, absl::string_view text) {
  const bool near_right = X(x) > kLeft + 0.85 * kWidth;
  for (const char* style : {"stroke='#fff' stroke-width='4' stroke-linejoin='round'", ""}) {
    absl::StrAppendFormat(&marks_, "<text x='%.1f' y='%.1f' text-anchor='%s' %s>%s</text>\n",
                          X(x) + (near_right ? -10 : 10), Y(y) - 10, near_right ? "end" : "start",
                          style, AsXmlText(text));
  }
}

void Plot::Legend(const std::vector<std::string>& names) {
  for (size_t i = 0; i < std::min<size_t>(names.size(), 10); ++i) {
    const double y = kTop + 20 + 18 * static_cast<double>(i);
    absl::StrAppendFormat(
        &marks_, "<circle cx='%.0f' cy='%.0f' r='5' fill='%s'/><text x='%.0f' y='%.0f'>%s</text>\n",
        kLeft + 16, y - 4, Colour(i), kLeft + 28, y, AsXmlText(names[i]));
  }
}

std::string Plot::Svg() const {
  std::string svg = absl::StrFormat(
      "<svg xmlns='http://www.w3.org/2000/svg' width='%1$.0f' height='%2$.0f' viewBox='0 0 %1$.0f "
      "%2$.0f' "
      "font-family='sans-serif' font-size='13' fill='#222'>\n<rect width='100%%' height='100%%' "
      "fill='#fff'/>\n",
      kFullWidth, kFullHeight);
  for (const double x : Ticks(frame_.x, frame_.whole_x)) {
    absl::StrAppendFormat(&svg,
                          "<path d='M%.1f %.0fv%.0f' stroke='#e8e8e8'/><text x='%.1f' y='%.0f' "
                          "text-anchor='middle'>%.8g</text>\n",
                          X(x), kTop, kHeight, X(x), kTop + kHeight + 18, x);
  }
  for (const double y : Ticks(frame_.y, false)) {
    absl::StrAppendFormat(&svg,
                          "<path d='M%.0f %.1fh%.0f' stroke='#e8e8e8'/><text x='%.0f' y='%.1f' "
                          "text-anchor='end'>%.8g</text>\n",
                          kLeft, Y(y), kWidth, kLeft - 6, Y(y) + 4, y);
  }
  absl::StrAppendFormat(
      &svg,
      "<clipPath id='frame'><rect x='%2$.0f' y='%3$.0f' width='%4$.0f' "
      "height='%5$.0f'/></clipPath>\n"
      "<g clip-path='url(#frame)'>\n%1$s</g>\n"
      "<rect x='%2$.0f' y='%3$.0f' width='%4$.0f' height='%5$.0f' fill='none' stroke='#888'/>\n",
      marks_, kLeft, kTop, kWidth, kHeight);
  absl::StrAppendFormat(
      &svg,
      "<text x='%.0f' y='30' font-size='16'>%s</text>\n"
      "<text x='%.0f' y='%.0f' text-anchor='middle'>%s</text>\n"
      "<text transform='translate(18 %.0f) rotate(-90)' text-anchor='middle'>%s</text>\n</svg>\n",
      kLeft, AsXmlText(frame_.title), kLeft + kWidth / 2, kFullHeight - 14,
      AsXmlText(frame_.x_label), kTop + kHeight / 2, AsXmlText(frame_.y_label));
  return svg;
}

}  // namespace crossjoin::cli
