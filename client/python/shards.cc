// The pieces of the server that Ray drives.
#include <memory>
#include <utility>

#include "client/python/bindings.h"
#include "client/python/messages.h"
#include "client/python/waiting.h"
#include "nanobind/stl/string.h"
#include "server/settings/machine.h"
#include "server/solves/solve_run.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

// A problem that is ready to run tasks, which are opaque bytes.
struct Shards {
  explicit Shards(const nb::dict& problem) : budget(Machine::Probe().memory_bytes / 2) {
    v1::Job message;
    Fill(*message.mutable_problem(), problem);
    job = Await(
        [&](const StopCheck& stop) { return Job::Create(std::move(message), budget, 1, stop); });
  }

  MemoryBudget budget;
  std::unique_ptr<Job> job;
};

template <typename Message>
Message Parse(const nb::bytes& bytes) {
  Message message;
  if (!message.ParseFromArray(bytes.c_str(), static_cast<int>(bytes.size()))) {
    throw nb::value_error("a damaged task or outcome");
  }
  return message;
}

nb::bytes Serialise(const google::protobuf::Message& message) {
  const std::string bytes = message.SerializeAsString();
  return nb::bytes(bytes.data(), bytes.size());
}

}  // namespace

void BindShards(nb::module_& module) {
  nb::class_<Shards>(module, "Shards")
      .def(nb::init<const nb::dict&>())
      .def("run", [](const Shards& self, const nb::bytes& bytes) {
        const auto task = Parse<v1::Task>(bytes);
        return Serialise(Await([&](const StopCheck& stop) {
          return absl::StatusOr<v1::Outcome>(self.job->Run(task, {stop}));
        }));
      });
  nb::class_<SolveRun>(module, "SolveRun")
      .def_static(
          "start",
          [](const Shards& shards, const nb::dict& request) {
            return Unwrap(SolveRun::Start(*shards.job, FromDict<v1::SolveRequest>(request)));
          },
          nb::keep_alive<0, 1>())
      .def_prop_ro("finished", &SolveRun::finished)
      .def("next",
           [](SolveRun& self) {
             std::optional<QueuedTask> task = self.Next();
             if (!task.has_value()) return nb::object(nb::none());
             return nb::cpp_function(
                 [queued = *std::move(task)] { return Serialise(queued.Whole()); });
           })
      .def("merge",
           [](SolveRun& self, const nb::bytes& outcome) {
             Raise(self.Merge(Parse<v1::Outcome>(outcome)));
           })
      .def("progress",
           [](const SolveRun& self) {
             v1::Progress progress;
             self.Report(progress);
             return ToDict(progress);
           })
      .def("end_search",
           [](SolveRun& self) {
             return Await([&](const StopCheck& /*stop*/) { return self.EndSearch(); });
           })
      .def("conclude", [](const SolveRun& self) {
        return ToDict(Await([&](const StopCheck& /*stop*/) {
          return absl::StatusOr<v1::Result>(self.Conclude(v1::VERDICT_TIME_LIMIT));
        }));
      });
}

}  // namespace crossjoin::python
