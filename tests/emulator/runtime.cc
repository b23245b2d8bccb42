// Stands in for the CUDA runtime under nvcc's own object files. Work waits in its stream for as
// long as CUDA allows, so a missing wait shows. One call runs at a time, whatever its device.
#include <cuda_runtime_api.h>
#include <dlfcn.h>

#include <cstring>
#include <fstream>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <sstream>
#include <utility>

#include "tests/emulator/grid.h"
#include "tests/emulator/settings.h"

struct CUstream_st {
  void Drain() {
    for (const auto& step : std::exchange(pending, {})) step();
  }

  int device;
  std::vector<std::function<void()>> pending;
  bool busy = false;
};

namespace crossjoin::emulator {
namespace {

struct Machine {
  const Settings settings;
  std::mutex mutex;
  DeviceMemory memory;
  Allocations pinned;
  std::set<cudaStream_t> streams;
  std::map<const void*, std::string> kernel_names;  // by their stubs on the host
  int64_t calls = 0;
  int64_t calls_of_last_device = 0;
  std::ofstream trace{settings.trace};
};

// Kernels register before main begins, and streams may be destroyed after it ends.
Machine& TheMachine() {
  static auto* const machine = new Machine;
  return *machine;
}

struct Configuration {
  dim3 grid, block;
  size_t shared_bytes;
  cudaStream_t stream;
};

thread_local int current_device = 0;
thread_local cudaError_t last_error = cudaSuccess;
thread_local Configuration configuration;

cudaError_t Failure(cudaError_t code) { return last_error = code; }

// Traces the call, and runs `body(machine)` unless the settings make it fail.
template <typename Body>
cudaError_t Call(const std::string& name, size_t amount, cudaError_t injected, const Body& body) {
  Machine& machine = TheMachine();
  const Settings& settings = machine.settings;
  const std::lock_guard lock(machine.mutex);
  machine.trace << name << ' ' << current_device << ' ' << amount << std::endl;
  ++machine.calls;
  if (current_device == settings.devices - 1 && settings.lose > 0 &&
      ++machine.calls_of_last_device >= settings.lose) {
    return Failure(cudaErrorIllegalAddress);
  }
  if (machine.calls == settings.fail && injected != cudaSuccess) return Failure(injected);
  const cudaError_t code = body(machine);
  return code == cudaSuccess ? code : Failure(code);
}

// Freeing memory waits for all work.
void DrainDevice(Machine& machine) {
  for (cudaStream_t stream : machine.streams) {
    if (stream->device == current_device) stream->Drain();
  }
}

void RequireOwnStream(const Machine& machine, cudaStream_t stream) {
  if (!machine.streams.contains(stream) || stream->device != current_device) {
    Misuse("a stream that is not the current device's");
  }
}

cudaMemoryType TypeOf(const Machine& machine, const void* start, size_t size) {
  if (machine.memory.Holds(start)) return cudaMemoryTypeDevice;
  return machine.pinned.Find(start, size) ? cudaMemoryTypeHost : cudaMemoryTypeUnregistered;
}

const PtxKernel* FindKernel(const std::string& name) {
  std::istringstream paths(TheMachine().settings.modules);
  for (std::string path; std::getline(paths, path, ':');) {
    void* module = dlopen(path.c_str(), RTLD_NOW);
    if (module == nullptr) Misuse(dlerror());
    const auto* kernel = static_cast<const PtxKernel*>(dlsym(module, "ptx_kernels"));
    for (; kernel->name != nullptr; ++kernel) {
      if (kernel->name == name) return kernel;
    }
  }
  Misuse("no module has the kernel " + name);
}

}  // namespace

extern "C" {

// What nvcc's generated code calls.

void** __cudaRegisterFatBinary(void* /*binary*/) {
  static void* handle = nullptr;
  return &handle;
}
void __cudaRegisterFatBinaryEnd(void** /*handle*/) {}
void __cudaUnregisterFatBinary(void** /*handle*/) {}
void __cudaRegisterVar(void**, char*, char*, const char*, int, size_t, int, int) {}

void __cudaRegisterFunction(void**, const char* stub, char*, const char* name, int, uint3*, uint3*,
                            dim3*, dim3*, int*) {
  TheMachine().kernel_names[stub] = name;
}

unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, size_t shared_bytes,
                                     cudaStream_t stream) {
  configuration = {grid, block, shared_bytes, stream};
  return 0;
}

cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, size_t* shared_bytes,
                                       void* stream) {
  *grid = configuration.grid;
  *block = configuration.block;
  *shared_bytes = configuration.shared_bytes;
  *static_cast<cudaStream_t*>(stream) = configuration.stream;
  return cudaSuccess;
}

cudaError_t __cudaGetKernel(cudaKernel_t* handle, const void* stub) {
  const PtxKernel* kernel = FindKernel(TheMachine().kernel_names.at(stub));
  *handle = reinterpret_cast<cudaKernel_t>(const_cast<PtxKernel*>(kernel));
  return cudaSuccess;
}

cudaError_t __cudaLaunchKernel(cudaKernel_t handle, dim3 grid, dim3 block, void** arguments,
                               size_t shared_bytes, cudaStream_t stream) {
  const auto& kernel = *reinterpret_cast<const PtxKernel*>(handle);
  return Call(ShortName(kernel), grid.x, cudaErrorLaunchOutOfResources, [&](Machine& machine) {
    RequireOwnStream(machine, stream);
    if (grid.y * grid.z * block.y * block.z != 1 || shared_bytes != 0) {
      Misuse("only one dimension, and static shared memory, are emulated");
    }
    if (grid.x == 0 || grid.x > INT32_MAX || block.x == 0 || block.x > kernel.most_threads) {
      return cudaErrorInvalidConfiguration;
    }
    Launch launch{&kernel, current_device, grid.x, block.x};
    for (uint32_t at = 0; at < kernel.parameters; ++at) {
      launch.arguments.emplace_back(static_cast<char*>(arguments[at]), kernel.parameter_bytes[at]);
    }
    stream->pending.emplace_back([launch, &machine] { RunGrid(launch, machine.memory); });
    return cudaSuccess;
  });
}

// Devices and errors.

cudaError_t cudaDriverGetVersion(int* version) {
  *version = static_cast<int>(TheMachine().settings.driver);
  return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int* count) {
  return Call("count", 0, cudaErrorInitializationError, [&](Machine& machine) {
    if (machine.settings.driver < CUDART_VERSION) return cudaErrorInsufficientDriver;
    *count = static_cast<int>(machine.settings.devices);
    return *count > 0 ? cudaSuccess : cudaErrorNoDevice;
  });
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* properties, int /*device*/) {
  return Call("properties", 0, cudaErrorUnknown, [&](Machine& /*machine*/) {
    *properties = {.name = "emulated"};
    return cudaSuccess;
  });
}

cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= TheMachine().settings.devices) return Failure(cudaErrorInvalidDevice);
  current_device = device;
  return cudaSuccess;
}

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }

const char* cudaGetErrorString(cudaError_t code) {
  switch (code) {
    case cudaErrorIllegalAddress:
      return "the emulated GPU is lost";
    case cudaErrorInsufficientDriver:
      return "the emulated driver is too old";
    case cudaErrorMemoryAllocation:
      return "the emulated GPU is out of memory";
    case cudaErrorNoDevice:
      return "no GPU is emulated";
    case cudaErrorTimeout:
      return "the emulated GPU hangs";
    default:
      return "an emulated call failed";
  }
}

// Streams.

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return Call("open", 0, cudaErrorMemoryAllocation, [&](Machine& machine) {
    *stream = new CUstream_st{current_device};
    machine.streams.insert(*stream);
    return cudaSuccess;
  });
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return Call("close", 0, cudaSuccess, [&](Machine& machine) {
    if (machine.streams.erase(stream) == 0) Misuse("a stream is destroyed twice");
    delete stream;
    return cudaSuccess;
  });
}

// A stream with work is busy when it is first asked.
cudaError_t cudaStreamQuery(cudaStream_t stream) {
  return Call("wait", 0, cudaErrorUnknown, [&](Machine& machine) {
    stream->busy = !stream->pending.empty() && (!stream->busy || machine.settings.hang);
    if (stream->busy) return cudaErrorNotReady;
    stream->Drain();
    return cudaSuccess;
  });
}

// Memory.

cudaError_t cudaMalloc(void** start, size_t size) {
  return Call("allocate", size, cudaErrorMemoryAllocation, [&](Machine& machine) {
    const size_t used = machine.memory.allocations().BytesOn(current_device);
    if (std::cmp_greater(used + size, machine.settings.memory)) return cudaErrorMemoryAllocation;
    *start = machine.memory.Allocate(size, current_device);
    return cudaSuccess;
  });
}

cudaError_t cudaFree(void* start) {
  return Call("free", 0, cudaSuccess, [&](Machine& machine) {
    DrainDevice(machine);
    machine.memory.Free(start);
    return cudaSuccess;
  });
}

cudaError_t cudaMallocHost(void** start, size_t size) {
  return Call("pin", size, cudaErrorMemoryAllocation, [&](Machine& machine) {
    *start = std::memset(::operator new(size), kGarbage, size);
    machine.pinned.Add(*start, {size, current_device});
    return cudaSuccess;
  });
}

cudaError_t cudaFreeHost(void* start) {
  return Call("unpin", 0, cudaSuccess, [&](Machine& machine) {
    DrainDevice(machine);
    if (!machine.pinned.Remove(start).has_value()) Misuse("cudaFreeHost of what is not pinned");
    ::operator delete(start);
    return cudaSuccess;
  });
}

cudaError_t cudaPointerGetAttributes(cudaPointerAttributes* attributes, const void* address) {
  Machine& machine = TheMachine();
  const std::lock_guard lock(machine.mutex);
  attributes->type = TypeOf(machine, address, 1);
  return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void* to, const void* from, size_t size, cudaMemcpyKind /*kind*/,
                            cudaStream_t stream) {
  const bool up = TheMachine().memory.Holds(to);
  return Call(up ? "upload" : "download", size, cudaErrorUnknown, [&](Machine& machine) {
    RequireOwnStream(machine, stream);
    if (TypeOf(machine, up ? from : to, size) == cudaMemoryTypeUnregistered) {
      Misuse("a copy of pageable memory, which may block");
    }
    stream->pending.emplace_back([=, &machine] { machine.memory.Copy(to, from, size); });
    return cudaSuccess;
  });
}

}  // extern "C"
}  // namespace crossjoin::emulator
