// The settings of a server.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "wire/channel.h"

namespace crossjoin {

class Backend;

enum class DeviceChoice : uint8_t {
  kAuto,  // GPUs join the CPU on work large enough to gain
  kCpu,
  kCuda,  // a GPU is required, and joins in on any work that it can do
};

absl::StatusOr<DeviceChoice> ParseDevice(const std::string& name);

// Such as 4GiB or 500MB. Plain digits are bytes.
absl::StatusOr<uint64_t> ParseMemory(const std::string& text);

struct WorkerOptions {
  // Each is HOST:PORT, or a gRPC name such as dns:///workers:50051 for many.
  std::vector<std::string> targets;
  Credentials credentials;
  absl::Duration patience = absl::Seconds(10);  // with a worker that does not answer
  absl::Duration wait = absl::Seconds(60);      // for any worker at all
};

struct DetachedOptions {
  std::string state_dir;  // empty to keep jobs in memory
  int max_queued = 1000;
  absl::Duration keep = absl::Hours(7 * 24);  // a job that has ended
};

struct ServerOptions {
  std::string listen;          // HOST:PORT; empty to serve this process alone
  std::string health_listen;   // a second address, with only the health service and no TLS
  std::string http_listen;     // for the status page
  std::string metrics_listen;  // for Prometheus
  int threads = 0;             // 0 for every CPU that the process may use
  uint64_t memory_bytes = 0;   // that jobs may reserve; 0 for 70% of what the process may use
  int max_jobs = 256;
  DeviceChoice device = DeviceChoice::kAuto;

  // To use in place of the visible GPUs.
  std::vector<std::shared_ptr<Backend>> backends;

  // A request may go this long without a further piece.
  absl::Duration upload_timeout = absl::Seconds(20);

  // With `roots`, clients must show a certificate that they vouch for; with a token, they bear it.
  Credentials credentials;
  bool insecure = false;  // allows other machines in without both TLS and authentication

  WorkerOptions workers;
  DetachedOptions detached;  // for a server that listens
};

}  // namespace crossjoin
