#include "tests/emulator/grid.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <random>
#include <string_view>

#include "tests/emulator/settings.h"

namespace crossjoin::emulator {
namespace {

constexpr uint32_t kWarp = 32;

// Who touched a word of shared memory in the last phase in which any thread did.
class Touches {
 public:
  bool ever() const { return phase_ > 0; }
  bool ByAnother(uint32_t thread, uint32_t phase) const {
    return phase_ == phase && thread_ != thread;
  }
  void Add(uint32_t thread, uint32_t phase) {
    thread_ = ByAnother(thread, phase) ? kSeveral : thread;
    phase_ = phase;
  }

 private:
  static constexpr uint32_t kSeveral = UINT32_MAX;
  uint32_t phase_ = 0;
  uint32_t thread_ = 0;
};

struct SharedWord {
  Touches reads;
  Touches writes;
  bool atomic = false;  // the last write
};

std::vector<uint32_t> Shuffled(uint32_t count, std::minstd_rand& random) {
  std::vector<uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::shuffle(order, random);
  return order;
}

// A phase lasts from one barrier to the next.
class Block {
 public:
  Block(Launch& launch, DeviceMemory& memory)
      : launch_(launch),
        kernel_(*launch.kernel),
        memory_(memory),
        saved_(size_t{launch.threads} * kernel_.saved_bytes, kGarbage) {
    for (std::string& argument : launch.arguments) arguments_.push_back(argument.data());
  }

  void Run(uint32_t index, std::minstd_rand& random) {
    Reset(index);
    for (phase_ = 1; true; ++phase_) {
      pauses_.assign(launch_.threads, std::nullopt);
      do {
        for (const size_t thread : Shuffled(launch_.threads, random)) {
          if (pauses_[thread].has_value()) continue;
          pauses_[thread] =
              kernel_.resume(&threads_[thread], &saved_[thread * kernel_.saved_bytes]);
        }
      } while (ExchangeWithinWarps());
      for (const PtxThread& thread : threads_) {
        if (!AreTogether(thread.tid, 0)) Fault(&thread, "a divergent barrier", 0);
      }
      if (pauses_[0] == kPtxDone) return;
    }
  }

 private:
  void Reset(uint32_t index) {
    static constexpr PtxChecks kChecks{Global, Shared, Fault};
    shared_.assign(kernel_.shared_bytes, kGarbage);
    words_.assign(kernel_.shared_bytes / 4 + 1, {});
    threads_.assign(launch_.threads, {.ctaid = index,
                                      .ntid = launch_.threads,
                                      .nctaid = launch_.blocks,
                                      .arguments = arguments_.data(),
                                      .checks = &kChecks,
                                      .block = this});
    for (uint32_t thread = 0; thread < launch_.threads; ++thread) threads_[thread].tid = thread;
  }

  bool AreTogether(uint32_t a, uint32_t b) const {
    return pauses_[a] == pauses_[b] &&
           (pauses_[a] == kPtxDone || threads_[a].pause == threads_[b].pause);
  }

  // Returns whether any thread was at a shuffle. Those may go on.
  bool ExchangeWithinWarps() {
    bool any = false;
    for (PtxThread& thread : threads_) {
      const uint32_t first = thread.tid / kWarp * kWarp;
      if (pauses_[thread.tid] != kPtxAtShuffle && pauses_[first] != kPtxAtShuffle) continue;
      if (!AreTogether(thread.tid, first) || thread.members != ~0U) {
        Fault(&thread, "a shuffle without its whole warp", 0);
      }
      thread.received = threads_.at(first + thread.source).offered;
      any = true;
    }
    for (std::optional<PtxPause>& pause : pauses_) {
      if (pause == kPtxAtShuffle) pause.reset();
    }
    return any;
  }

  static Block& Of(const PtxThread* thread) { return *static_cast<Block*>(thread->block); }

  [[noreturn]] static void Fault(const PtxThread* thread, const char* what, int line) {
    Misuse(ShortName(Of(thread).kernel_) + ", block " + std::to_string(thread->ctaid) +
           ", thread " + std::to_string(thread->tid) + ", PTX line " + std::to_string(line) + ": " +
           what);
  }

  static void* Global(const PtxThread* thread, uint64_t address, uint32_t size, int access,
                      int line) {
    Block& block = Of(thread);
    const char* fault = "";
    void* bytes =
        block.memory_.Access(address, size, access == kPtxWrite, block.launch_.device, fault);
    if (bytes == nullptr) Fault(thread, fault, line);
    return bytes;
  }

  static void* Shared(const PtxThread* thread, uint64_t address, uint32_t size, int access,
                      int line) {
    Block& block = Of(thread);
    const size_t offset = static_cast<uint32_t>(address);
    if (offset + size > block.shared_.size() || (offset & (size - 1)) != 0) {
      Fault(thread, "a bad address in shared memory", line);
    }
    for (size_t at = offset / 4; at <= (offset + size - 1) / 4; ++at) {
      SharedWord& word = block.words_[at];
      if (access != kPtxWrite && !word.writes.ever()) {
        Fault(thread, "a read of shared memory that was never written", line);
      }
      const bool both_atomic = word.atomic && access == kPtxAtomic;
      if ((word.writes.ByAnother(thread->tid, block.phase_) && !both_atomic) ||
          (word.reads.ByAnother(thread->tid, block.phase_) && access != kPtxRead)) {
        Fault(thread, "a race in shared memory", line);
      }
      (access == kPtxRead ? word.reads : word.writes).Add(thread->tid, block.phase_);
      if (access != kPtxRead) word.atomic = access == kPtxAtomic;
    }
    return &block.shared_[offset];
  }

  const Launch& launch_;
  const PtxKernel& kernel_;
  DeviceMemory& memory_;
  std::vector<void*> arguments_;
  std::vector<uint8_t> saved_;

  uint32_t phase_ = 0;
  std::vector<PtxThread> threads_;
  std::vector<std::optional<PtxPause>> pauses_;  // none for a thread that can run
  std::vector<uint8_t> shared_;
  std::vector<SharedWord> words_;
};

}  // namespace

void RunGrid(Launch launch, DeviceMemory& memory) {
  std::minstd_rand random(launch.blocks);
  Block block(launch, memory);
  for (const uint32_t index : Shuffled(launch.blocks, random)) block.Run(index, random);
}

std::string ShortName(const PtxKernel& kernel) {
  const std::string_view mangled = kernel.name;
  const size_t end = mangled.find("Kernel");
  if (end == std::string_view::npos) return kernel.name;
  const size_t start = mangled.find_last_of("0123456789", end) + 1;
  return std::string(mangled.substr(start, end - start)) + "Kernel";
}

}  // namespace crossjoin::emulator
