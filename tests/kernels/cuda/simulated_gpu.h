// A GPU on the host. It runs the real kernel source, with blocks and the threads of each phase in
// shuffled order, so a race changes the result. Work waits in its stream until that is waited for,
// and fresh memory holds garbage. Any call can be made to fail.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <numeric>
#include <random>
#include <vector>

#include "kernels/cuda/gpu.h"

namespace crossjoin::cuda {

struct SimulatedBlock {
  template <typename T>
  using Private = std::array<T, kThreads>;

  uint32_t index() const { return place; }

  template <typename Body>
  void Phase(const Body& body) {
    std::shuffle(threads.begin(), threads.end(), random);
    for (const uint32_t thread : threads) body(thread);
  }

  static uint64_t Least(const Private<uint64_t>& values) {
    return *std::min_element(values.begin(), values.end());
  }

  uint32_t place = 0;
  std::vector<uint32_t> threads = std::vector<uint32_t>(kThreads);
  std::minstd_rand random{1};
};

template <typename K>
void RunGrid(const K& kernel, SimulatedBlock& block) {
  std::iota(block.threads.begin(), block.threads.end(), 0);
  std::vector<uint32_t> places(kernel.blocks());
  std::iota(places.begin(), places.end(), 0);
  std::shuffle(places.begin(), places.end(), block.random);
  for (const uint32_t place : places) {
    const auto shared = std::make_unique<typename K::Shared>();
    std::memset(static_cast<void*>(shared.get()), 0xA5, sizeof *shared);
    block.place = place;
    kernel.Run(block, *shared);
  }
}

// What a test can see and set, after it has given the GPU away.
struct Simulation {
  std::atomic<int> calls_until_failure = -1;  // negative for never
  std::atomic<bool> corrupts = false;
  std::atomic<int> allocations = 0;  // that are not freed
  std::atomic<int> launches = 0;
  std::atomic<size_t> copied_bytes = 0;
};

class SimulatedGpu final : public Gpu {
 public:
  explicit SimulatedGpu(Simulation& simulation) : simulation_(simulation) {}

  std::string name() const override { return "simulated"; }

  Error Allocate(Memory /*kind*/, size_t bytes, void** memory) override {
    if (Fails()) return "out of memory";
    *memory = std::memset(std::malloc(bytes), 0xA5, bytes);
    ++simulation_.allocations;
    return nullptr;
  }

  void Free(Memory /*kind*/, void* memory) override {
    std::free(memory);
    --simulation_.allocations;
  }

  Error Copy(void* to, const void* from, size_t bytes, int stream) override {
    if (Fails()) return "the copy failed";
    simulation_.copied_bytes += bytes;
    pending_[stream].emplace_back([=] { std::memcpy(to, from, bytes); });
    return nullptr;
  }

  Error Launch(const Kernel& kernel, int stream) override {
    if (Fails() || std::visit([](const auto& each) { return each.blocks() == 0; }, kernel)) {
      return "the launch failed";
    }
    ++simulation_.launches;
    if (simulation_.corrupts && std::holds_alternative<SavingsKernel>(kernel)) return nullptr;
    pending_[stream].emplace_back(
        [this, kernel] { std::visit([&](const auto& each) { RunGrid(each, block_); }, kernel); });
    return nullptr;
  }

  Error Wait(int stream) override {
    const std::vector<std::function<void()>> work = std::exchange(pending_[stream], {});
    if (Fails()) return "the device was lost";
    for (const auto& step : work) step();
    return nullptr;
  }

 private:
  bool Fails() { return simulation_.calls_until_failure-- == 0; }

  Simulation& simulation_;
  std::vector<std::function<void()>> pending_[kStreams];
  SimulatedBlock block_;
};

}  // namespace crossjoin::cuda
