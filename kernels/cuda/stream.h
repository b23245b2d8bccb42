// A CUDA stream whose copies never block, and whose waits sleep and give up. Its device must be the
// thread's current one. This header is C++17, as nvcc compiles it.
#pragma once

#include <cuda_runtime_api.h>

#include <algorithm>
#include <chrono>
#include <cstring>
#include <thread>
#include <utility>
#include <vector>

namespace crossjoin::cuda {

class Stream {
 public:
  cudaError_t Open() {
    const cudaError_t code = cudaStreamCreateWithFlags(&handle_, cudaStreamNonBlocking);
    return code != cudaSuccess ? code : cudaMallocHost(&staging_, kStagingBytes);
  }

  void Close() {
    if (staging_ != nullptr) cudaFreeHost(staging_);
    if (handle_ != nullptr) cudaStreamDestroy(handle_);
  }

  cudaStream_t handle() const { return handle_; }

  // The runtime may block on pageable memory, so that goes through pinned memory of our own.
  cudaError_t Copy(char* to, const char* from, size_t bytes) {
    const bool uploads = IsPageable(from);
    if (!uploads && !IsPageable(to)) return Queue(to, from, bytes);
    for (size_t done = 0, part = 0; done < bytes; done += part) {
      if (staged_ == kStagingBytes) {
        if (const cudaError_t code = Wait()) return code;
      }
      part = std::min(bytes - done, kStagingBytes - staged_);
      char* const slot = static_cast<char*>(staging_) + std::exchange(staged_, staged_ + part);
      if (uploads) std::memcpy(slot, from + done, part);
      const cudaError_t code =
          uploads ? Queue(to + done, slot, part) : Queue(slot, from + done, part);
      if (code != cudaSuccess) return code;
      if (!uploads) downloads_.push_back({to + done, slot, part});
    }
    return cudaSuccess;
  }

  // Each sleep is an eighth of the time so far. It ends with cudaErrorTimeout after kPatience.
  cudaError_t Wait() {
    const std::vector<Download> downloads = std::exchange(downloads_, {});
    const auto start = std::chrono::steady_clock::now();
    while (const cudaError_t code = cudaStreamQuery(handle_)) {
      if (code != cudaErrorNotReady) return code;
      cudaGetLastError();  // or the next launch would report it
      const auto waited = std::chrono::steady_clock::now() - start;
      if (waited > kPatience) return cudaErrorTimeout;
      std::this_thread::sleep_for(waited / 8);
    }
    for (const auto& [to, slot, bytes] : downloads) std::memcpy(to, slot, bytes);
    staged_ = 0;
    return cudaSuccess;
  }

 private:
  static constexpr size_t kStagingBytes = 4 << 20;
  static constexpr std::chrono::minutes kPatience{2};

  struct Download {
    char* to;
    const char* slot;
    size_t bytes;
  };

  static bool IsPageable(const void* memory) {
    cudaPointerAttributes attributes{};
    return cudaPointerGetAttributes(&attributes, memory) == cudaSuccess &&
           attributes.type == cudaMemoryTypeUnregistered;
  }

  cudaError_t Queue(void* to, const void* from, size_t bytes) const {
    return cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, handle_);
  }

  cudaStream_t handle_ = nullptr;
  void* staging_ = nullptr;
  size_t staged_ = 0;
  std::vector<Download> downloads_;  // that are in the staging memory once the stream is done
};

}  // namespace crossjoin::cuda
