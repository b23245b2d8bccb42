// Who may call: the listener's credentials, and the check of bearer tokens.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "grpcpp/security/server_credentials.h"
#include "grpcpp/server_context.h"
#include "grpcpp/support/server_interceptor.h"
#include "server/options.h"

namespace crossjoin {

// Fails if the keys do not load, or other machines could call without TLS and authentication.
absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> ListenerCredentials(
    const ServerOptions& options);

// Thread-safe. With an empty token, everyone passes.
class TokenCheck {
 public:
  explicit TokenCheck(const std::string& token);

  absl::Status operator()(const grpc::ServerContextBase& context) const;

  // Ends every call that fails the check, except those for health. This covers gRPC's own
  // services; a handler still runs, so ours check again before they do any work.
  std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> Interceptors() const;

 private:
  std::string expected_digest_;
};

}  // namespace crossjoin
