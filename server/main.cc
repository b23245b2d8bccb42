// crossjoin-server: reads its settings, serves until SIGTERM or SIGINT, and drains.
#include <csignal>
#include <iostream>
#include <map>
#include <optional>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "grpcpp/ext/proto_server_reflection_plugin.h"
#include "kernels/status_macros.h"
#include "prometheus/exposer.h"
#include "server/log.h"
#include "server/server.h"
#include "wire/process.h"
#include "wire/secrets.h"

namespace crossjoin {
namespace {

struct Settings {
  ServerOptions options{.listen = "127.0.0.1:50051"};
  CredentialFiles own;  // with `roots` for checking clients
  CredentialFiles to_workers;
  std::string metrics_listen;
  std::string device = "auto";
  std::string memory;
  std::string log_level = "info";
  double drain_seconds = 5;
  double worker_timeout = absl::ToDoubleSeconds(options.workers.patience);
  double worker_wait = absl::ToDoubleSeconds(options.workers.wait);
};

const std::map<std::string, Severity> kSeverities = {{"info", Severity::kInfo},
                                                     {"warning", Severity::kWarning},
                                                     {"error", Severity::kError},
                                                     {"off", Severity::kOff}};

void DefineFlags(CLI::App& app, Settings& settings) {
  ServerOptions& options = settings.options;
  const CLI::Range seconds(0.0, 1e6);
  app.add_option("--listen", options.listen, "HOST:PORT; port 0 picks a free one")
      ->capture_default_str();
  app.add_option("--threads", options.threads, "Compute threads [the CPUs allowed]")
      ->check(CLI::Range(1, 1024));
  app.add_option("--device", settings.device, "Where kernels run")
      ->check(CLI::IsMember({"auto", "cpu", "cuda"}))
      ->capture_default_str();
  app.add_option("--memory", settings.memory,
                 "What jobs may reserve, such as 4GiB [70% of the limit]");
  app.add_option("--max-jobs", options.max_jobs, "Streams and solves at once")
      ->check(CLI::Range(1, 100'000))
      ->capture_default_str();
  app.add_option("--drain-seconds", settings.drain_seconds, "How long jobs may run after SIGTERM")
      ->check(seconds)
      ->capture_default_str();
  app.add_option("--metrics-listen", settings.metrics_listen, "HOST:PORT for Prometheus");
  app.add_option("--health-listen", options.health_listen,
                 "HOST:PORT for health checks without TLS");
  app.add_option("--log-level", settings.log_level, "The least that is logged")
      ->check(CLI::IsMember(kSeverities))
      ->capture_default_str();

  app.option_defaults()->group("Security");
  app.add_option("--tls-cert", settings.own.certificate, "PEM file with this server's certificate");
  app.add_option("--tls-key", settings.own.key, "PEM file with its key");
  app.add_option("--tls-client-ca", settings.own.roots,
                 "PEM file of the CAs that vouch for clients");
  app.add_option("--token-file", settings.own.token,
                 "The token that clients must bear [$CROSSJOIN_TOKEN]");
  app.add_flag("--insecure", options.insecure,
               "Serve other machines without TLS and authentication");

  app.option_defaults()->group("Coordinating");
  app.add_option("--workers", options.workers.targets, "HOST:PORT,... or dns:///NAME:PORT")
      ->delimiter(',');
  app.add_option("--worker-timeout", settings.worker_timeout,
                 "Seconds until a silent worker is given up")
      ->check(seconds)
      ->capture_default_str();
  app.add_option("--worker-wait", settings.worker_wait, "Seconds that a job waits with no worker")
      ->check(seconds)
      ->capture_default_str();
  app.add_flag("--worker-tls", settings.to_workers.tls, "Use TLS, with the system's CAs");
  app.add_option("--worker-tls-ca", settings.to_workers.roots,
                 "PEM file of the CAs that vouch for workers");
  app.add_option("--worker-tls-cert", settings.to_workers.certificate,
                 "PEM file with a client certificate");
  app.add_option("--worker-tls-key", settings.to_workers.key, "PEM file with its key");
  app.add_option("--worker-tls-name", settings.to_workers.server_name,
                 "The name in workers' certificates");
  app.add_option("--worker-token-file", settings.to_workers.token,
                 "The token to bear to workers [$CROSSJOIN_WORKER_TOKEN]");

  for (CLI::Option* option : app.get_options()) {
    if (option == app.get_help_ptr()) continue;
    option->envname("CROSSJOIN_" + absl::AsciiStrToUpper(
                                       absl::StrReplaceAll(option->get_lnames()[0], {{"-", "_"}})));
  }
  app.option_defaults()->group("Options");
  app.set_version_flag("--version", Version());
  app.footer(R"(Examples:
  crossjoin-server --listen 127.0.0.1:50051
  crossjoin-server --listen 127.0.0.1:50050 --workers 127.0.0.1:50051,127.0.0.1:50052
  crossjoin-server --listen 0.0.0.0:50051 --tls-cert cert.pem --tls-key key.pem --token-file token)");
}

absl::Status Serve(Settings settings, const sigset_t& signals) {
  ServerOptions& options = settings.options;
  CJ_ASSIGN_OR_RETURN(const Credentials own, settings.own.Read("CROSSJOIN_TOKEN"));
  options.certificate = own.certificate;
  options.key = own.key;
  options.client_roots = own.roots;
  options.token = own.token;
  CJ_ASSIGN_OR_RETURN(options.device, ParseDevice(settings.device));
  if (!settings.memory.empty()) {
    CJ_ASSIGN_OR_RETURN(options.memory_bytes, ParseMemory(settings.memory));
  }
  CJ_ASSIGN_OR_RETURN(options.workers.credentials,
                      settings.to_workers.Read("CROSSJOIN_WORKER_TOKEN"));
  options.workers.patience = absl::Seconds(settings.worker_timeout);
  options.workers.wait = absl::Seconds(settings.worker_wait);
  if (options.listen.empty()) return Invalid("--listen needs an address");

  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Start(options));
  std::optional<prometheus::Exposer> exposer;
  try {
    if (!settings.metrics_listen.empty()) {
      exposer.emplace(settings.metrics_listen, 1)
          .RegisterCollectable(server->metrics().collectable());
    }
  } catch (const std::exception&) {
    return absl::UnavailableError("cannot serve metrics on " + settings.metrics_listen);
  }
  Log(Severity::kInfo, "listening",
      {{"address",
        absl::StrCat(options.listen.substr(0, options.listen.rfind(':')), ":", server->port())},
       {"version", Version()}});

  int received = 0;
  sigwait(&signals, &received);
  Log(Severity::kInfo, "draining");
  server->Drain(absl::Seconds(settings.drain_seconds));
  Log(Severity::kInfo, "stopped");
  return absl::OkStatus();
}

}  // namespace
}  // namespace crossjoin

int main(int argc, char** argv) {
  crossjoin::TuneProcess();
  // Blocked before any thread starts, so that only sigwait sees them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  crossjoin::Settings settings;
  CLI::App app("Streams combinatorial spaces and solves exact optimisation problems, over gRPC.",
               "crossjoin-server");
  crossjoin::DefineFlags(app, settings);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  crossjoin::SetLeastSeverity(crossjoin::kSeverities.at(settings.log_level));
  const absl::Status status = crossjoin::Serve(std::move(settings), signals);
  if (status.ok()) return 0;
  std::cerr << "crossjoin-server: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? 2 : 1;
}
