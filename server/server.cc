#include "server/server.h"

#include <utility>

#include "absl/strings/numbers.h"
#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "grpcpp/server.h"
#include "grpcpp/server_builder.h"
#include "kernels/status_macros.h"
#include "server/handlers.h"
#include "server/machine.h"
#include "server/runtime.h"
#include "server/security.h"
#include "wire/digest.h"

namespace crossjoin {
namespace {

absl::Status CheckAddress(const std::string& address) {
  const size_t colon = address.rfind(':');
  uint32_t port = 0;
  if (address.empty() || address.starts_with("unix:") ||
      (colon != std::string::npos && colon > 0 &&
       absl::SimpleAtoi(address.substr(colon + 1), &port) && port <= 65535)) {
    return absl::OkStatus();
  }
  return Invalid("\"", address, "\" is not an address of the form HOST:PORT");
}

absl::Status Complete(ServerOptions& options) {
  const Machine machine = Machine::Probe();
  if (options.threads == 0) options.threads = std::min(machine.cpus, kMaxThreads);
  if (options.memory_bytes == 0) options.memory_bytes = machine.memory_bytes / 10 * 7;
  if (options.threads < 1 || options.threads > kMaxThreads) {
    return Invalid("the number of threads must be from 1 to ", kMaxThreads);
  }
  if (options.max_jobs < 1) return Invalid("the limit on jobs must be at least 1");
  if (options.workers.patience < 4 * kLeastPingInterval) {
    return Invalid("the worker timeout must be at least ",
                   absl::FormatDuration(4 * kLeastPingInterval));
  }
  CJ_RETURN_IF_ERROR(CheckAddress(options.listen));
  return CheckAddress(options.health_listen);
}

void Configure(grpc::ServerBuilder& builder, int max_jobs) {
  constexpr int kQuickCalls = 256;
  grpc::ResourceQuota quota;
  builder.SetResourceQuota(quota.SetMaxThreads(max_jobs + kQuickCalls));
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             static_cast<int>(absl::ToInt64Milliseconds(kLeastPingInterval)));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // A client that vanishes must not hold its job for ever. One that only stalls cannot answer
  // pings either, so this waits long.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 600'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
}

absl::Status CannotListen(const std::string& address) {
  return absl::UnavailableError(
      absl::StrCat("cannot listen on ", address,
                   ": the port is already in use, or the address is not this machine's"));
}

}  // namespace

struct Server::State {
  State(const ServerOptions& options, Devices devices)
      : runtime(options, std::move(devices)), token(options.token) {}

  Runtime runtime;
  const std::string token;
  std::vector<std::unique_ptr<grpc::Service>> services;
  std::vector<std::unique_ptr<grpc::Server>> listeners;  // the main one first
  int port = 0;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(ServerOptions options) {
  CJ_RETURN_IF_ERROR(Complete(options));
  CJ_ASSIGN_OR_RETURN(Devices devices, OpenDevices(options));
  auto state = std::make_unique<State>(options, std::move(devices));
  const TokenCheck check(options.token);
  state->services = MakeServices(state->runtime, check);

  if (!options.listen.empty()) grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  Configure(builder, options.max_jobs);
  for (const auto& service : state->services) builder.RegisterService(service.get());
  const auto guard = [&](grpc::ServerBuilder& guarded, const TokenCheck& by) {
    std::vector<std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface>> factories;
    factories.push_back(by.Interceptors());
    guarded.experimental().SetInterceptorCreators(std::move(factories));
  };
  if (!options.token.empty()) guard(builder, check);
  if (!options.listen.empty()) {
    CJ_ASSIGN_OR_RETURN(const auto credentials, ListenerCredentials(options));
    builder.AddListeningPort(options.listen, credentials, &state->port);
  }
  if (state->listeners.emplace_back(builder.BuildAndStart()) == nullptr) {
    return CannotListen(options.listen);
  }

  if (!options.health_listen.empty()) {
    grpc::ServerBuilder health;
    Configure(health, 0);
    guard(health, TokenCheck(RandomId()));  // nobody has this token, so only health passes
    health.AddListeningPort(options.health_listen, grpc::InsecureServerCredentials());
    if (state->listeners.emplace_back(health.BuildAndStart()) == nullptr) {
      return CannotListen(options.health_listen);
    }
  }
  for (const auto& listener : state->listeners) {
    if (auto* health = listener->GetHealthCheckService(); health != nullptr) {
      health->SetServingStatus("crossjoin.v1.CrossjoinService", true);
    }
  }
  return std::unique_ptr<Server>(new Server(std::move(state)));
}

Server::Server(std::unique_ptr<State> state) : state_(std::move(state)) {}

Server::~Server() {
  for (const auto& listener : state_->listeners) {
    listener->Shutdown(absl::ToChronoTime(absl::Now()));
  }
}

int Server::port() const { return state_->port; }

Channel Server::InProcessChannel() const {
  return {state_->listeners.front()->InProcessChannel({}), state_->token};
}

const Metrics& Server::metrics() const { return state_->runtime.metrics; }

void Server::Drain(absl::Duration grace) {
  for (const auto& listener : state_->listeners) {
    if (auto* health = listener->GetHealthCheckService(); health != nullptr) health->Shutdown();
  }
  state_->runtime.draining = true;
  const absl::Time deadline = absl::Now() + grace;
  while (state_->runtime.jobs > 0 && absl::Now() < deadline) absl::SleepFor(absl::Milliseconds(20));
  // A finished job's last messages may still be on their way.
  state_->listeners.front()->Shutdown(absl::ToChronoTime(absl::Now() + absl::Milliseconds(300)));
}

}  // namespace crossjoin
