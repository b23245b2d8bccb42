// The server that a command talks to: the one at --server, or one inside this process.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/command.h"
#include "client/cli/input/bytes/text.h"
#include "client/client.h"
#include "server/server.h"
#include "wire/secrets.h"

namespace crossjoin::cli {

class Session {
 public:
  FlagGroup Flags();

  // The same client on every call.
  absl::StatusOr<Client> Connect();

  // Fails unless there is a server that outlives this process.
  absl::StatusOr<JobsClient> Jobs();

  // Adds the server's address to an error that is about reaching it.
  absl::Status Explain(const absl::Status& status) const;

 private:
  std::string address_;
  uint32_t threads_ = 0;
  std::string device_ = "auto";
  std::string memory_;
  std::optional<double> reconnect_seconds_;
  CredentialFiles credentials_;
  std::unique_ptr<Server> embedded_;
  std::optional<Client> client_;
};

}  // namespace crossjoin::cli
