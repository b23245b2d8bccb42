#include "kernels/algebra/allocation.h"

#include <cmath>
#include <map>
#include <numeric>
#include <random>

#include "gtest/gtest.h"

namespace crossjoin {
namespace {

TEST(Allocate, AgreesWithATableOfEveryTotal) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::vector<Profile> parts(random() % 7);
    std::map<int64_t, double> least = {{0, 0}};
    double floor = 0;
    for (Profile& part : parts) {
      part = {static_cast<int64_t>(random() % 5) - 2, {static_cast<double>(random() % 9)}};
      while (random() % 3 > 0) part.costs.push_back(random() % 4 == 0 ? INFINITY : random() % 9);
      floor += *std::min_element(part.costs.begin(), part.costs.end());
      std::map<int64_t, double> next;
      for (const auto& [total, cost] : least) {
        for (int64_t n = 0; n < std::ssize(part.costs); ++n) {
          double& entry = next.try_emplace(total + part.first + n, INFINITY).first->second;
          entry = std::min(entry, cost + part.costs[n]);
        }
      }
      least = next;
    }
    const int64_t total = static_cast<int64_t>(random() % 10) - 2;
    const auto slack = static_cast<double>(random() % 12);
    const std::optional<Allocation> found = Allocate(parts, total, slack);
    ASSERT_EQ(found.has_value(), least.contains(total) && least[total] - floor <= slack) << trial;
    if (!found.has_value()) continue;
    double cost = 0;
    for (size_t p = 0; p < parts.size(); ++p) {
      cost += parts[p].costs.at(found->counts[p] - parts[p].first);
    }
    ASSERT_EQ(cost, least[total]) << trial;
    ASSERT_EQ(found->excess, cost - floor) << trial;
    ASSERT_EQ(std::accumulate(found->counts.begin(), found->counts.end(), int64_t{0}), total);
  }
}

}  // namespace
}  // namespace crossjoin
