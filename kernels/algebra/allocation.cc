#include "kernels/algebra/allocation.h"

#include <algorithm>
#include <limits>

#include "kernels/algebra/convolve.h"

namespace crossjoin {
namespace {

// The (min, +) semiring.
struct Tropical {
  using Value = double;
  static double Zero() { return std::numeric_limits<double>::infinity(); }
  static double Add(double a, double b) { return std::min(a, b); }
  static double Multiply(double a, double b, Grades /*grades*/) { return a + b; }
};

// Makes the least cost 0, and drops the counts at either end that cost more than `slack`.
Profile Trimmed(Profile profile, double slack) {
  std::vector<double>& costs = profile.costs;
  const double least = *std::min_element(costs.begin(), costs.end());
  for (double& cost : costs) cost -= least;
  while (costs.back() > slack) costs.pop_back();
  const auto start = std::find_if(costs.begin(), costs.end(), [&](double c) { return c <= slack; });
  profile.first += start - costs.begin();
  costs.erase(costs.begin(), start);
  return profile;
}

// Of `total` items, how many `right` takes; and the cost, which is infinite if there is no way.
std::pair<double, int64_t> BestSplit(const Profile& left, const Profile& right, int64_t total) {
  std::pair<double, int64_t> best{Tropical::Zero(), 0};
  const int64_t k = total - left.first - right.first;
  if (k < 0) return best;
  const TermRange terms = TermsOf(k, left.costs.size() - 1, right.costs.size() - 1);
  for (int64_t j = terms.first; j <= terms.last; ++j) {
    best = std::min(best, {left.costs[k - j] + right.costs[j], right.first + j});
  }
  return best;
}

}  // namespace

std::optional<Allocation> Allocate(const std::vector<Profile>& parts, int64_t total, double slack) {
  // A binary heap, in which node i joins nodes 2i and 2i + 1. Two or more leaves hold the parts.
  const size_t leaves = std::max<size_t>(parts.size(), 2);
  std::vector<Profile> tree(2 * leaves, {0, {0}});
  for (size_t part = 0; part < parts.size(); ++part) {
    tree[leaves + part] = Trimmed(parts[part], slack);
  }
  for (size_t node = leaves - 1; node > 1; --node) {
    const Profile& left = tree[2 * node];
    const Profile& right = tree[2 * node + 1];
    tree[node] = Trimmed(
        {left.first + right.first, Convolve(Tropical(), left.costs, right.costs, ~0U)}, slack);
  }
  const double excess = BestSplit(tree[2], tree[3], total).first;
  if (excess > slack || excess == Tropical::Zero()) return std::nullopt;
  std::vector<int64_t> counts(tree.size(), total);
  for (size_t node = 1; node < leaves; ++node) {
    counts[2 * node + 1] = BestSplit(tree[2 * node], tree[2 * node + 1], counts[node]).second;
    counts[2 * node] = counts[node] - counts[2 * node + 1];
  }
  return Allocation{excess, {counts.begin() + leaves, counts.begin() + leaves + parts.size()}};
}

}  // namespace crossjoin
