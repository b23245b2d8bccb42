// crossjoin cells.
#include <cmath>
#include <map>
#include <utility>

#include "client/cli/commands/arguments.h"
#include "client/cli/commands/solving.h"
#include "client/cli/commands/spaces/listing.h"
#include "client/cli/input/problems/exact_table.h"
#include "client/cli/interrupt.h"
#include "client/cli/output/output_file.h"
#include "client/cli/output/plot.h"
#include "client/cli/session.h"
#include "wire/space_mapping.h"

namespace crossjoin::cli {
namespace {

constexpr size_t kMostPlottedLines = 200;

// Frames the points where lines cross, and the point of each that is nearest the origin.
Plot::Frame FrameLines(const Matrix& lines) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (size_t i = 0; i < lines.rows; ++i) {
    const absl::Span<const double> p = lines.row(i);
    xs.push_back(p[0] * p[2] / (p[0] * p[0] + p[1] * p[1]));
    ys.push_back(p[1] * p[2] / (p[0] * p[0] + p[1] * p[1]));
    for (size_t j = 0; j < i; ++j) {
      const absl::Span<const double> q = lines.row(j);
      const double determinant = p[0] * q[1] - p[1] * q[0];
      if (std::abs(determinant) <= 1e-12 * std::abs(p[0] * q[1])) continue;
      xs.push_back((p[2] * q[1] - p[1] * q[2]) / determinant);
      ys.push_back((p[0] * q[2] - p[2] * q[0]) / determinant);
    }
  }
  const auto roomy = [](Extent tight) {
    const double margin = (tight.high - tight.low) / 5;
    return Extent{tight.low - margin, tight.high + margin};
  };
  return {"", "x1", "x2", roomy(Extent::Of(xs)), roomy(Extent::Of(ys))};
}

std::string CellsSvg(const Matrix& lines, const BigInt& cells) {
  Plot::Frame frame = FrameLines(lines);
  frame.title = absl::StrCat(lines.rows, " lines, ", cells.get_str(), " cells");
  Plot plot(frame);
  std::map<std::vector<bool>, uint32_t> colours;
  plot.Regions([&](const Matrix& points) {
    std::vector<uint32_t> regions;
    std::vector<bool> signs(lines.rows);
    for (size_t i = 0; i < points.rows; ++i) {
      for (size_t j = 0; j < lines.rows; ++j) {
        signs[j] =
            lines.at(j, 0) * points.at(i, 0) + lines.at(j, 1) * points.at(i, 1) > lines.at(j, 2);
      }
      regions.push_back(colours.try_emplace(signs, colours.size()).first->second);
    }
    return regions;
  });
  for (size_t j = 0; j < lines.rows; ++j) {
    const absl::Span<const double> line = lines.row(j);
    const auto [x, y] = std::pair(frame.x, frame.y);
    if (std::abs(line[1]) * (y.high - y.low) > std::abs(line[0]) * (x.high - x.low)) {
      plot.Path({x.low, x.high},
                {(line[2] - line[0] * x.low) / line[1], (line[2] - line[0] * x.high) / line[1]},
                "#333");
    } else {
      plot.Path({(line[2] - line[1] * y.low) / line[0], (line[2] - line[1] * y.high) / line[0]},
                {y.low, y.high}, "#333");
    }
  }
  return plot.Svg();
}

class ListCells final : public Command {
 public:
  Usage Declare() override {
    return {"cells",
            "List the regions into which hyperplanes cut space",
            {{"Space",
              {{"FILE", &path_, "CSV with a row a1,...,aD,b for each hyperplane a.x = b"},
               ColumnsFlag(options_.columns),
               DropMissingFlag(options_.drop_missing),
               {"--time-limit", &time_limit_, "Seconds after which to stop, with the cells so far"},
               {"--plot", &plot_path_, "Draw lines in the plane in this SVG file"}}},
             SheetFlags(options_.sheet),
             listing_.Ranges(),
             listing_.Output()},
            R"(  crossjoin cells planes.csv
  crossjoin cells lines.csv --count --plot cells.svg)"};
  }

  absl::Status Run(Session& session) override {
    CJ_ASSIGN_OR_RETURN(const ExactTable table, Load(path_, ExactTable::Parse, options_));
    v1::Space space;
    WriteDecimals(table.numbers, *space.mutable_cells()->mutable_hyperplanes());
    if (!plot_path_.empty() &&
        (table.columns.size() != 3 || table.rows.size() > kMostPlottedLines)) {
      return Invalid("--plot draws up to ", kMostPlottedLines, " lines in the plane");
    }
    CJ_RETURN_IF_ERROR(CheckOutput("--plot", plot_path_, Format::kSvg));
    constexpr double kCornerSeconds = 1e-5;
    const absl::Status listed =
        table.Locate(listing_.Run(session, space, {.lists = {{"-", "+"}}, .joined = true},
                                  {.time_limit = time_limit_, .rank_seconds = kCornerSeconds}));
    if (plot_path_.empty() || !(listed.ok() || IsPipeClosed(listed))) return listed;
    return Draw(session, table, space);
  }

 private:
  absl::Status Draw(Session& session, const ExactTable& table, const v1::Space& space) const {
    CJ_ASSIGN_OR_RETURN(const Client client, session.Connect());
    CJ_ASSIGN_OR_RETURN(const BigInt cells, client.Count(space, Interrupted));
    CJ_ASSIGN_OR_RETURN(const Matrix lines, table.numbers.Nearest());
    return WriteFile(plot_path_, CellsSvg(lines, cells));
  }

  std::string path_;
  ExactOptions options_;
  std::optional<double> time_limit_;
  std::string plot_path_;
  ListingFlags listing_;
};

}  // namespace

std::unique_ptr<Command> CellsCommand() { return std::make_unique<ListCells>(); }

}  // namespace crossjoin::cli
