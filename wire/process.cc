#include "wire/process.h"

#include <malloc.h>

#include <csignal>
#include <cstdlib>

#include "absl/synchronization/mutex.h"

namespace crossjoin {

const char* Version() { return CROSSJOIN_VERSION; }

void TuneProcess() {
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, 64 << 20);
  mallopt(M_TOP_PAD, 4 << 20);
  setenv("GRPC_VERBOSITY", "NONE", /*replace=*/0);
  std::signal(SIGPIPE, SIG_IGN);
  // Debian builds Abseil with its deadlock detector on, which records a stack at every lock.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
}

}  // namespace crossjoin
