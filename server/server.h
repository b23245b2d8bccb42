// A running crossjoin server: on an address, or inside the process that calls it. Thread-safe.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/settings/options.h"
#include "server/telemetry/metrics.h"
#include "wire/channel.h"

namespace crossjoin {

class Server {
 public:
  // Fails with kInvalidArgument for bad options, and otherwise if the address or device is not
  // free.
  static absl::StatusOr<std::unique_ptr<Server>> Start(ServerOptions options);

  // Ends every call at once.
  ~Server();

  // Useful after listening on port 0.
  int port() const;
  int http_port() const;

  // Reaches this server without a socket.
  Channel InProcessChannel() const;

  const Metrics& metrics() const;

  // New calls need the new token, and new connections get the new certificate. If they do not load,
  // the old ones stay.
  absl::Status Reload(const Credentials& own, const Credentials& to_workers);

  // Fails once a server that must have a GPU has lost its last. Only a new process gets it back.
  absl::Status CheckDevices();

  // Turns unhealthy, refuses new jobs, suspends the detached ones, and gives the others `grace` to
  // finish.
  void Drain(absl::Duration grace);

 private:
  struct State;
  explicit Server(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace crossjoin
