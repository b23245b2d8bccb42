#include "server/rpc/endpoint.h"

#include <utility>

#include "grpcpp/health_check_service_interface.h"
#include "grpcpp/resource_quota.h"
#include "kernels/status_macros.h"

namespace crossjoin {
namespace {

void Configure(grpc::ServerBuilder& builder, int max_jobs) {
  constexpr int kOtherCalls = 512;  // quick ones, uploads and watchers
  grpc::ResourceQuota quota;
  builder.SetResourceQuota(quota.SetMaxThreads(max_jobs + kOtherCalls));
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS,
                             static_cast<int>(absl::ToInt64Milliseconds(kLeastPingInterval)));
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  builder.AddChannelArgument(GRPC_ARG_SERVER_HANDSHAKE_TIMEOUT_MS, 10'000);
  builder.AddChannelArgument(GRPC_ARG_MAX_CONNECTION_IDLE_MS, 120'000);
  // A client that vanishes must not hold its job for ever. One that only stalls cannot answer
  // pings either, so this waits long.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 600'000);
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
}

}  // namespace

absl::Status Endpoint::Start(Services services, const std::string& address,
                             const std::shared_ptr<grpc::ServerCredentials>& credentials,
                             int max_jobs) {
  if (!address.empty()) grpc::EnableDefaultHealthCheckService(true);
  grpc::ServerBuilder builder;
  Configure(builder, max_jobs);
  services_ = std::move(services);
  for (const auto& service : services_) builder.RegisterService(service.get());
  if (address.empty()) {
    server_ = builder.BuildAndStart();
    return absl::OkStatus();
  }
  CJ_ASSIGN_OR_RETURN(Sockets sockets, Sockets::Listen(address));
  port_ = sockets.port;
  acceptor_ = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD, credentials);
  server_ = builder.BuildAndStart();
  if (server_ == nullptr) return absl::InternalError("gRPC cannot serve " + address);
  server_->GetHealthCheckService()->SetServingStatus(kMainService, true);
  listener_.emplace(std::move(sockets), [this](Descriptor connection) {
    grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters parameters;
    parameters.fd = connection.Release();
    acceptor_->HandleNewConnection(&parameters);
  });
  return absl::OkStatus();
}

void Endpoint::TurnUnhealthy() {
  if (listener_.has_value()) server_->GetHealthCheckService()->Shutdown();
}

void Endpoint::Stop(absl::Duration grace) {
  listener_.reset();
  if (server_ != nullptr) server_->Shutdown(absl::ToChronoTime(absl::Now() + grace));
}

}  // namespace crossjoin
