// Runs a launch of translated PTX. Blocks run in shuffled order, and so do a block's threads
// between two barriers. It ends the process at a bad access, a race in shared memory or a divergent
// barrier.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tests/emulator/device_memory.h"
#include "tests/emulator/ptx/abi.h"

namespace crossjoin::emulator {

struct Launch {
  const PtxKernel* kernel;
  int device;
  uint32_t blocks;
  uint32_t threads;
  std::vector<std::string> arguments;  // their bytes
};

void RunGrid(Launch launch, DeviceMemory& memory);

// Its struct's name, such as "MinPlusKernel".
std::string ShortName(const PtxKernel& kernel);

}  // namespace crossjoin::emulator
