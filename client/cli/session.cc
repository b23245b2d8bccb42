#include "client/cli/session.h"

#include <cstdlib>
#include <utility>

namespace crossjoin::cli {

FlagGroup Session::Flags() {
  return {
      "Server",
      {{"--server", &address_, "HOST:PORT [$CROSSJOIN_SERVER, or else a server in this process]"},
       {"--threads", &threads_, "Threads of the server in this process [all]"},
       {"--device", &device_, "Where it runs kernels", {"auto", "cpu", "cuda"}},
       {"--memory", &memory_, "Its memory budget, such as 4GiB [70% of the limit]"},
       {"--reconnect", &reconnect_seconds_, "Seconds to wait for a server that goes away [30]"},
       {"--tls", &credentials_.tls, "Use TLS, with the system's CAs"},
       {"--tls-ca", &credentials_.roots, "PEM file of the CAs that vouch for the server"},
       {"--tls-cert", &credentials_.certificate, "PEM file with a client certificate"},
       {"--tls-key", &credentials_.key, "PEM file with its key"},
       {"--tls-name", &credentials_.server_name, "The name in the server's certificate"},
       {"--token-file", &credentials_.token, "The bearer token [$CROSSJOIN_TOKEN]"}}};
}

absl::StatusOr<Client> Session::Connect() {
  if (client_.has_value()) return *client_;
  if (const char* address = std::getenv("CROSSJOIN_SERVER");
      address_.empty() && address != nullptr) {
    address_ = address;
  }
  if (!address_.empty()) {
    CJ_ASSIGN_OR_RETURN(const Credentials credentials, credentials_.Read("CROSSJOIN_TOKEN"));
    return client_.emplace(Client::Connect(
        address_, credentials,
        reconnect_seconds_ ? absl::Seconds(*reconnect_seconds_) : Client::kDefaultReconnect));
  }
  ServerOptions options{.threads = static_cast<int>(threads_)};
  if (!memory_.empty()) {
    CJ_ASSIGN_OR_RETURN(options.memory_bytes, ParseMemory(memory_));
  }
  CJ_ASSIGN_OR_RETURN(options.device, ParseDevice(device_));
  CJ_ASSIGN_OR_RETURN(embedded_, Server::Start(std::move(options)));
  return client_.emplace(embedded_->InProcessChannel(), absl::ZeroDuration());
}

absl::StatusOr<JobsClient> Session::Jobs() {
  CJ_ASSIGN_OR_RETURN(const Client client, Connect());
  if (embedded_ != nullptr) {
    return Invalid("detached jobs need a server: give --server HOST:PORT, or set CROSSJOIN_SERVER");
  }
  return client.jobs();
}

absl::Status Session::Explain(const absl::Status& status) const {
  if (address_.empty() || !(absl::IsUnavailable(status) || absl::IsUnauthenticated(status))) {
    return status;
  }
  return {status.code(),
          absl::StrCat(absl::IsUnavailable(status) ? "cannot reach" : "refused by",
                       " the server at ", Printable(address_), ": ", status.message())};
}

}  // namespace crossjoin::cli
