// A gRPC server with its services, and with a listener if it has an address.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "server/net/listener.h"
#include "server/rpc/services.h"

namespace crossjoin {

inline constexpr char kMainService[] = "crossjoin.v1.CrossjoinService";

class Endpoint {
 public:
  ~Endpoint() { Stop(absl::ZeroDuration()); }

  absl::Status Start(Services services, const std::string& address,
                     const std::shared_ptr<grpc::ServerCredentials>& credentials, int max_jobs);

  void TurnUnhealthy();

  // Calls that are left after `grace` are cancelled.
  void Stop(absl::Duration grace);

  int port() const { return port_; }
  std::shared_ptr<grpc::Channel> InProcessChannel() const { return server_->InProcessChannel({}); }

 private:
  Services services_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor_;
  std::unique_ptr<grpc::Server> server_;
  std::optional<Listener> listener_;
  int port_ = 0;
};

}  // namespace crossjoin
