// What this process may use, inside a container's limits.
#pragma once

#include <cstdint>
#include <filesystem>

namespace crossjoin {

struct Machine {
  int cpus;
  uint64_t memory_bytes;

  // Reads control groups, version 1 or 2, from the /proc and /sys under `root`.
  static Machine Probe(const std::filesystem::path& root = "/");
};

}  // namespace crossjoin
