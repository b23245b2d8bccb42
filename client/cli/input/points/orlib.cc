#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <queue>
#include <utility>

#include "client/cli/input/points/benchmark_formats.h"

namespace crossjoin::cli {
namespace {

using Neighbours = std::vector<std::vector<std::pair<uint32_t, double>>>;

bool IsWhole(double value, double least, double most) {
  return value == std::floor(value) && value >= least && value <= most;
}

// Dijkstra's algorithm. `distances` starts at infinity.
void ShortestPaths(const Neighbours& neighbours, uint32_t source, double* distances) {
  using Entry = std::pair<double, uint32_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
  frontier.emplace(distances[source] = 0, source);
  while (!frontier.empty()) {
    const auto [distance, vertex] = frontier.top();
    frontier.pop();
    if (distance > distances[vertex]) continue;
    for (const auto& [next, length] : neighbours[vertex]) {
      if (distance + length < distances[next]) {
        frontier.emplace(distances[next] = distance + length, next);
      }
    }
  }
}

}  // namespace

bool LooksLikeOrlib(const InputFile& file) {
  const absl::string_view text = file.bytes;
  const absl::StatusOr<std::vector<double>> head =
      NumbersOn(file, {1, text.substr(0, text.find('\n'))}, 3);
  return head.ok() && (*head)[1] >= 20 && IsWhole((*head)[0], 2, (*head)[1] + 1) &&
         IsWhole((*head)[2], 1, (*head)[0]) &&
         (*head)[1] + 1 == static_cast<double>(LinesOf(text).size());
}

absl::StatusOr<Points> ParseOrlib(const InputFile& file) {
  const std::vector<Line> lines = LinesOf(file.bytes);
  if (lines.empty()) return Invalid(file.name, " is empty");
  CJ_ASSIGN_OR_RETURN(const std::vector<double> head, NumbersOn(file, lines[0], 3));
  if (!IsWhole(head[0], 1, kMaxMatrixSide) || !IsWhole(head[2], 1, head[0])) {
    return file.ErrorAt(lines[0].number, "expected the numbers of vertices (at most ",
                        kMaxMatrixSide, "), edges and medians");
  }
  if (head[1] + 1 != static_cast<double>(lines.size())) {
    return file.ErrorAt(lines[0].number, "it announces ", head[1], " edges, but ", lines.size() - 1,
                        " follow");
  }
  const auto n = static_cast<size_t>(head[0]);
  std::map<std::pair<uint32_t, uint32_t>, double> edges;
  for (const Line& line : absl::MakeSpan(lines).subspan(1)) {
    CJ_ASSIGN_OR_RETURN(const std::vector<double> edge, NumbersOn(file, line, 3));
    if (!IsWhole(edge[0], 1, head[0]) || !IsWhole(edge[1], 1, head[0]) || edge[2] < 0) {
      return file.ErrorAt(line.number, "an edge joins two vertices from 1 to ", n,
                          " at a cost of 0 or more");
    }
    edges[{std::min(edge[0], edge[1]) - 1, std::max(edge[0], edge[1]) - 1}] = edge[2];
  }
  Neighbours neighbours(n);
  for (const auto& [ends, length] : edges) {
    neighbours[ends.first].emplace_back(ends.second, length);
    neighbours[ends.second].emplace_back(ends.first, length);
  }
  std::vector<double> costs(n, HUGE_VAL);
  ShortestPaths(neighbours, 0, costs.data());
  if (const auto lost = std::find(costs.begin(), costs.end(), HUGE_VAL); lost != costs.end()) {
    return Invalid(file.name, ": no path joins vertex 1 to vertex ", lost - costs.begin() + 1);
  }
  costs.resize(n * n, HUGE_VAL);
  tbb::parallel_for(size_t{1}, n,
                    [&](size_t source) { ShortestPaths(neighbours, source, &costs[source * n]); });
  Points points = PointsIn({n, n, std::move(costs)}, file.name);
  points.precomputed = points.square = true;
  points.k = static_cast<uint32_t>(head[2]);
  return points;
}

}  // namespace crossjoin::cli
