// A server with a simulated GPU beside its threads.
#include "client/client.h"
#include "gmock/gmock.h"
#include "kernels/cuda/cuda_backend.h"
#include "kernels/status_macros.h"
#include "server/server.h"
#include "tests/kernels/cuda/simulated_gpu.h"

namespace crossjoin {
namespace {

class WithGpu : public testing::Test {
 protected:
  absl::StatusOr<Client> Start(DeviceChoice choice) {
    const auto gpu =
        std::make_shared<cuda::CudaBackend>(std::make_unique<cuda::SimulatedGpu>(simulation_));
    CJ_ASSIGN_OR_RETURN(servers_.emplace_back(),
                        Server::Start({.threads = 1, .device = choice, .backends = {gpu}}));
    simulation_.launches = 0;
    return Client(servers_.back()->InProcessChannel(), absl::ZeroDuration());
  }

  // The medoids of a small solve, and then the rows of a stream.
  static std::string Answers(const Client& client) {
    v1::SolveRequest request;
    v1::KMedoids& problem = *request.mutable_problem()->mutable_kmedoids();
    problem.set_k(3);
    problem.set_exhaustive(true);
    problem.mutable_data()->set_columns(1);
    for (int i = 0; i < 50; ++i) problem.mutable_data()->add_values(i * i % 31);
    std::string answers = client.Solve(request).value().solution().SerializeAsString();
    v1::EnumerateRequest rows;
    rows.mutable_space()->mutable_combinations()->set_n(50);
    rows.mutable_space()->mutable_combinations()->set_k(4);
    RowStream stream = client.Enumerate(rows, NeverStop, /*plain_rows=*/true);
    while (const RowBlock* block = stream.Next()) {
      answers.append(reinterpret_cast<const char*>(block->cells), block->bytes());
    }
    return answers;
  }

  cuda::Simulation simulation_;
  std::vector<std::unique_ptr<Server>> servers_;
};

TEST_F(WithGpu, GivesTheCpusAnswersEvenWhenItFails) {
  const std::string expected = Answers(Start(DeviceChoice::kAuto).value());
  EXPECT_EQ(simulation_.launches, 0) << "work this small stays on the CPU";
  const Client client = Start(DeviceChoice::kCuda).value();
  EXPECT_THAT(client.GetStatus()->devices(), testing::Contains("simulated"));
  EXPECT_TRUE(Answers(client) == expected);
  EXPECT_GE(simulation_.launches, 2);
  for (int calls = 0; calls < 36; calls += 5) {
    simulation_.calls_until_failure = calls;
    EXPECT_TRUE(Answers(client) == expected) << calls;
  }
}

TEST_F(WithGpu, IsRetiredIfAFailureLasts) {
  const Client client = Start(DeviceChoice::kCuda).value();
  const std::string expected = Answers(client);
  simulation_.corrupts = true;
  simulation_.calls_until_failure = 0;
  EXPECT_TRUE(Answers(client) == expected);
  simulation_.launches = 0;
  EXPECT_TRUE(Answers(client) == expected);
  EXPECT_EQ(simulation_.launches, 0);
  EXPECT_FALSE(servers_.back()->CheckDevices().ok());
}

TEST_F(WithGpu, IsLeftOutIfItDisagrees) {
  simulation_.corrupts = true;
  const v1::GetStatusResponse status = Start(DeviceChoice::kAuto)->GetStatus().value();
  EXPECT_EQ(status.devices_size(), 1);
  EXPECT_THAT(status.device_faults(), testing::ElementsAre(testing::HasSubstr("differ")));
  EXPECT_THAT(std::string(Start(DeviceChoice::kCuda).status().message()),
              testing::HasSubstr("differ from the CPU's"));
}

}  // namespace
}  // namespace crossjoin
