// The client library against real servers in this process, on loopback.
#include "client/client.h"

#include <fstream>

#include "crossjoin/v1/crossjoin.grpc.pb.h"
#include "grpcpp/server_builder.h"
#include "gtest/gtest.h"
#include "kernels/generate/space.h"
#include "server/server.h"
#include "server/settings/machine.h"
#include "wire/space_mapping.h"

namespace crossjoin {
namespace {

std::unique_ptr<Server> Listening(int threads, const std::vector<const Server*>& workers = {}) {
  ServerOptions options{.listen = "127.0.0.1:0", .threads = threads};
  for (const Server* worker : workers) {
    options.workers.targets.push_back(absl::StrCat("127.0.0.1:", worker->port()));
  }
  return Server::Start(options).value();
}

Client ClientOf(const Server& server) {
  return Client::Connect(absl::StrCat("127.0.0.1:", server.port()));
}

std::vector<v1::Space> AssortedSpaces() {
  std::vector<v1::Space> spaces(6);
  const auto draw = [](auto* message, uint64_t n, uint32_t k, uint32_t max_k, v1::Order order) {
    message->set_n(n);
    message->set_k(k);
    message->set_max_k(max_k);
    message->set_order(order);
  };
  draw(spaces[0].mutable_combinations(), 40, 0, 6, v1::ORDER_REVOLVING_DOOR);
  draw(spaces[1].mutable_combinations(), 600, 597, 597, v1::ORDER_SPLIT);
  draw(spaces[2].mutable_permutations(), 30, 30, 30, v1::ORDER_LEX);
  draw(spaces[3].mutable_permutations(), 70000, 3, 3, v1::ORDER_SPLIT);
  draw(spaces[4].mutable_nested(), 10000, 2, 2, v1::ORDER_STAGED);
  spaces[4].mutable_nested()->add_d(3);
  for (const uint64_t length : {3, 70000, 5}) spaces[5].mutable_product()->add_lengths(length);
  return spaces;
}

TEST(Client, GetsTheKernelsRowsFromAnyServerInEitherEncoding) {
  const auto first = Listening(1);
  const auto second = Listening(3);
  const auto coordinator = Listening(2, {first.get(), second.get()});
  for (const v1::Space& message : AssortedSpaces()) {
    MemoryBudget budget(1 << 20);
    MemoryLease memory(budget);
    const Space space = MakeSpace(message, memory).value();
    const BigInt begin = space.count() > 10'000'000 ? BigInt(space.count() / 3) : BigInt(0);
    const BigInt end = std::min(
        space.count(), BigInt(begin + (24 << 20) / space.layers().back().shape.row_bytes()));
    std::string expected;
    BlockFiller filler(1 << 20, [&](const RowBlock& block) {
      expected.append(reinterpret_cast<const char*>(block.cells), block.bytes());
      return true;
    });
    ASSERT_TRUE(space.Cut({begin, end}, filler).ok() && filler.Flush());

    v1::EnumerateRequest request;
    *request.mutable_space() = message;
    request.set_begin(begin.get_str());
    request.set_end(end.get_str());
    for (const Server* server : {second.get(), coordinator.get()}) {
      for (const bool plain_rows : {false, true}) {
        RowStream stream = ClientOf(*server).Enumerate(request, NeverStop, plain_rows);
        std::string received;
        while (const RowBlock* block = stream.Next()) {
          received.append(reinterpret_cast<const char*>(block->cells), block->bytes());
        }
        ASSERT_TRUE(stream.status().ok()) << stream.status();
        ASSERT_TRUE(received == expected) << message.DebugString() << plain_rows;
      }
    }
  }
}

// Ends each call as gRPC does behind a slow reader: after one row, or from rank 3 on after none.
class Overrunning final : public v1::CrossjoinService::Service {
  grpc::Status Enumerate(grpc::ServerContext* /*context*/, const v1::EnumerateRequest* request,
                         grpc::ServerWriter<v1::EnumerateResponse>* writer) override {
    const int rank = std::stoi(request->begin());
    v1::EnumerateResponse response;
    response.set_resume_begin(std::to_string(rank + 1));
    response.mutable_block()->set_rows(1);
    response.mutable_block()->set_cells(request->begin());
    WriteShape({1, 1, 1}, *response.mutable_block()->mutable_shape());
    if (rank < 3) writer->Write(response);
    return {grpc::StatusCode::RESOURCE_EXHAUSTED, "Buffers full"};
  }
};

TEST(Client, ResumesAfterAnOverrunForAsLongAsRowsCome) {
  Overrunning service;
  const auto server = grpc::ServerBuilder().RegisterService(&service).BuildAndStart();
  v1::EnumerateRequest request;
  request.set_begin("0");
  RowStream stream = Client({server->InProcessChannel({})}, absl::ZeroDuration())
                         .Enumerate(request, NeverStop, true);
  std::string cells;
  while (const RowBlock* block = stream.Next()) cells += static_cast<char>(block->cell(0, 0));
  EXPECT_EQ(cells, "012");
  EXPECT_TRUE(IsOverrun(stream.status()));
}

TEST(Client, SendsAndReceivesMoreThanOneMessageHolds) {
  const auto server = Listening(2);
  v1::SolveRequest request;
  v1::KMedoids& problem = *request.mutable_problem()->mutable_kmedoids();
  problem.set_k(200);
  problem.mutable_data()->set_columns(1);
  for (int i = 0; i < 900'000; ++i) problem.mutable_data()->add_values(i % 200);
  const v1::Result result = ClientOf(*server).Solve(request).value();
  EXPECT_EQ(result.verdict(), v1::VERDICT_OPTIMAL);
  ASSERT_EQ(result.solution().clustering().labels_size(), 900'000);
  EXPECT_EQ(result.solution().clustering().labels(899'999), 199);
}

TEST(Machine, RespectsControlGroups) {
  const std::filesystem::path root =
      std::filesystem::path(testing::TempDir()) / absl::StrCat("groups", getpid());
  std::filesystem::create_directories(root / "proc/self");
  std::filesystem::create_directories(root / "sys/fs/cgroup/pod/box");
  std::ofstream(root / "proc/self/cgroup") << "0::/pod/box\n";
  std::ofstream(root / "sys/fs/cgroup/pod/memory.max") << "1000000\n";
  std::ofstream(root / "sys/fs/cgroup/pod/cpu.max") << "max 100000\n";
  std::ofstream(root / "sys/fs/cgroup/pod/box/memory.max") << "max\n";
  std::ofstream(root / "sys/fs/cgroup/pod/box/cpu.max") << "50000 100000\n";
  const Machine machine = Machine::Probe(root);
  std::filesystem::remove_all(root);
  EXPECT_EQ(machine.memory_bytes, 1000000);
  EXPECT_EQ(machine.cpus, 1);
}

TEST(Machine, FindsNestedAndSoftLimits) {
  const std::filesystem::path root =
      std::filesystem::path(testing::TempDir()) / absl::StrCat("limits", getpid());
  for (const auto& [groups, file] :
       {std::pair("4:memory:/pod/box\n", "memory/pod/box/memory.limit_in_bytes"),
        std::pair("4:memory:/pod/box\n", "memory/pod/memory.limit_in_bytes"),
        std::pair("0::/pod/box\n", "pod/box/memory.high")}) {
    const std::filesystem::path limit = root / "sys/fs/cgroup" / file;
    std::filesystem::create_directories(root / "proc/self");
    std::filesystem::create_directories(limit.parent_path());
    std::ofstream(root / "proc/self/cgroup") << groups;
    std::ofstream(limit) << "2000000\n";
    EXPECT_EQ(Machine::Probe(root).memory_bytes, 2000000) << file;
    std::filesystem::remove_all(root);
  }
}

}  // namespace
}  // namespace crossjoin
