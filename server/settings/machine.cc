#include "server/settings/machine.h"

#include <sys/resource.h>
#include <tbb/info.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"

namespace crossjoin {
namespace {

// A file that is missing, or says "max" or -1, sets no limit. Past memory.high, a process is
// throttled so hard that it might as well be killed.
void ApplyGroup(const std::filesystem::path& group, Machine& machine) {
  for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
    if (uint64_t bytes = 0; std::ifstream(group / name) >> bytes) {
      machine.memory_bytes = std::min(machine.memory_bytes, bytes);
    }
  }
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota > 0 && period > 0) {
    machine.cpus = static_cast<int>(std::min<double>(machine.cpus, std::ceil(quota / period)));
  }
}

}  // namespace

Machine Machine::Probe(const std::filesystem::path& root) {
  Machine machine{tbb::info::default_concurrency(),
                  static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGE_SIZE))};
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0) {
      // Thread stacks and allocator arenas take much of an address space without using memory.
      machine.memory_bytes = std::min<uint64_t>(machine.memory_bytes, limit.rlim_cur / 2);
    }
  }
  const std::filesystem::path groups = root / "sys/fs/cgroup";
  for (const char* top : {"", "memory", "cpu"}) ApplyGroup(groups / top, machine);
  // A line is "id:controllers:/path", with no controllers in version 2. Every level has limits.
  std::ifstream memberships(root / "proc/self/cgroup");
  for (std::string line; std::getline(memberships, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    for (const absl::string_view controller : absl::StrSplit(fields[1], ',')) {
      std::filesystem::path group = groups / std::string(controller);
      for (const auto& name : std::filesystem::path(fields[2]).relative_path()) {
        ApplyGroup(group /= name, machine);
      }
    }
  }
  return machine;
}

}  // namespace crossjoin
