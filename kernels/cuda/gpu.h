// The few calls that the back end makes to the CUDA runtime, so that tests can stand in for it.
// This header is C++17, as nvcc compiles it.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "kernels/cuda/kernels.h"

namespace crossjoin::cuda {

using Kernel = std::variant<ExpandKernel, DistancesKernel, SavingsKernel, MinimaKernel,
                            MinPlusKernel, FloatSavingsKernel>;

// Null for success; else what went wrong, in static storage.
using Error = const char*;

enum class Memory : uint8_t { kDevice, kPinned };

// Work on one stream runs in order, at some time before Wait returns. Not thread-safe.
class Gpu {
 public:
  static constexpr int kStreams = 2;

  virtual ~Gpu() = default;

  virtual std::string name() const = 0;
  virtual Error Allocate(Memory kind, size_t bytes, void** memory) = 0;
  virtual void Free(Memory kind, void* memory) = 0;

  // In either direction. Host memory must last until the stream has been waited for.
  virtual Error Copy(void* to, const void* from, size_t bytes, int stream) = 0;

  virtual Error Launch(const Kernel& kernel, int stream) = 0;
  virtual Error Wait(int stream) = 0;
};

// Every visible GPU that opens. With none, says why in `reason`. `faults` gets what an operator
// would want to mend: a driver that is too old, and each GPU that is there but does not open.
std::vector<std::unique_ptr<Gpu>> OpenGpus(std::string& reason, std::vector<std::string>& faults);

inline std::vector<std::unique_ptr<Gpu>> OpenGpus(std::string& reason) {
  std::vector<std::string> faults;
  return OpenGpus(reason, faults);
}

}  // namespace crossjoin::cuda
