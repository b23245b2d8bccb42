// How the emulator is set, by variables named CROSSJOIN_EMULATOR_ and then as below, and how it
// reports what would be undefined on a GPU.
#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace crossjoin::emulator {

inline std::string Setting(const std::string& name, const std::string& otherwise) {
  const char* value = std::getenv(("CROSSJOIN_EMULATOR_" + name).c_str());
  return value != nullptr ? value : otherwise;
}

inline int64_t Setting(const std::string& name, int64_t otherwise) {
  return std::stoll(Setting(name, std::to_string(otherwise)));
}

struct Settings {
  // Translated PTX, split by colons. The first that has a kernel supplies it.
  std::string modules = Setting("MODULES", CROSSJOIN_DEFAULT_PTX_MODULE);
  int64_t devices = Setting("DEVICES", 1);
  int64_t memory = Setting("MEMORY", 1 << 30);  // of each device, in bytes
  int64_t driver = Setting("DRIVER", 99'000);   // its version of CUDA, times 1000

  // The call with this number, counting from 1, fails once.
  int64_t fail = Setting("FAIL", 0);
  // The last device is lost for good at its call with this number.
  int64_t lose = Setting("LOSE", 0);
  // No work ever ends.
  bool hang = Setting("HANG", 0) != 0;
  // A file that gets a line for each call: its name, its device, and its bytes or blocks.
  std::string trace = Setting("TRACE", "");
};

[[noreturn]] inline void Misuse(const std::string& what) {
  std::fprintf(stderr, "emulator: %s\n", what.c_str());
  std::_Exit(99);
}

}  // namespace crossjoin::emulator
