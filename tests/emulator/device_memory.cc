#include "tests/emulator/device_memory.h"

#include <sys/mman.h>

#include <cstring>
#include <span>

#include "tests/emulator/settings.h"

namespace crossjoin::emulator {
namespace {

constexpr size_t kAddressSpace = size_t{1} << 38;
constexpr size_t kPage = 4096;

// A shadow byte is 0 for memory that nobody owns.
constexpr uint8_t kWritten = 1;
uint8_t OwnedBy(int device) { return 2 * (device + 1); }

uint8_t* Reserve(int protection) {
  void* start =
      mmap(nullptr, kAddressSpace, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) Misuse("there is no room for the devices' addresses");
  return static_cast<uint8_t*>(start);
}

}  // namespace

void Allocations::Add(const void* start, Allocation allocation) {
  by_start_[reinterpret_cast<uintptr_t>(start)] = allocation;
}

std::optional<Allocation> Allocations::Remove(const void* start) {
  const auto entry = by_start_.extract(reinterpret_cast<uintptr_t>(start));
  return entry.empty() ? std::nullopt : std::optional(entry.mapped());
}

std::optional<Allocation> Allocations::Find(const void* start, size_t size) const {
  const auto address = reinterpret_cast<uintptr_t>(start);
  const auto after = by_start_.upper_bound(address);
  if (after == by_start_.begin()) return std::nullopt;
  const auto& [first, allocation] = *std::prev(after);
  return address + size <= first + allocation.size ? std::optional(allocation) : std::nullopt;
}

size_t Allocations::BytesOn(int device) const {
  size_t bytes = 0;
  for (const auto& [start, each] : by_start_) bytes += each.device == device ? each.size : 0;
  return bytes;
}

DeviceMemory::DeviceMemory()
    : addresses_(Reserve(PROT_NONE)),
      bytes_(Reserve(PROT_READ | PROT_WRITE)),
      shadow_(Reserve(PROT_READ | PROT_WRITE)) {}

void* DeviceMemory::Allocate(size_t size, int device) {
  const size_t offset = used_ + kPage;  // the gap catches overruns
  used_ = offset + (size / kPage + 1) * kPage;
  if (used_ > kAddressSpace) Misuse("the devices' addresses are used up");
  std::memset(bytes_ + offset, kGarbage, size);
  std::memset(shadow_ + offset, OwnedBy(device), size);
  allocations_.Add(addresses_ + offset, {size, device});
  return addresses_ + offset;
}

void DeviceMemory::Free(void* start) {
  const std::optional<Allocation> freed = allocations_.Remove(start);
  if (!freed.has_value()) Misuse("cudaFree of what cudaMalloc did not give");
  for (uint8_t* map : {bytes_, shadow_}) madvise(map + OffsetOf(start), freed->size, MADV_DONTNEED);
}

size_t DeviceMemory::OffsetOf(const void* address) const {
  return reinterpret_cast<uintptr_t>(address) - reinterpret_cast<uintptr_t>(addresses_);
}

bool DeviceMemory::Holds(const void* address) const { return OffsetOf(address) < kAddressSpace; }

uint8_t* DeviceMemory::ForCopy(const void* address, size_t size) {
  if (!allocations_.Find(address, size).has_value()) Misuse("a copy leaves its allocation");
  return bytes_ + OffsetOf(address);
}

void DeviceMemory::Copy(void* to, const void* from, size_t size) {
  std::memcpy(Holds(to) ? ForCopy(to, size) : to, Holds(from) ? ForCopy(from, size) : from, size);
  if (!Holds(to)) return;
  for (uint8_t& state : std::span(shadow_ + OffsetOf(to), size)) state |= kWritten;
}

uint8_t* DeviceMemory::Access(uint64_t address, uint32_t size, bool overwrites, int device,
                              const char*& fault) {
  const auto refuse = [&](const char* why) {
    fault = why;
    return nullptr;
  };
  const uint64_t offset = address - reinterpret_cast<uintptr_t>(addresses_);
  if (offset >= kAddressSpace) return refuse("not a device's address");
  if ((offset & (size - 1)) != 0) return refuse("a misaligned address");
  const uint8_t ready = OwnedBy(device) | kWritten;
  for (uint8_t& state : std::span(shadow_ + offset, size)) {
    if (state == ready) continue;
    if (state == 0) return refuse("out of bounds, or freed");
    if (state != OwnedBy(device)) return refuse("another device's memory");
    if (!overwrites) return refuse("a read of global memory that was never written");
    state = ready;
  }
  return bytes_ + offset;
}

}  // namespace crossjoin::emulator
