// crossjoin-server: reads its settings, serves until SIGTERM or SIGINT, and drains. It reads its
// secrets again on SIGHUP, and when their files change.
#include <csignal>
#include <filesystem>
#include <iostream>
#include <map>
#include <tuple>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "kernels/status_macros.h"
#include "server/net/sockets.h"
#include "server/server.h"
#include "server/telemetry/log.h"
#include "wire/process.h"
#include "wire/secrets.h"

namespace crossjoin {
namespace {

struct Settings {
  ServerOptions options{.listen = "127.0.0.1:50051"};
  CredentialFiles own;  // with `roots` for checking clients
  CredentialFiles to_workers;
  std::string device = "auto";
  std::string memory;
  std::string log_level = "info";
  double drain_seconds = 5;
  double upload_timeout = absl::ToDoubleSeconds(options.upload_timeout);
  double keep_seconds = absl::ToDoubleSeconds(options.detached.keep);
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
  app.add_option("--upload-timeout", settings.upload_timeout,
                 "Seconds to wait for each piece of a request")
      ->check(CLI::Range(0.1, 1e6))
      ->capture_default_str();
  app.add_option("--metrics-listen", options.metrics_listen, "HOST:PORT for Prometheus");
  app.add_option("--http-listen", options.http_listen, "HOST:PORT for the status page");
  app.add_option("--health-listen", options.health_listen,
                 "HOST:PORT for health checks without TLS");
  app.add_option("--log-level", settings.log_level, "The least that is logged")
      ->check(CLI::IsMember(kSeverities))
      ->capture_default_str();

  app.option_defaults()->group("Detached jobs");
  app.add_option("--state-dir", options.detached.state_dir,
                 "Where jobs outlive the server [memory, where they do not]");
  app.add_option("--max-queued", options.detached.max_queued, "Jobs that may wait for room")
      ->check(CLI::Range(1, 100'000))
      ->capture_default_str();
  app.add_option("--keep-seconds", settings.keep_seconds, "How long a result is kept")
      ->check(CLI::Range(1.0, 1e10))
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

using AllSecrets = std::pair<Credentials, Credentials>;  // its own, and those for its workers

absl::StatusOr<AllSecrets> ReadSecrets(const Settings& settings) {
  AllSecrets secrets;
  CJ_ASSIGN_OR_RETURN(secrets.first, settings.own.Read("CROSSJOIN_TOKEN"));
  CJ_ASSIGN_OR_RETURN(secrets.second, settings.to_workers.Read("CROSSJOIN_WORKER_TOKEN"));
  return secrets;
}

// A pipe can be read only once.
bool CanReadAgain(const Settings& settings) {
  for (const CredentialFiles* files : {&settings.own, &settings.to_workers}) {
    for (const std::string& path : {files->roots, files->certificate, files->key, files->token}) {
      if (std::error_code absent; std::filesystem::is_other(path, absent)) return false;
    }
  }
  return true;
}

absl::StatusOr<ServerOptions> OptionsOf(const Settings& settings) {
  ServerOptions options = settings.options;
  CJ_ASSIGN_OR_RETURN(std::tie(options.credentials, options.workers.credentials),
                      ReadSecrets(settings));
  CJ_ASSIGN_OR_RETURN(options.device, ParseDevice(settings.device));
  if (!settings.memory.empty()) {
    CJ_ASSIGN_OR_RETURN(options.memory_bytes, ParseMemory(settings.memory));
  }
  options.upload_timeout = absl::Seconds(settings.upload_timeout);
  options.detached.keep = absl::Seconds(settings.keep_seconds);
  options.workers.patience = absl::Seconds(settings.worker_timeout);
  options.workers.wait = absl::Seconds(settings.worker_wait);
  if (options.listen.empty()) return Invalid("--listen needs an address");
  return options;
}

// Returns on a signal to end, or with the reason why the server cannot go on.
absl::Status Supervise(Server& server, const Settings& settings, AllSecrets in_use,
                       const sigset_t& signals) {
  const timespec interval{.tv_sec = 2, .tv_nsec = 0};
  absl::Status reported;
  while (true) {
    const int received = sigtimedwait(&signals, nullptr, &interval);
    if (received == SIGTERM || received == SIGINT) return absl::OkStatus();
    CJ_RETURN_IF_ERROR(server.CheckDevices());
    if (!CanReadAgain(settings)) continue;
    const absl::StatusOr<AllSecrets> read = ReadSecrets(settings);
    if (received != SIGHUP && read.ok() && *read == in_use) continue;
    const absl::Status status =
        read.ok() ? server.Reload(read->first, read->second) : read.status();
    if (status.ok()) {
      in_use = *read;
      Log(Severity::kInfo, "reloaded");
    } else if (received == SIGHUP || status != reported) {
      Log(Severity::kError, "not reloaded", {{"error", std::string(status.message())}});
    }
    reported = status;
  }
}

std::string WithPort(const std::string& address, int port) {
  if (address.starts_with("unix:")) return address;
  return absl::StrCat(address.substr(0, address.rfind(':')), ":", port);
}

absl::Status Serve(const Settings& settings, const sigset_t& signals) {
  CJ_ASSIGN_OR_RETURN(const ServerOptions options, OptionsOf(settings));
  RaiseDescriptorLimit();
  CJ_ASSIGN_OR_RETURN(const std::unique_ptr<Server> server, Server::Start(options));
  Log(Severity::kInfo, "listening",
      {{"address", WithPort(options.listen, server->port())}, {"version", Version()}});
  if (!options.http_listen.empty()) {
    Log(Severity::kInfo, "status page",
        {{"address", WithPort(options.http_listen, server->http_port())}});
  }
  absl::Status status =
      Supervise(*server, settings, {options.credentials, options.workers.credentials}, signals);
  Log(Severity::kInfo, "draining");
  server->Drain(absl::Seconds(settings.drain_seconds));
  Log(Severity::kInfo, "stopped");
  return status;
}

}  // namespace
}  // namespace crossjoin

int main(int argc, char** argv) {
  crossjoin::TuneProcess();
  // Blocked before any thread starts, so that only Supervise sees them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGHUP);
  sigaddset(&signals,
            SIGXFSZ);  // a write past the limit on files then fails, like any on a full disk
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
  const absl::Status status = crossjoin::Serve(settings, signals);
  if (status.ok()) return 0;
  std::cerr << "crossjoin-server: " << status.message() << '\n';
  return absl::IsInvalidArgument(status) ? 2 : 1;
}
