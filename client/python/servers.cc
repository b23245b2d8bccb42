// Solves and counts: on the server's own runtime in this process, with no RPC, or on a server.
#include <grpc/grpc.h>

#include <cstdlib>
#include <utility>

#include "absl/base/call_once.h"
#include "client/python/bindings.h"
#include "client/python/integers.h"
#include "client/python/messages.h"
#include "client/python/source.h"
#include "client/python/waiting.h"
#include "kernels/threading.h"
#include "nanobind/stl/string.h"
#include "nanobind/stl/unique_ptr.h"
#include "server/solves/solve.h"
#include "server/streams/enumerate.h"
#include "wire/secrets.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

// `run` takes hooks. An exception in Python stops it, and gains the best so far as `result`.
template <typename Run>
nb::dict SolveWatched(const nb::object& progress, const Run& run) {
  constexpr absl::Duration kPatience = absl::Seconds(2);  // for that best
  Waiter waiter;
  const StopCheck failed = waiter.check();
  absl::once_flag noticed;
  absl::Time give_up;
  const StopCheck late = [&] {
    if (!failed()) return false;
    absl::call_once(noticed, [&] { give_up = absl::Now() + kPatience; });
    return absl::Now() > give_up;
  };
  SolveHooks hooks{.stop = failed, .cancel = late};
  hooks.progress = [&, watched = !progress.is_none()](const v1::Progress& now) {
    if (watched) waiter.Call([&] { progress(ToDict(now)); });
  };
  absl::StatusOr<v1::Result> result;
  try {
    waiter.Run([&] { return (result = run(hooks)).ok(); });
  } catch (nb::python_error& error) {
    if (result.ok() && error.matches(PyExc_KeyboardInterrupt)) {
      error.value().attr("result") = ToDict(*result);
    }
    throw;
  }
  return ToDict(Unwrap(std::move(result)));
}

std::unique_ptr<Runtime> Embed(int threads, const std::string& device) {
  ServerOptions options{
      .threads = threads,
      .device = Unwrap(ParseDevice(without_tbb && device == "auto" ? "cpu" : device))};
  Raise(Runtime::Complete(options));
  auto runtime = std::make_unique<Runtime>(options);
  Raise(runtime->devices.Check());
  return runtime;
}

nb::dict SolveHere(Runtime& runtime, const nb::dict& fields, const nb::object& progress) {
  auto request = FromDict<v1::SolveRequest>(fields);
  return SolveWatched(progress, [&](const SolveHooks& hooks) -> absl::StatusOr<v1::Result> {
    Solve solve(runtime, {hooks.cancel, hooks.stop, hooks.progress});
    CJ_RETURN_IF_ERROR(solve.Prepare(std::move(request), runtime.memory));
    return solve.Run();
  });
}

// gRPC's default poller keeps one epoll descriptor for good, which forked children would share.
Client Connect(const std::string& address, bool tls, const std::string& roots,
               const std::string& certificate, const std::string& key, const std::string& name,
               const std::string& token, double reconnect) {
  constexpr char kStrategy[] = "GRPC_POLL_STRATEGY";
  const Credentials credentials =
      Unwrap(CredentialFiles{tls, roots, certificate, key, name, token}.Read("CROSSJOIN_TOKEN"));
  const bool chosen = std::getenv(kStrategy) != nullptr;
  if (!chosen) setenv(kStrategy, "poll", /*replace=*/0);
  Client client = Client::Connect(address, credentials, absl::Seconds(reconnect));
  if (!chosen) unsetenv(kStrategy);
  return client;
}

// Waits for gRPC's threads to end, since a forked child would lack them. Fails if it is in use.
bool Quiesce() {
  const WithoutGil released;
  const absl::Time deadline = absl::Now() + absl::Seconds(1);
  while (grpc_is_initialized() != 0 && absl::Now() < deadline) {
    absl::SleepFor(absl::Milliseconds(1));
  }
  return grpc_is_initialized() == 0;
}

}  // namespace

void BindServers(nb::module_& module) {
  module.def("quiesce", &Quiesce);
  module.def("default_server", [] {
    const char* address = std::getenv("CROSSJOIN_SERVER");
    return address != nullptr ? address : "";
  });
  nb::class_<Runtime>(module, "Embedded")
      .def_static("start", &Embed)
      .def("count",
           [](Runtime& self, const nb::dict& fields) {
             const auto space = FromDict<v1::Space>(fields);
             return FromBigInt(
                 Await([&](const StopCheck& stop) { return CountRows(self, space, stop); }));
           })
      .def("solve", &SolveHere, nb::arg("request"), nb::arg("progress").none());
  nb::class_<Client>(module, "Remote")
      .def_static("connect", &Connect)
      .def("source",
           [](const Client& self, const nb::dict& space) {
             return RemoteSource(self, FromDict<v1::Space>(space));
           })
      .def("jobs", &Client::jobs)
      .def("count",
           [](const Client& self, const nb::dict& fields) {
             const auto space = FromDict<v1::Space>(fields);
             return FromBigInt(
                 Await([&](const StopCheck& stop) { return self.Count(space, stop); }));
           })
      .def(
          "solve",
          [](const Client& self, const nb::dict& fields, const nb::object& progress) {
            auto request = FromDict<v1::SolveRequest>(fields);
            return SolveWatched(progress, [&](const SolveHooks& hooks) {
              return self.Solve(std::move(request), hooks);
            });
          },
          nb::arg("request"), nb::arg("progress").none());
}

}  // namespace crossjoin::python
