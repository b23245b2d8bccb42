// Fold with a semiring of your own: the chance that exactly k of 200 unlike parts fail. It sums
// over every combination of failures without listing one.
#include <cstdio>

#include "kernels/algebra/fold.h"

namespace {

struct Odds {
  using Value = double;

  static double Zero() { return 0; }
  static double One() { return 1; }
  static double Add(double a, double b) { return a + b; }
  static double Multiply(double a, double b, crossjoin::Grades /*sizes*/) { return a * b; }
};

double FailureChance(uint64_t part) { return 0.0001 * static_cast<double>(part + 1); }

}  // namespace

int main() {
  constexpr uint64_t kParts = 200;
  double none_fails = 1;
  for (uint64_t part = 0; part < kParts; ++part) none_fails *= 1 - FailureChance(part);
  const std::vector<double> odds = crossjoin::Fold(Odds(), kParts, 20, [](uint64_t part) {
    return FailureChance(part) / (1 - FailureChance(part));
  });
  double total = 0;
  for (const double each : odds) total += each * none_fails;
  std::printf("two fail: %.4f; at most twenty: %.4f\n", odds[2] * none_fails, total);
}
