// One GPU as a back end. Calls take turns. Recent data sets stay on the device.
#pragma once

#include <memory>

#include "absl/synchronization/mutex.h"
#include "kernels/backend.h"
#include "kernels/cuda/gpu.h"

namespace crossjoin::cuda {

// How much one launch handles. Tests make these small, to reach every edge.
struct Batching {
  size_t chunk_bytes = 4 << 20;  // of rows or distances; a multiple of 8
  size_t panel_rows = 8192;
  size_t survivors = 1 << 18;
};

class CudaBackend final : public Backend {
 public:
  explicit CudaBackend(std::unique_ptr<Gpu> gpu, Batching batching = {});
  ~CudaBackend() override;

  std::string name() const override { return gpu_->name(); }
  absl::Status Expand(const TileBatch& batch, uint8_t* out) override;
  absl::Status Distances(const PointsView& points, absl::Span<const uint32_t> candidates,
                         double* out) override;
  absl::Status Savings(const PointsView& points, absl::Span<const uint32_t> candidates,
                       const double* prices, double* out) override;
  absl::Status FloatSavings(const FloatPoints& points, const FloatPricing& pricing,
                            float* out) override;
  size_t PanelRows() const override { return batching_.panel_rows; }
  absl::Status Filter(const LevelsView& levels, const Prefixes& prefixes, int64_t threshold,
                      std::vector<Survivor>& survivors) override;

  // Writes exactly the batch's rows to memory on this device, aligned to 8 bytes, and waits.
  absl::Status ExpandOnDevice(const TileBatch& batch, void* device_memory);

 private:
  class Workspace;

  template <typename Call>
  absl::Status With(const Call& call);

  const std::unique_ptr<Gpu> gpu_;
  const Batching batching_;
  absl::Mutex mutex_;
  std::unique_ptr<Workspace> workspace_ ABSL_GUARDED_BY(mutex_);
};

// Fails unless `backend` agrees with the CPU on a small case of each kernel.
absl::Status CheckAgainstCpu(Backend& backend);

}  // namespace crossjoin::cuda
