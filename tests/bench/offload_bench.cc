// The share of a K-medoids solve that a GPU would take over. A counting back end runs on the CPU
// whatever a GPU would be given, and adds up its time. All of it runs on one thread.
#include <tbb/global_control.h>

#include <chrono>
#include <cstdio>
#include <random>

#include "kernels/backend.h"
#include "kernels/cuda/cuda_backend.h"
#include "kernels/optimize/kmedoids/kmedoids.h"
#include "kernels/optimize/search.h"

namespace crossjoin {
namespace {

using Clock = std::chrono::steady_clock;

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

class CountingBackend final : public Backend {
 public:
  std::string name() const override { return "counting"; }
  absl::Status Expand(const TileBatch& batch, uint8_t* out) override {
    return cpu_.Expand(batch, out);
  }
  absl::Status Distances(const PointsView& points, absl::Span<const uint32_t> candidates,
                         double* out) override {
    return Count([&] { return cpu_.Distances(points, candidates, out); });
  }
  absl::Status Savings(const PointsView& points, absl::Span<const uint32_t> candidates,
                       const double* prices, double* out) override {
    return Count([&] { return cpu_.Savings(points, candidates, prices, out); });
  }
  absl::Status FloatSavings(const FloatPoints& points, const FloatPricing& pricing,
                            float* out) override {
    return Count([&] { return cpu_.FloatSavings(points, pricing, out); });
  }
  size_t PanelRows() const override { return cuda::Batching().panel_rows; }
  absl::Status Filter(const LevelsView& levels, const Prefixes& prefixes, int64_t threshold,
                      std::vector<Survivor>& survivors) override {
    const auto squares = [](size_t sums) { return (sums + 63) / 64; };
    blocks += squares(prefixes.rows) * squares(levels.rebates.size() - prefixes.first_after(0));
    return Count([&] { return cpu_.Filter(levels, prefixes, threshold, survivors); });
  }

  double seconds = 0;
  int calls = 0;
  size_t blocks = 0;  // that the filter would launch

 private:
  template <typename Call>
  absl::Status Count(const Call& call) {
    const Clock::time_point start = Clock::now();
    absl::Status status = call();
    seconds += SecondsSince(start);
    ++calls;
    return status;
  }

  Backend& cpu_ = CpuBackend();
};

void Measure(size_t points, size_t dimensions, bool exhaustive = false) {
  constexpr uint32_t kClusters = 5;
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  std::vector<double> centres(kClusters * dimensions);
  for (double& value : centres) value = 1.5 * normal(random);
  kmedoids::Input input{.data = {points, dimensions, {}}, .k = kClusters};
  for (size_t at = 0; at < points * dimensions; ++at) {
    input.data.values.push_back(centres[at % centres.size()] + normal(random));
  }
  if (exhaustive) {
    input.k = 3;
    input.method = kmedoids::Method::kExhaustive;
  }
  MemoryBudget budget(uint64_t{4} << 30);
  MemoryLease memory(budget);
  CountingBackend device;
  const Clock::time_point start = Clock::now();
  const auto problem = kmedoids::KMedoids::Create(std::move(input), {memory}).value();
  SolveHere(*problem, {.device = &device}).IgnoreError();
  const double seconds = SecondsSince(start);
  if (exhaustive) {
    std::printf("Exhaustive, %zu points, K=3: %d launches of %zu blocks on average.\n\n", points,
                device.calls, device.blocks / device.calls);
    std::fflush(stdout);
    return;
  }
  std::printf("| %zu | %zu | %.1f | %d | %.0f%% |\n", points, dimensions, seconds, device.calls,
              100 * device.seconds / seconds);
}

}  // namespace
}  // namespace crossjoin

int main() {
  const tbb::global_control one_thread(tbb::global_control::max_allowed_parallelism, 1);
  crossjoin::Measure(1484, 8, /*exhaustive=*/true);
  std::printf(
      "| points, K=5 | dimensions | seconds | calls | in the back end |\n|--:|--:|--:|--:|--:|\n");
  crossjoin::Measure(200'000, 8);
  crossjoin::Measure(200'000, 16);
  crossjoin::Measure(100'000, 64);
}
