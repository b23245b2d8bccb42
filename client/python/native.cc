// crossjoin._native: the C++ client, and the pieces of the server that Ray drives.
#include <grpc/grpc.h>
#include <tbb/global_control.h>

#include <array>
#include <memory>
#include <utility>

#include "client/client.h"
#include "client/model_file.h"
#include "client/python/jobs.h"
#include "client/python/messages.h"
#include "client/python/waiting.h"
#include "kernels/cpu/aligned_vector.h"
#include "kernels/generate/sampler.h"
#include "kernels/optimize/kmedoids/assign.h"
#include "nanobind/ndarray.h"
#include "nanobind/stl/shared_ptr.h"
#include "nanobind/stl/string.h"
#include "nanobind/stl/vector.h"
#include "server/server.h"
#include "server/settings/machine.h"
#include "server/solves/solve_run.h"
#include "wire/metric_mapping.h"
#include "wire/model_mapping.h"
#include "wire/process.h"
#include "wire/secrets.h"

namespace crossjoin::python {
namespace {

namespace nb = nanobind;

using Points = nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

Matrix ToMatrix(const Points& points) {
  return {points.shape(0), points.shape(1), {points.data(), points.data() + points.size()}};
}

struct Connection {
  std::unique_ptr<Server> embedded;
  Client client;
};

// Blocks are expanded straight into the memory of their arrays. Fresh pages cost far more than
// filling them, so an array that dies gives its memory to a later one.
class BlockStream {
 public:
  BlockStream(std::shared_ptr<Connection> connection, const nb::dict& request, size_t block_bytes)
      : connection_(std::move(connection)),
        block_bytes_(block_bytes),
        stream_(connection_->client.Enumerate(FromDict<v1::EnumerateRequest>(request),
                                              waiter_.check())) {}

  // An array of rows; or None at the end.
  nb::object Next() {
    std::shared_ptr<Bytes> memory;
    for (const std::shared_ptr<Bytes>& each : recent_) {
      memory = each.use_count() == 1 ? each : memory;
    }
    if (memory == nullptr) recent_[turn_++ % recent_.size()] = memory = std::make_shared<Bytes>();
    const RowBlock* block = waiter_.Run([&] {
      return stream_.Next(block_bytes_, [&](size_t bytes) {
        memory->resize(std::max(memory->size(), bytes + kPadding));
        return memory->data();
      });
    });
    Raise(stream_.status());
    if (block == nullptr) return nb::none();
    const nb::capsule owner(new std::shared_ptr(memory), [](void* held) noexcept {
      delete static_cast<std::shared_ptr<Bytes>*>(held);
    });
    const auto type = WithCellType(block->shape.cell_bytes,
                                   []<typename Cell>(Cell /*zero*/) { return nb::dtype<Cell>(); });
    return nb::cast(nb::ndarray<nb::numpy>(memory->data(), {block->rows, block->shape.columns},
                                           owner, {}, type));
  }

 private:
  using Bytes = AlignedVector<uint8_t>;

  std::shared_ptr<Connection> connection_;
  size_t block_bytes_;
  Waiter waiter_;
  RowStream stream_;
  std::array<std::shared_ptr<Bytes>, 3> recent_;
  size_t turn_ = 0;
};

nb::dict Solve(const Connection& connection, const nb::dict& fields, const nb::object& progress) {
  Waiter waiter;
  SolveHooks hooks{.cancel = waiter.check()};
  if (!progress.is_none()) {
    hooks.progress = [&](const v1::Progress& now) { waiter.Call([&] { progress(ToDict(now)); }); };
  }
  auto request = FromDict<v1::SolveRequest>(fields);
  return ToDict(
      Unwrap(waiter.Run([&] { return connection.client.Solve(std::move(request), hooks); })));
}

void BindConnection(nb::module_& module) {
  nb::class_<BlockStream>(module, "BlockStream")
      .def(nb::init<std::shared_ptr<Connection>, const nb::dict&, size_t>())
      .def("next", &BlockStream::Next);
  nb::class_<Connection>(module, "Connection")
      .def_static("embedded",
                  [](int threads, const std::string& device) {
                    auto server = Unwrap(
                        Server::Start({.threads = threads, .device = Unwrap(ParseDevice(device))}));
                    const Client client(server->InProcessChannel(), absl::ZeroDuration());
                    return Connection{std::move(server), client};
                  })
      .def_static("remote",
                  [](const std::string& address, bool tls, const std::string& roots,
                     const std::string& certificate, const std::string& key,
                     const std::string& name, const std::string& token, double reconnect) {
                    const CredentialFiles files{tls, roots, certificate, key, name, token};
                    return Connection{
                        nullptr, Client::Connect(address, Unwrap(files.Read("CROSSJOIN_TOKEN")),
                                                 absl::Seconds(reconnect))};
                  })
      .def("describe",
           [](const Connection& self, const nb::dict& fields) {
             const auto space = FromDict<v1::Space>(fields);
             return ToDict(
                 Await([&](const StopCheck& stop) { return self.client.Describe(space, stop); }));
           })
      .def("count",
           [](const Connection& self, const nb::dict& fields) {
             const auto space = FromDict<v1::Space>(fields);
             return Await([&](const StopCheck& stop) { return self.client.Count(space, stop); })
                 .get_str();
           })
      .def("rank",
           [](const Connection& self, const nb::dict& fields, const std::vector<uint64_t>& row) {
             const auto space = FromDict<v1::Space>(fields);
             return Await([&](const StopCheck& stop) { return self.client.Rank(space, row, stop); })
                 .get_str();
           })
      .def("jobs",
           [](const Connection& self) {
             return self.embedded != nullptr ? nb::none() : nb::cast(self.client.jobs());
           })
      .def("solve", &Solve, nb::arg("request"), nb::arg("progress").none());
}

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
          [](const Shards& shards, double gap) {
            return Unwrap(SolveRun::Start(*shards.job, "", gap));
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

void BindModels(nb::module_& module) {
  module.def("distances", [](const Points& medoids, const Points& points, const nb::dict& problem) {
    const auto message = FromDict<v1::KMedoids>(problem);
    const kmedoids::Metric metric = Unwrap(ReadMetric(message.metric()));
    auto* distances = new Matrix(Await([&](const StopCheck&) {
      return kmedoids::DistancesOf(
          {.data = ToMatrix(points),
           .metric = metric,
           .candidates = ToMatrix(medoids),
           .categorical = {message.categorical().begin(), message.categorical().end()},
           .ranges = {message.ranges().begin(), message.ranges().end()}});
    }));
    const nb::capsule owner(distances,
                            [](void* held) noexcept { delete static_cast<Matrix*>(held); });
    return nb::ndarray<nb::numpy, double>(distances->values.data(),
                                          {distances->rows, distances->columns}, owner);
  });
  module.def("predict", [](const nb::dict& fields, const Points& points) {
    const classify::Model model = ReadModel(FromDict<v1::Model>(fields));
    return Await([&](const StopCheck&) { return model.Predict(ToMatrix(points)); });
  });
  module.def("model_to_json", [](const nb::dict& model, std::vector<std::string> features,
                                 std::vector<std::string> classes,
                                 std::vector<std::vector<std::string>> categories) {
    return ModelFile{FromDict<v1::Model>(model), std::move(features), std::move(classes),
                     std::move(categories)}
        .ToJson();
  });
  module.def("model_from_json", [](const std::string& json) {
    const ModelFile file = Unwrap(ModelFile::Parse(json));
    return nb::make_tuple(ToDict(file.model), file.features, file.classes, file.categories);
  });
}

std::vector<std::string> SampleRanks(const std::string& begin, const std::string& end,
                                     uint64_t rows, uint64_t seed) {
  const RankRange range{Unwrap(ParseBigInt(begin, "a rank")), Unwrap(ParseBigInt(end, "a rank"))};
  Raise(Sampler::Check(range, rows));
  std::vector<std::string> ranks;
  for (const BigInt& rank : Sampler(range, seed).Next(rows)) ranks.push_back(rank.get_str());
  return ranks;
}

// Ends the threads of gRPC and TBB, which a child of fork would lack. Fails if they are in use.
bool Quiesce() {
  const nb::gil_scoped_release released;
  const absl::Time deadline = absl::Now() + absl::Seconds(1);
  while (grpc_is_initialized() != 0 && absl::Now() < deadline) {
    absl::SleepFor(absl::Milliseconds(1));
  }
  tbb::task_scheduler_handle threads(tbb::attach{});
  return grpc_is_initialized() == 0 && tbb::finalize(threads, std::nothrow);
}

}  // namespace
}  // namespace crossjoin::python

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro decides the signature.
NB_MODULE(_native, module) {
  nanobind::set_leak_warnings(false);
  module.attr("version") = crossjoin::Version();
  module.def("quiesce", &crossjoin::python::Quiesce);
  module.def("sample_ranks", &crossjoin::python::SampleRanks);
  crossjoin::python::BindJobs(module);
  crossjoin::python::BindConnection(module);
  crossjoin::python::BindShards(module);
  crossjoin::python::BindModels(module);
}
