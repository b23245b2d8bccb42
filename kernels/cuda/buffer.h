// Memory on a GPU, or pinned for one, that grows on demand and is reused. Not thread-safe.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/types/span.h"
#include "kernels/cuda/gpu.h"
#include "kernels/status_macros.h"

namespace crossjoin::cuda {

inline absl::Status StatusOf(Error error) {
  return error == nullptr ? absl::OkStatus()
                          : absl::AbortedError(absl::StrCat("CUDA failed: ", error));
}

template <typename T>
class Buffer {
 public:
  // `gpu` outlives it.
  explicit Buffer(Gpu& gpu, Memory kind = Memory::kDevice) : gpu_(gpu), kind_(kind) {}
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { Release(); }

  T* get() const { return static_cast<T*>(memory_); }

  // Growing loses the contents, so no work on them may be pending.
  absl::Status Reserve(size_t count) {
    if (count <= capacity_) return absl::OkStatus();
    Release();
    void* memory = nullptr;
    CJ_RETURN_IF_ERROR(StatusOf(gpu_.Allocate(kind_, count * sizeof(T), &memory)));
    memory_ = memory;
    capacity_ = count;
    return absl::OkStatus();
  }

  // Both use stream 0, and wait for it.
  absl::Status Upload(absl::Span<const T> values) {
    CJ_RETURN_IF_ERROR(Reserve(values.size()));
    return Transfer(memory_, values.data(), values.size());
  }
  absl::Status Download(T* to, size_t count) const { return Transfer(to, memory_, count); }

  // Uploads without waiting, so `values` must last until stream 0 has been waited for.
  absl::Status Send(absl::Span<const T> values) {
    CJ_RETURN_IF_ERROR(Reserve(values.size()));
    return values.empty()
               ? absl::OkStatus()
               : StatusOf(gpu_.Copy(memory_, values.data(), values.size() * sizeof(T), 0));
  }

  void Release() {
    if (std::exchange(capacity_, 0) > 0) gpu_.Free(kind_, std::exchange(memory_, nullptr));
  }

 private:
  absl::Status Transfer(void* to, const void* from, size_t count) const {
    if (count > 0) CJ_RETURN_IF_ERROR(StatusOf(gpu_.Copy(to, from, count * sizeof(T), 0)));
    return StatusOf(gpu_.Wait(0));
  }

  Gpu& gpu_;
  const Memory kind_;
  void* memory_ = nullptr;
  size_t capacity_ = 0;
};

}  // namespace crossjoin::cuda
