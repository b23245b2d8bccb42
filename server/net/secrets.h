// Who may call: the server's certificate, key, client CAs and token, which can change while it
// runs. Thread-safe.
#pragma once

#include <openssl/types.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "wire/channel.h"

namespace grpc {
class ServerCredentials;
}

namespace crossjoin {

class Secrets {
 public:
  // Fails, and changes nothing, if they do not load. After the first time, it also fails if they
  // would switch TLS, client certificates or the token on or off.
  absl::Status Set(const Credentials& credentials);

  // Fails if other machines could reach `address` without TLS and authentication.
  absl::Status CheckGuards(const std::string& address) const;

  bool has_token() const;

  // With no token, everyone passes.
  bool Accepts(absl::string_view token) const;

  // For gRPC. Each handshake uses the latest certificate. This outlives them.
  std::shared_ptr<grpc::ServerCredentials> ForGrpc() const;

  // For HTTPS; null without TLS.
  std::shared_ptr<SSL_CTX> tls() const;

  // The count grows with each change.
  std::pair<Credentials, int> latest() const;

 private:
  mutable absl::Mutex mutex_;
  Credentials credentials_ ABSL_GUARDED_BY(mutex_);
  std::shared_ptr<SSL_CTX> tls_ ABSL_GUARDED_BY(mutex_);
  int generation_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace crossjoin
