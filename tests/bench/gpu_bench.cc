// Each GPU beside one CPU thread, on the (min, +) filter of exhaustive K-medoids.
#include <cstdio>
#include <random>

#include "kernels/cpu/aligned_vector.h"
#include "kernels/cuda/cuda_backend.h"
#include "tests/bench/stopwatch.h"

namespace crossjoin {
namespace {

constexpr size_t kPoints = 4096;

// Every prefix has all but two of the candidates after it, and none survives.
double FilterRate(Backend& backend) {
  AlignedVector<Level> levels(kPoints * kPoints);
  std::mt19937 random(1);
  for (Level& level : levels) level = random() % 16;
  const std::vector<int64_t> rebates(kPoints);
  const LevelsView view{NewDataId(), kPoints, levels.data(), rebates};
  const size_t rows = backend.PanelRows();
  std::vector<uint32_t> items(2 * rows);
  for (size_t row = 0; row < rows; ++row) items[2 * row + 1] = 1;
  std::vector<Survivor> survivors;
  return BestRates({[&] {
    const bool ok = backend.Filter(view, {rows, 2, items.data()}, -1, survivors).ok();
    return ok ? static_cast<double>(rows * (kPoints - 2) * kPoints) : 0;
  }})[0];
}

}  // namespace
}  // namespace crossjoin

int main() {
  std::string reason;
  auto gpus = crossjoin::cuda::OpenGpus(reason);
  if (gpus.empty()) std::printf("Skipped: there is no GPU (%s).\n", reason.c_str());
  const double cpu = crossjoin::FilterRate(crossjoin::CpuBackend());
  std::printf("CPU, one thread: %.1f G point evaluations/s\n", cpu / 1e9);
  for (auto& gpu : gpus) {
    crossjoin::cuda::CudaBackend backend(std::move(gpu));
    const double rate = crossjoin::FilterRate(backend);
    std::printf("%s: %.1f G point evaluations/s\n", backend.name().c_str(), rate / 1e9);
  }
}
