// Serves one read-only document over HTTP, on a thread of its own. A slow client delays nobody.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/net/secrets.h"

namespace crossjoin {

class HttpServer {
 public:
  struct Document {
    std::string path;
    std::string content_type;
    std::function<std::string()> render;
  };

  // With `secrets`, which outlive this, it has their TLS, and asks for their token: as a bearer's,
  // or as the password of any user, which is how a browser sends it.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const std::string& address,
                                                           const Secrets* secrets,
                                                           Document document);
  ~HttpServer();

  int port() const;

 private:
  struct State;
  explicit HttpServer(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace crossjoin
