// Small SVG charts with axes. Add the marks in data coordinates, bottom layer first.
#pragma once

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "kernels/matrix.h"

namespace crossjoin::cli {

struct Extent {
  double low;
  double high;

  // Around the values, with a margin.
  static Extent Of(const std::vector<double>& values);
};

class Plot {
 public:
  struct Frame {
    std::string title;
    std::string x_label;
    std::string y_label;
    Extent x;
    Extent y;
    bool same_scale = false;  // so that distances look as they are
    bool whole_x = false;     // ticks only at integers
  };

  explicit Plot(Frame frame);

  // Distinct for the first ten, and for neighbours after that.
  static std::string Colour(size_t index);

  // Tints the whole frame. `colours` gives a colour index for each of some points.
  void Regions(absl::FunctionRef<std::vector<uint32_t>(const Matrix& points)> colours);

  void Dot(double x, double y, const std::string& colour, double radius);
  void Bar(double left, double width, double height, const std::string& colour);
  void Marker(double x, double y, const std::string& colour);
  void Path(const std::vector<double>& xs, const std::vector<double>& ys,
            const std::string& colour);
  void Label(double x, double y, absl::string_view text);
  void Legend(const std::vector<std::string>& names);

  std::string Svg() const;

 private:
  double X(double x) const;
  double Y(double y) const;

  Frame frame_;
  std::string marks_;
};

}  // namespace crossjoin::cli
