#include "kernels/optimize/kmedoids/costs/points/arrange.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "kernels/threading.h"

namespace crossjoin::kmedoids {
namespace {

constexpr size_t kMostAxes = 32;

// The element with the greatest mean absolute deviation; the first, among equals.
size_t WidestAxis(const Vectors& vectors, absl::Span<const uint32_t> order) {
  const size_t skip = (vectors.length + kMostAxes - 1) / kMostAxes;
  const size_t axes = (vectors.length + skip - 1) / skip;
  std::array<double, kMostAxes> means{};
  std::array<double, kMostAxes> spreads{};
  for (const uint32_t v : order) {
    for (size_t a = 0; a < axes; ++a) means[a] += vectors.at(v, a * skip);
  }
  for (double& mean : means) mean /= static_cast<double>(order.size());
  for (const uint32_t v : order) {
    for (size_t a = 0; a < axes; ++a) spreads[a] += std::abs(vectors.at(v, a * skip) - means[a]);
  }
  return (std::max_element(spreads.begin(), spreads.begin() + axes) - spreads.begin()) * skip;
}

void SplitAt(const Vectors& vectors, absl::Span<uint32_t> order, size_t half) {
  const size_t axis = WidestAxis(vectors, order);
  std::vector<std::pair<double, uint32_t>> keys;
  keys.reserve(order.size());
  for (const uint32_t v : order) keys.emplace_back(vectors.at(v, axis), v);
  std::nth_element(keys.begin(), keys.begin() + half, keys.end());
  for (size_t i = 0; i < keys.size(); ++i) order[i] = keys[i].second;
}

}  // namespace

void Arrange(const Vectors& vectors, absl::Span<uint32_t> order) {
  if (order.size() <= kPointBlock) return;
  const size_t half = LeftHalf(order.size());
  SplitAt(vectors, order, half);
  const auto left = [&] { Arrange(vectors, order.first(half)); };
  const auto right = [&] { Arrange(vectors, order.subspan(half)); };
  constexpr size_t kWorthAThread = 1 << 13;
  if (half >= kWorthAThread) {
    return ParallelFor(2, 1, [&](size_t side) { side == 0 ? left() : right(); });
  }
  left();
  right();
}

}  // namespace crossjoin::kmedoids
