// The settings of a server.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/scheduling/worker_pool.h"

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

struct ServerOptions {
  std::string listen;         // HOST:PORT; empty to serve this process alone
  std::string health_listen;  // a second address, with only the health service and no TLS
  int threads = 0;            // 0 for every CPU that the process may use
  uint64_t memory_bytes = 0;  // that jobs may reserve; 0 for 70% of what the process may use
  int max_jobs = 256;
  DeviceChoice device = DeviceChoice::kAuto;

  // To use in place of the visible GPUs.
  std::vector<std::shared_ptr<Backend>> backends;

  // PEM text. With `client_roots`, clients must show a certificate that they vouch for.
  std::string certificate;
  std::string key;
  std::string client_roots;
  std::string token;      // that clients must bear; empty for none
  bool insecure = false;  // allows other machines in without both TLS and authentication

  WorkerOptions workers;
};

}  // namespace crossjoin
