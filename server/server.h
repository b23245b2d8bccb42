// A running crossjoin server: on an address, or inside the process that calls it. Thread-safe.
#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "server/metrics.h"
#include "server/options.h"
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

  // Reaches this server without a socket.
  Channel InProcessChannel() const;

  const Metrics& metrics() const;

  // Turns unhealthy, refuses new jobs, and gives the running ones `grace` to finish.
  void Drain(absl::Duration grace);

 private:
  struct State;
  explicit Server(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace crossjoin
