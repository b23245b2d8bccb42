// The memory of all emulated GPUs. Its addresses fault on the host, and are never used twice. A
// shadow byte for each byte says which device owns it, and whether it has been written.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>

namespace crossjoin::emulator {

inline constexpr uint8_t kGarbage = 0xA5;  // in all fresh memory

struct Allocation {
  size_t size;
  int device;
};

class Allocations {
 public:
  void Add(const void* start, Allocation allocation);
  std::optional<Allocation> Remove(const void* start);

  // The one that holds all of these bytes.
  std::optional<Allocation> Find(const void* start, size_t size) const;
  size_t BytesOn(int device) const;

 private:
  std::map<uintptr_t, Allocation> by_start_;
};

class DeviceMemory {
 public:
  DeviceMemory();

  void* Allocate(size_t size, int device);
  void Free(void* start);
  const Allocations& allocations() const { return allocations_; }
  bool Holds(const void* address) const;

  // Either side may be the host's. Unwritten bytes may be copied out, as a struct's padding is.
  void Copy(void* to, const void* from, size_t size);

  // For a kernel on `device`: the bytes, or null and then `fault`.
  uint8_t* Access(uint64_t address, uint32_t size, bool overwrites, int device, const char*& fault);

 private:
  size_t OffsetOf(const void* address) const;
  uint8_t* ForCopy(const void* address, size_t size);

  uint8_t* const addresses_;
  uint8_t* const bytes_;
  uint8_t* const shadow_;
  size_t used_ = 0;
  Allocations allocations_;
};

}  // namespace crossjoin::emulator
