// crossjoin._native: the kernels, the C++ client, and the server without its RPCs.
#include <pthread.h>

#include "absl/synchronization/mutex.h"
#include "client/python/bindings.h"
#include "kernels/threading.h"
#include "wire/process.h"

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro decides the signature.
NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);
  // Abseil's deadlock detector has a global lock, which a fork could catch held.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  pthread_atfork(nullptr, nullptr, [] { crossjoin::without_tbb = true; });
  module.attr("version") = crossjoin::Version();
  crossjoin::python::BindJobs(module);
  crossjoin::python::BindBlocks(module);
  crossjoin::python::BindRows(module);
  crossjoin::python::BindSources(module);
  crossjoin::python::BindServers(module);
  crossjoin::python::BindShards(module);
  crossjoin::python::BindArrow(module);
  crossjoin::python::BindModels(module);
}
