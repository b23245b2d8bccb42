#include "server/server.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_split.h"
#include "kernels/status_macros.h"
#include "server/http/http_server.h"
#include "server/http/status_page.h"
#include "server/rpc/endpoint.h"
#include "server/rpc/services.h"
#include "wire/digest.h"

namespace crossjoin {

struct Server::State {
  explicit State(const ServerOptions& options)
      : runtime(options),
        gate(runtime.metrics, secrets, options.upload_timeout),
        attached(runtime) {}

  v1::GetStatusResponse Report() {
    v1::GetStatusResponse status;
    runtime.Report(status);
    if (detached != nullptr) status.set_queued_jobs(detached->queued());
    return status;
  }

  // Every job that is running, and the latest of the others.
  ServerView View() {
    ServerView view{Report(), detached->Running(), attached.List(), ""};
    v1::ListJobsRequest latest;
    latest.set_page_size(30);
    const absl::StatusOr<v1::ListJobsResponse> listed = detached->List(latest);
    view.store_error = std::string(listed.status().message());
    if (!listed.ok()) return view;
    for (const v1::Operation& job : listed->jobs()) {
      if (std::ranges::count(view.detached, job.id(), &v1::Operation::id) > 0) continue;
      view.detached.push_back(detached->Get(job.id()).value_or(job));
    }
    return view;
  }

  absl::Status StartGrpc(const ServerOptions& options) {
    Services services;
    if (!options.listen.empty()) {
      CJ_ASSIGN_OR_RETURN(detached, DetachedJobs::Open(runtime, options.detached));
      runtime.metrics.Watch("queued_jobs", "Detached jobs that wait for room.",
                            [this] { return detached->queued(); });
      services = MakeReflection(
          gate, {kMainService, "crossjoin.v1.JobService", "crossjoin.v1.WorkerService"});
      services.push_back(MakeJobService(gate, runtime, *detached));
    }
    services.push_back(MakeCrossjoinService(gate, runtime, attached, [this] { return Report(); }));
    services.push_back(MakeWorkerService(gate, runtime));
    CJ_RETURN_IF_ERROR(
        main.Start(std::move(services), options.listen, secrets.ForGrpc(), options.max_jobs));
    if (options.health_listen.empty()) return absl::OkStatus();
    // gRPC serves health only beside a service of ours. Nobody has the token for this one.
    CJ_RETURN_IF_ERROR(unknown_token.Set({.token = RandomId()}));
    return health.Start(MakeReflection(shut_gate, {}), options.health_listen,
                        grpc::InsecureServerCredentials(), 0);
  }

  absl::Status StartHttp(const ServerOptions& options) {
    if (!options.http_listen.empty() && detached != nullptr) {
      CJ_ASSIGN_OR_RETURN(page, HttpServer::Start(options.http_listen, &secrets,
                                                  {"/", "text/html; charset=utf-8",
                                                   [this] { return StatusPage(View()); }}));
    }
    for (const absl::string_view each :
         absl::StrSplit(options.metrics_listen, ',', absl::SkipEmpty())) {
      absl::StatusOr<std::unique_ptr<HttpServer>> started = HttpServer::Start(
          absl::StrCat(each.find(':') == absl::string_view::npos ? "0.0.0.0:" : "", each), nullptr,
          {"/metrics", "text/plain; version=0.0.4; charset=utf-8",
           [this] { return runtime.metrics.Text(); }});
      if (!started.ok()) {
        return absl::UnavailableError(
            absl::StrCat("cannot serve metrics: ", started.status().message()));
      }
      scrapes.push_back(*std::move(started));
    }
    return absl::OkStatus();
  }

  Secrets secrets;
  Runtime runtime;
  Gate gate;
  Secrets unknown_token;
  Gate shut_gate{runtime.metrics, unknown_token, absl::InfiniteDuration()};
  AttachedSolves attached;
  std::unique_ptr<DetachedJobs> detached;
  Endpoint main;
  Endpoint health;
  std::unique_ptr<HttpServer> page;
  std::vector<std::unique_ptr<HttpServer>> scrapes;
};

absl::StatusOr<std::unique_ptr<Server>> Server::Start(ServerOptions options) {
  CJ_RETURN_IF_ERROR(Runtime::Complete(options));
  auto state = std::make_unique<State>(options);
  CJ_RETURN_IF_ERROR(state->secrets.Set(options.credentials));
  for (const std::string& address : {options.listen, options.http_listen}) {
    if (address.empty()) continue;
    CJ_RETURN_IF_ERROR(CheckAddress(address));
    if (!options.insecure) CJ_RETURN_IF_ERROR(state->secrets.CheckGuards(address));
  }
  CJ_RETURN_IF_ERROR(state->runtime.devices.Check());
  CJ_RETURN_IF_ERROR(state->StartGrpc(options));
  CJ_RETURN_IF_ERROR(state->StartHttp(options));
  return std::unique_ptr<Server>(new Server(std::move(state)));
}

Server::Server(std::unique_ptr<State> state) : state_(std::move(state)) {}

Server::~Server() = default;

int Server::port() const { return state_->main.port(); }

int Server::http_port() const { return state_->page != nullptr ? state_->page->port() : 0; }

Channel Server::InProcessChannel() const {
  return {state_->main.InProcessChannel(), state_->secrets.latest().first.token};
}

const Metrics& Server::metrics() const { return state_->runtime.metrics; }

absl::Status Server::Reload(const Credentials& own, const Credentials& to_workers) {
  CJ_RETURN_IF_ERROR(state_->secrets.Set(own));
  state_->runtime.workers.SetCredentials(to_workers);
  return absl::OkStatus();
}

absl::Status Server::CheckDevices() { return state_->runtime.devices.Check(); }

void Server::Drain(absl::Duration grace) {
  state_->main.TurnUnhealthy();
  state_->health.TurnUnhealthy();
  state_->runtime.draining = true;
  const absl::Time deadline = absl::Now() + grace;
  if (state_->detached != nullptr) state_->detached->Suspend();
  while (state_->runtime.jobs > 0 && absl::Now() < deadline) absl::SleepFor(absl::Milliseconds(20));
  state_->main.Stop(
      absl::Milliseconds(300));  // a finished job's last messages may still be on their way
}

}  // namespace crossjoin
