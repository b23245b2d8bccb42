#include <cuda_runtime.h>

#include <cub/block/block_reduce.cuh>

#include "kernels/cuda/gpu.h"
#include "kernels/cuda/stream.h"

namespace crossjoin::cuda {
namespace {

struct Lesser {
  __device__ uint64_t operator()(uint64_t a, uint64_t b) const { return a < b ? a : b; }
};

struct RealBlock {
  template <typename T>
  struct Private {
    __device__ T& operator[](uint32_t /*thread*/) { return value; }
    T value;
  };

  __device__ uint32_t index() const { return blockIdx.x; }

  template <typename Body>
  __device__ void Phase(const Body& body) {
    body(threadIdx.x);
    __syncthreads();
  }

  __device__ uint64_t Least(Private<uint64_t>& values) {
    using Reduce = cub::BlockReduce<uint64_t, kThreads>;
    __shared__ Reduce::TempStorage storage;
    return Reduce(storage).Reduce(values.value, Lesser());
  }
};

template <typename K>
__global__ void __launch_bounds__(kThreads) RunBlock(const K kernel) {
  __shared__ typename K::Shared shared;
  RealBlock block;
  kernel.Run(block, shared);
}

// Also clears the error, so that a later launch does not report it again.
Error ErrorOf(cudaError_t code) {
  if (code == cudaSuccess) return nullptr;
  cudaGetLastError();
  return cudaGetErrorString(code);
}

class RealGpu final : public Gpu {
 public:
  explicit RealGpu(int device) : device_(device) {}
  ~RealGpu() override {
    Here([&] {
      for (Stream& stream : streams_) stream.Close();
      return cudaSuccess;
    });
  }

  Error Open() {
    cudaDeviceProp properties{};
    if (Error error = ErrorOf(cudaGetDeviceProperties(&properties, device_))) return error;
    name_ = "cuda:" + std::to_string(device_) + " (" + properties.name + ")";
    for (Stream& stream : streams_) {
      if (Error error = Here([&] { return stream.Open(); })) return error;
    }
    return nullptr;
  }

  std::string name() const override { return name_; }

  Error Allocate(Memory kind, size_t bytes, void** memory) override {
    return Here([&] {
      return kind == Memory::kDevice ? cudaMalloc(memory, bytes) : cudaMallocHost(memory, bytes);
    });
  }

  void Free(Memory kind, void* memory) override {
    Here([&] { return kind == Memory::kDevice ? cudaFree(memory) : cudaFreeHost(memory); });
  }

  Error Copy(void* to, const void* from, size_t bytes, int stream) override {
    return Here([&] {
      return streams_[stream].Copy(static_cast<char*>(to), static_cast<const char*>(from), bytes);
    });
  }

  Error Launch(const Kernel& kernel, int stream) override {
    return Here([&] {
      std::visit(
          [&](const auto& each) {
            RunBlock<<<each.blocks(), kThreads, 0, streams_[stream].handle()>>>(each);
          },
          kernel);
      return cudaPeekAtLastError();
    });
  }

  Error Wait(int stream) override {
    return Here([&] { return streams_[stream].Wait(); });
  }

 private:
  // Any thread may call, and the current device belongs to the thread. A device that hangs gets no
  // more calls, as even freeing its memory would wait for it.
  template <typename Call>
  Error Here(const Call& call) {
    cudaError_t code = hangs_ ? cudaErrorTimeout : cudaSetDevice(device_);
    if (code == cudaSuccess) code = call();
    hangs_ = code == cudaErrorTimeout;
    return ErrorOf(code);
  }

  const int device_;
  std::string name_;
  Stream streams_[kStreams];
  bool hangs_ = false;
};

}  // namespace

std::vector<std::unique_ptr<Gpu>> OpenGpus(std::string& reason, std::vector<std::string>& faults) {
  std::vector<std::unique_ptr<Gpu>> gpus;
  int count = 0;
  const cudaError_t code = cudaGetDeviceCount(&count);
  reason = code != cudaSuccess ? ErrorOf(code) : "no GPU is visible";
  int driver = 0;  // stays 0 on a machine with no driver
  cudaDriverGetVersion(&driver);
  if (driver != 0 && code == cudaErrorInsufficientDriver) {
    reason += ": the driver has CUDA " + std::to_string(driver / 1000) +
              ", and this build needs CUDA " + std::to_string(CUDART_VERSION / 1000);
  }
  if (driver != 0 && code != cudaSuccess && code != cudaErrorNoDevice) faults.push_back(reason);
  for (int device = 0; device < count; ++device) {
    auto gpu = std::make_unique<RealGpu>(device);
    if (const Error failure = gpu->Open()) {
      reason = failure;
      faults.push_back("cuda:" + std::to_string(device) + " does not open: " + failure);
    } else {
      gpus.push_back(std::move(gpu));
    }
  }
  return gpus;
}

}  // namespace crossjoin::cuda
