// Accepts connections for gRPC, whose own listener stops for good when descriptors run out. A
// connection is handed over once it has sent something. Silent ones are few, and soon closed.
#pragma once

#include <deque>
#include <functional>
#include <thread>

#include "absl/time/time.h"
#include "server/net/sockets.h"

namespace crossjoin {

class Listener {
 public:
  // `serve` runs on this listener's thread.
  Listener(Sockets sockets, std::function<void(Descriptor connection)> serve);
  ~Listener();

 private:
  struct Silent {
    Descriptor connection;
    absl::Time accepted;
  };

  void Run();
  void Accept(int socket);
  void WarnOfShortage();

  const Sockets sockets_;
  const std::function<void(Descriptor)> serve_;
  const Descriptor ended_;
  std::deque<Silent> silent_;  // the oldest first
  absl::Time warned_ = absl::InfinitePast();
  std::thread thread_;
};

}  // namespace crossjoin
